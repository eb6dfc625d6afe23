package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/given"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/output"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/update"
)

// writeSubjects writes three files of 100 labelled rows, each on a subject of its own.
func writeSubjects(t *testing.T) (x [][]float64) {
	t.Chdir(t.TempDir())
	rng := dataset.Rand(1)
	for file := range 3 {
		text := ",a,b,c,d,e,f\n"
		for i := range 100 {
			row := make([]float64, 6)
			row[2*file], row[2*file+1], row[rng.IntN(6)] = float64(10+rng.IntN(5)), float64(30+rng.IntN(9)), 1
			text += fmt.Sprintf("r%d,%s\n", 100*file+i, strings.ReplaceAll(strings.Trim(fmt.Sprint(row), "[]"), " ", ","))
			x = append(x, row)
		}
		write(t, fmt.Sprintf("%d.csv", file), text)
	}
	return x
}

func TestOnline(t *testing.T) {
	x := writeSubjects(t)
	full := decode[fitSummary](t, "fit -rank 3 0.csv 1.csv 2.csv")
	for _, flags := range []string{"-format csv -report page.html", "-format npy -topics", "-format mtx"} {
		got := decode[onlineSummary](t, "fit -online -passes 9 -rank 3 -out o 0.csv 1.csv 2.csv "+flags)
		w, h := rowsOf(t, "o/W."+flags[8:11]), rowsOf(t, "o/H."+flags[8:11])
		divergence := 0.0
		for i, row := range x {
			for j, v := range row {
				y := w[i][0]*h[0][j] + w[i][1]*h[1][j] + w[i][2]*h[2][j]
				if divergence += y - v; v > 0 {
					divergence += v * math.Log(v/y)
				}
			}
		}
		wantClose(t, 1e-9, []float64{got.Divergence, got.Divergence / got.RelativeError}, []float64{divergence, full.Divergence / full.RelativeError})
		if got.Shape != full.Shape || got.Passes != 9 || got.Divergence > 1.02*full.Divergence {
			t.Errorf("got %+v, and a full fit reaches %g", got, full.Divergence)
		}
	}
	wantText(t, succeed(t, "show -row r250 -top 2 o").stdout, "f", "e")
	succeed(t, "transform -model o -out new 0.csv 1.csv 2.csv")
	wantClose(t, 1e-9, slices.Concat(rowsOf(t, "new/W.csv")...), slices.Concat(rowsOf(t, "o/W.csv")...))
}

// interrupt leaves the checkpoint of a run in the folder o, as a kill would.
func interrupt(t *testing.T, rank, passes int, files ...string) {
	killed := errors.New("killed")
	job := update.Job{Paths: files, Start: new(given.Flags), Output: &output.Flags{Folder: "o"}, Rank: rank, Passes: passes}
	job.Report = func(*update.Outcome) staged.File {
		return staged.File{Path: "o/report", Write: func(io.Writer) error { return killed }}
	}
	if _, err := update.Run(t.Context(), cli.NewConsole(nil, io.Discard, io.Discard), job); !errors.Is(err, killed) {
		t.Fatal(err)
	}
}

// The baseline of the relative error predicts each row's mean over the entries that it has.
func TestOnlineRelativeErrorLeavesOutGaps(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "x.csv", ",a,b,c,d\np,1,3,NA,NA\nq,NA,2,0,4\nr,5,1,1,1\n")
	want := 0.0
	for _, v := range []float64{1, 3, 2, 4, 5, 1, 1, 1} {
		want += v * math.Log(v/2) // every row has the mean 2
	}
	for _, missing := range []string{"nan", "absent"} {
		got := decode[onlineSummary](t, "fit -online -passes 2 -rank 1 x.csv -missing "+missing+" -out "+missing)
		wantClose(t, 1e-9, []float64{got.Divergence / got.RelativeError}, []float64{want})
	}
}

func TestCheckpointOfOtherColumnsIsRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, pair := range [][2]string{
		{"a,b\n1,2\n3,1\n", "b,a\n1,2\n3,1\n"},
		{"0 1:1\n0 2:5\n", "0 1:1\n0 3:5\n"},
	} {
		os.RemoveAll("o")
		name := map[bool]string{true: "x.svm", false: "x.csv"}[pair[0][0] == '0']
		write(t, name, pair[0])
		interrupt(t, 1, 1, name)
		write(t, name, pair[1])
		wantText(t, execute(t.Context(), "", "fit", "-online", "-rank", "1", "-out", "o", name).stderr, "checkpoint.klnmf: it is from a run with other data")
		write(t, name, pair[0])
		wantText(t, succeed(t, "fit -online -rank 1 -out o "+name).stderr, "going on")
	}
}

