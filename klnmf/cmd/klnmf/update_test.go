package main

import (
	"fmt"
	"math"
	"os"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/ledger"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/update"
)

// writeDrinks fits a model to 500 rows, of which tea is 60%, and writes ten new ones.
func writeDrinks(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "old.csv", "tea,milk\n"+strings.Repeat("6,4\n", 500))
	write(t, "new.csv", "tea,milk\n"+strings.Repeat("9,1\n", 10))
	write(t, "swapped.csv", "milk,tea\n"+strings.Repeat("1,9\n", 10))
	write(t, "words.csv", "rice,tea\n"+strings.Repeat("1,9\n", 10))
	succeed(t, "fit -rank 1 -out old old.csv")
}

// wantShares checks the one component in a folder against counts.
func wantShares(t *testing.T, folder string, counts ...float64) {
	t.Helper()
	got := rowsOf(t, folder+"/H.csv")[0]
	scale := kernel.Sum(counts) / kernel.Sum(got)
	for j := range got {
		got[j] *= scale
	}
	wantClose(t, 1e-4, got, counts)
}

func TestUpdateEndsAtAFitOfAllTheRows(t *testing.T) {
	writeDrinks(t)
	succeed(t, "fit -online -rank 1 -out learnt old.csv")
	for _, from := range []string{"old", "learnt"} {
		for file, want := range map[string][]float64{"new.csv": {3090, 2010}, "swapped.csv": {2010, 3090}, "words.csv": {3090, 2000, 10}} {
			succeed(t, "fit -online -out o -from "+from+" "+file)
			wantShares(t, "o", want...)
		}
	}
	if got := decode[onlineSummary](t, "fit -online -out o -from old words.csv"); got.ColumnChange != (update.ColumnChange{New: 1, Absent: 1}) || got.Cols != 3 {
		t.Errorf("got %+v", got)
	}
	wantText(t, content(t, "o/H.csv"), "tea,milk,rice")
	succeed(t, "fit -online -out again -from o new.csv")
	wantShares(t, "again", 3180, 2010, 10)

	// What a file lacks is then unobserved, as a new column is in the old rows.
	for _, missing := range []string{"nan", "absent"} {
		succeed(t, "fit -online -out o -from old words.csv -missing "+missing)
		wantShares(t, "o", 54, 36, 6)
	}
	succeed(t, "fit -online -out o -from old -half-life 0.5 new.csv")
	wantShares(t, "o", 9, 1)

	write(t, "other.csv", "a,b\n1,2\n")
	wantText(t, execute(t.Context(), "", strings.Fields("fit -online -out o -from old other.csv")...).stderr, `other.csv has "a" where the model has "tea" (see -transpose)`)
}

func TestUpdateInPlaceHappensOnce(t *testing.T) {
	writeDrinks(t)
	const line, model = "fit -online -from old -out old ", "old/" + input.ModelFile
	before := content(t, model)
	succeed(t, line+"words.csv")
	after := content(t, model)
	wantText(t, succeed(t, line+"words.csv").stderr, "has had these very rows")
	if content(t, model) != after {
		t.Error("the same update changed the model again")
	}

	// A kill just before the model is replaced leaves the rows listed, but not learnt.
	write(t, model, before)
	if succeed(t, line+"words.csv"); content(t, model) != after {
		t.Error("the update was not made after a kill")
	}
	succeed(t, line+"new.csv")
	succeed(t, line+"words.csv")
	succeed(t, line+"new.csv")
	wantShares(t, "old", 3180, 2010, 10)

	os.Remove("old/" + ledger.File)
	succeed(t, line+"new.csv")
	wantShares(t, "old", 3270, 2020, 10)
}

func TestRecommend(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "all.csv", ",a,b,c,d,e\nann,9,6,3,1,1\nbob,1,1,1,4,9\n")
	write(t, "new.csv", ",z,b,e\nann,1,0,4\ncy,1,2,0\n")
	write(t, "new.txt", "cy,b,2\ncy,a,3\n")
	write(t, "gaps.csv", ",a,b,c\ncy,NaN,2,1\n")
	succeed(t, "fit -rank 2 -out m all.csv")
	for flags, want := range map[string][]string{
		"new.csv":          {"ann", "d", "cy", "a"},
		"-row ann new.csv": {"ann", "d"}, // by the file, and not by her stored weights
		"-row cy new.csv":  {"cy", "a"},
		"-triplets 1,2,3 -missing absent new.txt": {"cy", "c"},
		"-missing nan gaps.csv":                   {"cy", "a"},
	} {
		var got []string
		for _, r := range decode[map[string][]recommendation](t, "recommend -model m -top 1 "+flags)["recommendations"] {
			got = append(got, r.Row, r.Cols[0].Label)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", flags, got, want)
		}
	}
	wantText(t, succeed(t, "recommend -model m -row cy new.csv").stdout, "cy\ta\t", "\ncy\tc\t")
	wantText(t, execute(t.Context(), "", strings.Fields("recommend -model m -row di new.csv")...).stderr, `has no row "di"`)
}

