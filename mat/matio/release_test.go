package matio_test

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat/matio"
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

// withFreeText returns valid CSV whose cells of text hold line breaks, commas and quotes: a list of
// ratings with reviews, or a table with such labels.
func withFreeText(random *rand.Rand) (m madeTable, text string) {
	prose := func() string {
		var lines []string
		for range 1 + random.IntN(4) {
			words := strings.Fields(`Great. fast cheap "so-called" 5 stars; 12" ok`)
			random.Shuffle(len(words), func(a, b int) { words[a], words[b] = words[b], words[a] })
			lines = append(lines, "It is "+strings.Join(words[:1+random.IntN(5)], []string{", ", ",", " "}[random.IntN(3)]))
		}
		return strings.Join(lines, []string{"\n", "\n\n"}[random.IntN(2)])
	}
	rows, cols := 2+random.IntN(7), 2+random.IntN(4)
	for _, values := range randomColumns(random, rows, cols) {
		m.columns = append(m.columns, spell(values))
	}
	records := [][]string{append([]string{"question"}, numbered("s", cols)...)}
	asList := random.IntN(2) == 0
	if asList {
		records, m.opts = [][]string{{"user", "item", "rating", "review"}}, triplets("user,item,rating")
	}
	for i := range rows {
		row := []string{prose()}
		for j, column := range m.columns {
			if row = append(row, column[i]); asList {
				records = append(records, []string{fmt.Sprint(i), fmt.Sprint(j), column[i], prose()})
			}
		}
		if !asList {
			records = append(records, row)
		}
	}
	var out strings.Builder
	csv.NewWriter(&out).WriteAll(records)
	return m, out.String()
}

func TestValidCSVAlwaysReads(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(11, 12))
	for range 2000 {
		made, text := withFreeText(random)
		if table, err := read(text, made.opts); err != nil || !made.isReadAs(table) {
			t.Errorf("%v:\n%s", err, text)
		}
	}
}

// What a release read rightly must not be refused, or read wrongly in silence. KLNMF_READERS lists the
// program .ci/reader, as built in each release from the first.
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
	for k := range 1500 {
		var made madeTable
		var text string
		switch {
		case k < 900:
			made = generators[k%len(generators)].generate(random)
		case k < 1200:
			made = tableOfASeries(random, k%3)
		default:
			made, text = withFreeText(random)
		}
		if text == "" {
			text = inSomeDialect(random, made)
		}
		tables, texts = append(tables, made), append(texts, text)
		json.NewEncoder(&requests).Encode(map[string]any{"Text": texts[k], "Options": made.opts})
	}
	var newest [][][]float64
	for _, reader := range slices.Backward(readers) {
		command := exec.Command(reader)
		command.Stdin = strings.NewReader(requests.String())
		output, err := command.Output()
		var readings [][][]float64
		if err != nil || json.Unmarshal(output, &readings) != nil || len(readings) != len(tables) {
			t.Fatalf("%s: %v, with %d readings", reader, err, len(readings))
		}
		if newest == nil {
			newest = readings
		}
		outcomes := map[string]int{}
		for k, rows := range readings {
			if len(rows) == 0 || !tables[k].isIn(len(rows), len(rows[0]), func(i, j int) float64 { return rows[i][j] }) {
				continue
			}
			switch table, err := read(texts[k], tables[k].opts); {
			case errors.Is(err, matio.ErrAmbiguous) && newest[k] == nil: // an early release guessed, and was lucky
				outcomes["refused as ambiguous, as by the newest release"]++
			case err != nil:
				t.Errorf("%s read this rightly, and it is now refused: %v\n%s", reader, err, texts[k])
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
