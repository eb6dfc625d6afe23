package matio_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// inSomeDialect spells a table as one of the programs that people use would.
func inSomeDialect(random *rand.Rand, m madeTable) string {
	header, columns := slices.Clone(m.header), slices.Clone(m.columns)
	if random.IntN(5) == 0 { // as R does
		quote := func(cells []string) (quoted []string) {
			for _, cell := range cells {
				quoted = append(quoted, `"`+cell+`"`)
			}
			return quoted
		}
		if header = quote(header); m.labelled {
			columns[0] = quote(columns[0])
		}
	}
	text := strings.ReplaceAll(byColumns(header, columns), ",", []string{",", ",", "\t", ";"}[random.IntN(4)])
	if random.IntN(8) == 0 {
		text = "Table of results\n\n" + text
	}
	if random.IntN(4) == 0 {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	return text
}

// What a release read rightly must not be read wrongly in silence. KLNMF_READERS lists the
// program .ci/reader, as built in each release.
func TestNoReleaseReadsATableBetter(t *testing.T) {
	t.Parallel()
	readers := filepath.SplitList(os.Getenv("KLNMF_READERS"))
	if len(readers) == 0 {
		t.Skip("KLNMF_READERS is not set")
	}
	random := rand.New(rand.NewPCG(7, 8))
	var tables []madeTable
	var texts []string
	var requests strings.Builder
	for k := range 900 {
		made := generators[k%len(generators)].generate(random)
		tables, texts = append(tables, made), append(texts, inSomeDialect(random, made))
		json.NewEncoder(&requests).Encode(map[string]any{"Text": texts[k], "Options": made.opts})
	}
	for _, reader := range readers {
		command := exec.Command(reader)
		command.Stdin = strings.NewReader(requests.String())
		output, err := command.Output()
		var readings [][][]float64
		if err != nil || json.Unmarshal(output, &readings) != nil || len(readings) != len(tables) {
			t.Fatalf("%s: %v, with %d readings", reader, err, len(readings))
		}
		outcomes := map[string]int{}
		for k, rows := range readings {
			if len(rows) == 0 || !tables[k].isIn(len(rows), len(rows[0]), func(i, j int) float64 { return rows[i][j] }) {
				continue
			}
			switch table, err := read(texts[k], tables[k].opts); {
			case err != nil:
				outcomes["refused"]++
			case tables[k].isReadAs(table):
				outcomes["right"]++
			case len(table.Source.Warnings) > 0:
				outcomes["otherwise, with a warning"]++
			default:
				t.Errorf("%s read this rightly, and it is now %s:\n%s", reader, describe(table), texts[k])
			}
		}
		t.Logf("of the tables that %s read rightly: %s", filepath.Base(reader), fmt.Sprint(outcomes))
		if outcomes["right"] < len(tables)/3 {
			t.Errorf("too few are right to make a check")
		}
	}
}
