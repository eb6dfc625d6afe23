package main

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
)

var (
	capInKiB = flag.Int("cap", 1_470_000, "the limit on the address space in TestRisingRanksNeverCrash, of which Go reserves about 1,200,000")
	wideCols = flag.Int("cap-columns", 30_000, "the columns of its matrix")
)

// writeWide writes a sparse matrix whose H takes most of the memory.
func writeWide(t *testing.T) {
	const rows, perRow = 200, 10
	rng := dataset.Rand(1)
	text := fmt.Sprintf("%%%%MatrixMarket matrix coordinate integer general\n%d %d %d\n", rows, *wideCols, rows*perRow)
	for k := range rows * perRow {
		text += fmt.Sprintln(1+k/perRow, 1+rng.IntN(*wideCols), 1+rng.IntN(5))
	}
	write(t, "wide.mtx", text)
}

// modelOfRank returns the folder of a model of that matrix's shape, and writes it if it is not there.
func modelOfRank(t *testing.T, rank int) string {
	folder := fmt.Sprint("m", rank)
	if _, err := os.Stat(folder); err == nil {
		return folder
	}
	rng := dataset.Rand(2)
	model, err := klnmf.NewModel(dataset.Uniform(rng, 200, rank), dataset.Uniform(rng, rank, *wideCols), klnmf.ModelOptions{})
	if err == nil {
		err = staged.Write("", staged.File{Path: folder + "/" + input.ModelFile, Write: model.Save})
	}
	if err != nil {
		t.Fatal(err)
	}
	return folder
}

// isRefused runs a line under the cap, with R for the rank and M for a model of that rank.
func isRefused(t *testing.T, line string, rank int) bool {
	if strings.Contains(line, "M") {
		line = strings.ReplaceAll(line, "M", modelOfRank(t, rank))
	}
	line = strings.ReplaceAll(line, "R", fmt.Sprint(rank))
	os.RemoveAll("o")
	out, err := exec.Command("sh", "-c", fmt.Sprintf("ulimit -v %d; GOMAXPROCS=2 exec klnmf %s >/dev/null", *capInKiB, line)).CombinedOutput()
	if err != nil && !bytes.Contains(out, []byte("this process can have")) {
		t.Errorf("klnmf %s: %v\n%.2000s", line, err, out)
	}
	return err != nil
}

// Go cannot recover from running out of memory, so the only good ends are a result and a refusal.
func TestRisingRanksNeverCrash(t *testing.T) {
	if testing.Short() {
		t.Skip("starts many large processes")
	}
	t.Chdir(t.TempDir())
	linkCommand(t)
	writeWide(t)
	const quickly = " -iters 50 -tol 0.5 wide.mtx"
	rising := []string{
		"fit -rank R -out o -format npy -topics -report r.html" + quickly,
		"fit -rank R -init nndsvda" + quickly,
		"fit -rank R -init scaled -float32 -out o -format npy -report r.html" + quickly,
		"fit -rank R -weights auto -resample -init scaled" + quickly,
		"fit -rank R -shrink auto -iters 2 wide.mtx",
		"fit -rank R -min-volume 1 -iters 2 wide.mtx",
		"fit -from M -iters 2 wide.mtx",
		"fit -online -rank R -passes 1 -out o -format npy -topics -report r.html wide.mtx",
		"fit -online -from M -passes 1 -missing absent -out o -format npy wide.mtx",
		"rank -ranks R -stability -runs 2 -iters 2 wide.mtx",
		"consensus -rank R -runs 8 -resample -out o -format npy -topics -iters 2 wide.mtx",
		"consensus wide.mtx M M M",
		"attribute -catalogue M -only 1,2 -out o wide.mtx",
		"transform -model M -topics -out o wide.mtx",
		"recommend -model M -row 1 wide.mtx",
		"show -topics -out o -format npy M",
		"show -match M M",
	}
	for _, cmd := range commands() {
		name := cmd.help().name // the demo is a fit, and its matrix is too small to fill a cap in a test's time
		if name != "version" && name != "demo" && !slices.ContainsFunc(rising, func(line string) bool { return strings.HasPrefix(line, name) }) {
			t.Errorf("no line tries %s", name)
		}
	}

	// The rank rises in strides until it is refused. It then steps back to the highest that is not, which has the least room.
	const stride = 6
	rankAt := func(step int) int { return int(math.Ceil(4 * math.Pow(1.2, float64(step)))) }
	for _, line := range rising {
		step := 0
		for !isRefused(t, line, rankAt(step)) {
			step += stride
		}
		if step == 0 {
			t.Errorf("klnmf %s was refused at once", line)
			continue
		}
		for step--; step%stride != 0 && isRefused(t, line, rankAt(step)); {
			step--
		}
		t.Logf("up to rank %d: %s", rankAt(step), line)
	}
}