func TestOnlineResumes(t *testing.T) {
	writeSubjects(t)
	const line = "fit -online -rank 3 0.csv 1.csv 2.csv "
	succeed(t, line+"-passes 7 -out unbroken")
	interrupt(t, 3, 3, "0.csv", "1.csv", "2.csv")
	left := content(t, "o/"+update.CheckpointFile)

	if o := execute(t.Context(), "", strings.Fields(line+"-seed 1 -out o")...); o.code != exitFailure || content(t, "o/"+update.CheckpointFile) != left {
		t.Errorf("another run gave %+v, or took the checkpoint", o)
	}
	wantText(t, succeed(t, line+"-passes 7 -out o").stderr, "after 3 passes")
	if _, err := os.Stat("o/" + update.CheckpointFile); content(t, "o/W.csv") != content(t, "unbroken/W.csv") || err == nil {
		t.Error("the resumed run differs, or left its checkpoint")
	}
}

func TestStacking(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"ab.csv": ",a,b\nr,1,2\n", "ba.csv": "b,a\n4,2\n", "bc.csv": ",b,c\ns,4,6\n", "xy.csv": "x,y\n1,1\n", "bare.csv": "3,6\n", "wide.csv": "1,2,3\n",
		"1.txt": "a,10,1\n", "2.txt": "b,9,2\n", "1.svm": "0 1:1 2:2\n", "0.svm": "0 0:3 2:3\n",
	} {
		write(t, name, text)
	}
	for files, want := range map[string][]float64{ // the rank-1 H, which is the column sums
		"ab.csv ba.csv bare.csv": {6, 12}, "ab.csv bc.csv": {1, 6, 6}, "1.svm 0.svm": {3, 1, 5}, "-triplets 1,2,3 1.txt 2.txt": {2, 1},
		"ab.csv bc.csv -missing nan": {1, 2, 3}, "ab.csv bc.csv -missing absent": {1, 2, 3},
	} {
		succeed(t, "fit -rank 1 -tol 1e-12 -topics -out o "+files)
		got := rowsOf(t, "o/H.csv")[0]
		for j := range got {
			got[j] *= kernel.Sum(want)
		}
		wantClose(t, 1e-4, got, want)
	}
	wantText(t, succeed(t, "fit -rank 1 -out o ab.csv ba.csv bc.csv").stderr, `ab.csv lacks 1, such as "c", and those are taken as zero`)
	wantText(t, content(t, "o/W.csv"), "\nr,", "\n\"2\",", "\ns,")
	for files, want := range map[string]string{"ab.csv xy.csv": "no label matches: xy.csv has", "ab.csv wide.csv": "has 3 columns"} {
		wantText(t, execute(t.Context(), "", strings.Fields("fit -rank 1 "+files)...).stderr, want)
	}
}

// The rows span several batches of W, and their disorder shows only after the first is read.
func TestTransformOfManyRows(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "train.csv", "1,0\n0,1\n")
	write(t, "h.csv", ",1,2\nleft,1,0\nright,0,1\n")
	write(t, "x.mtx", "%%MatrixMarket matrix coordinate real general\n300000 2 3\n1 1 5\n300000 2 7\n2 2 3\n")
	succeed(t, "fit -rank 2 -h0 h.csv -fix-h all -out model train.csv")
	for _, format := range []string{"csv", "npy", "mtx"} {
		succeed(t, "transform -model model -out o x.mtx -format "+format)
		w := rowsOf(t, "o/W."+format)
		wantClose(t, 1e-6, slices.Concat(w[0], w[1], w[len(w)-1], []float64{float64(len(w)) / 1e5}), []float64{5, 0, 0, 3, 0, 7, 3})
	}
	wantText(t, content(t, "o/W.csv"), "\n\"300000\",0,")
}

func TestOnlineRefusesWhatItIgnores(t *testing.T) {
	inSamples(t)
	for _, flags := range []string{"-online", "-passes 2", "-half-life 9", "-online -out o -iters 3", "-online -out o -l1 1", "-online -out o -shrink auto"} {
		if o := execute(t.Context(), "", strings.Fields("fit -rank 2 counts.csv "+flags)...); o.code != exitUsage {
			t.Errorf("%s: got %+v", flags, o)
		}
	}
}
