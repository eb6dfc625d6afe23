package main

import (
	"os"
	"slices"
	"strings"
	"testing"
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
	scale := sum(counts) / sum(got)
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
	if got := decode[onlineSummary](t, "fit -online -out o -from old words.csv"); got.columnChange != (columnChange{1, 1}) || got.Cols != 3 {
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
	wantText(t, execute(t.Context(), "", strings.Fields("fit -online -out o -from old other.csv")...).stderr, "no column is among the model's")
}

func TestUpdateInPlaceHappensOnce(t *testing.T) {
	writeDrinks(t)
	const line, model = "fit -online -from old -out old ", "old/" + modelFile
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

	os.Remove("old/" + ledgerFile)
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
		"-row ann new.csv": {"ann", "a"}, // by her stored weights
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