const inPlace = "fit -online -from m -out m "

// inUpdates moves the test to a copy of the files for updates.
func inUpdates(t *testing.T) {
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("../../../testdata/cmd/updates")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(folder)
}

func modelIn(t *testing.T, folder string) *klnmf.Model[float64] {
	t.Helper()
	model, err := input.ReadModel(folder)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func wantEvidence(t *testing.T, folder string, rows float64) {
	t.Helper()
	if got := modelIn(t, folder).Evidence().Rows; got != rows {
		t.Errorf("%s stands for %v rows, want %v", folder, got, rows)
	}
}

func TestUpdateSaysWhatBecomesOfNames(t *testing.T) {
	inUpdates(t)
	succeed(t, "fit -h0 known.csv -fix-h all -out m known_old.csv")
	o := succeed(t, "fit -online -from m -out kept -rank 4 -fix-h all known_new.csv")
	wantText(t, o.stderr, "3 components keep their shapes")
	if got := modelIn(t, "kept").Options(); strings.Contains(o.stderr, "warning") || !slices.Equal(got.ComponentNames, []string{"Smoking", "Ageing", "UV", ""}) {
		t.Errorf("got %q, and\n%s", got.ComponentNames, o.stderr)
	}
	wantEvidence(t, "kept", float64(len(rowsOf(t, "m/W.csv"))+len(rowsOf(t, "kept/W.csv"))))
	wantText(t, succeed(t, "fit -h0 known.csv known_new.csv").stderr, "no longer has the shape that it began with")

	o = succeed(t, inPlace+"known_new.csv")
	wantText(t, o.stderr, "leaves behind the model's -fix-h 1,2,3", `no longer has the shape of "Ageing"`)
	if strings.Contains(o.stdout+content(t, "m/H.csv"), "Ageing") {
		t.Errorf("the name stayed:\n%s", o.stdout)
	}
}

func TestUpdateWarnsOfARebirth(t *testing.T) {
	writeSubjects(t)
	succeed(t, "fit -rank 3 -out m 0.csv 1.csv") // two subjects leave a component to spare
	wantText(t, succeed(t, "fit -online -from m -out u 2.csv").stderr, "now stands for something new")
}

func TestNamingKeepsTheEvidence(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "old.csv", "a,b,c\n4,4,4\n"+strings.Repeat("4,4,NA\n", 299))
	write(t, "new.csv", "a,b,c\n"+strings.Repeat("4,2,2\n", 10))
	write(t, "start.csv", ",a,b,c\nflat,1,1,1\n")
	succeed(t, "fit -rank 1 -missing nan -h0 start.csv -out m old.csv")
	succeed(t, inPlace+"new.csv")
	if h := rowsOf(t, "m/H.csv")[0]; math.Abs(h[2]/kernel.Sum(h)-0.261) > 0.005 { // as a joint fit has it
		t.Errorf("H is %v", h)
	}
}

func TestRowsWithoutLabelsLeaveTheModels(t *testing.T) {
	inUpdates(t)
	for _, line := range []string{inPlace, "fit -from m -out m "} {
		succeed(t, "fit -rank 2 -out m labelled.csv")
		succeed(t, line+map[bool]string{true: "bare.csv", false: "-header=false -labels=false four.csv"}[line == inPlace])
		if got := modelIn(t, "m").Options().ColLabels; !slices.Equal(got, []string{"a", "b", "c", "d"}) {
			t.Errorf("%s gave the labels %q", line, got)
		}
		write(t, "four.csv", strings.Repeat(content(t, "bare.csv"), 2))
	}
}

func TestFolderHasOneNumbering(t *testing.T) {
	inUpdates(t)
	sameOrder := func(a, b [][]float64) {
		t.Helper()
		for l := range a {
			if !align.SameShape(a[l], b[l]) {
				t.Errorf("component %d is %v, and was %v", l+1, a[l], b[l])
			}
		}
	}
	for _, first := range []string{"fit -online", "fit", "consensus -runs 2"} {
		succeed(t, first+" -rank 3 -topics -out m cohort.csv")
		h := rowsOf(t, "m/H.csv")
		for _, file := range []string{"cohort.csv", "cohort-later.csv"} {
			if file != "cohort.csv" {
				succeed(t, inPlace+"-topics "+file)
			}
			sameOrder(rowsOf(t, "m/H.csv"), h)
			for _, flags := range []string{"", "-topics"} {
				succeed(t, "show m -out shown "+flags)
				sameOrder(rowsOf(t, "shown/H.csv"), h)
			}
			succeed(t, "transform -topics -model m -out again "+file)
			wantSameTable(t, 0.02, "again/W.csv", "m/W.csv")
		}
	}
}

func TestEachFileCountsOnce(t *testing.T) {
	writeDrinks(t)
	const line = "fit -online -from old -out old "
	succeed(t, line+"new.csv")
	o := succeed(t, line+"old.csv words.csv swapped.csv words.csv") // swapped.csv has the rows of new.csv
	wantText(t, o.stderr, "learns nothing from them: old.csv, swapped.csv, words.csv;")
	wantShares(t, "old", 3180, 2010, 10)
	wantEvidence(t, "old", 520)
	succeed(t, line+"-rank 2 -fix-h all new.csv")
	wantEvidence(t, "old", 520)

	// The ledger goes along to another folder.
	wantText(t, succeed(t, "fit -online -from old -out other new.csv").stderr, "now count twice")
	succeed(t, "fit -online -from other -out other words.csv")
	wantEvidence(t, "other", 530)
}

func TestUpdatesAtOnceAreBothKept(t *testing.T) {
	writeDrinks(t)
	if strings.Contains(succeed(t, "show old -out shown").stderr, "cannot be locked") {
		t.Skip("this system has no locks")
	}
	var running sync.WaitGroup
	for _, file := range []string{"new.csv", "words.csv"} {
		running.Add(1)
		go func() {
			defer running.Done()
			execute(t.Context(), "", "fit", "-online", "-from", "old", "-out", "old", file)
		}()
	}
	running.Wait()
	wantShares(t, "old", 3180, 2010, 10)
}

func TestKilledUpdateDoesNotBlockTheNext(t *testing.T) {
	writeDrinks(t)
	interrupt(t, 1, 1, "words.csv")
	os.Rename("o/"+update.CheckpointFile, "old/"+update.CheckpointFile)
	wantText(t, succeed(t, "fit -online -from old -out old new.csv").stderr, "give that run's files again")
	wantShares(t, "old", 3090, 2010)
}

func TestUpdateKeepsWeights(t *testing.T) {
	inRelease(t, "b17c569")
	want := modelIn(t, "weighted").Options().Weights
	o := succeed(t, "fit -online -from weighted -out m uneven.csv")
	if got := modelIn(t, "m").Options().Weights; strings.Contains(o.stderr, "warning") || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, and\n%s", got, o.stderr)
	}
}

func TestListsOfNewColumnsAlone(t *testing.T) {
	writeDrinks(t)
	write(t, "cold.txt", "zed,rice,1\n")
	o := succeed(t, "recommend -model old -top 1 -triplets 1,2,3 cold.txt")
	wantText(t, o.stdout+o.stderr, "zed\ttea\t6\n", "most popular columns to 1 row")
	succeed(t, "fit -online -from old -out old -triplets 1,2,3 cold.txt")
	wantShares(t, "old", 3000, 2000, 1)
}

func TestRecommendGuardsFormulas(t *testing.T) {
	inUpdates(t)
	succeed(t, "fit -rank 2 -out m formulas.csv")
	wantText(t, succeed(t, "recommend -model m formulas.csv").stdout, "'=2+2\t", "\t'=1+1\t")
}

func TestTooLargeForMemoryIsRefused(t *testing.T) {
	writeDrinks(t)
	write(t, "wide.mtx", "%%MatrixMarket matrix coordinate real general\n100 900000 1\n1 1 1\n")
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(400 << 20))
	var words strings.Builder
	for j := range 50_000 {
		fmt.Fprintf(&words, "doc,w%d,1\n", j)
	}
	write(t, "words.txt", words.String())
	for _, line := range []string{
		"fit -online -from old -out old -rank 100 -fix-h all -triplets 1,2,3 words.txt",
		"attribute -catalogue wide.mtx -out o new.csv",
		"show -match wide.mtx old",
	} {
		wantText(t, execute(t.Context(), "", strings.Fields(line)...).stderr, "is too large: it needs")
	}
}
