package main

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
)

// The signatures that made tumours.csv, and how many of its samples have each.
var trueSignatures = map[string]int{"SigB": 51, "SigE": 55, "SigF": 48, "SigH": 54, "SigK": 51}

func TestAttributeWritesEveryComponent(t *testing.T) {
	inSamples(t)
	got := decode[attributeSummary](t, "attribute -catalogue catalogue.tsv -out o -report o.html tumours.csv")
	for _, component := range got.Components {
		if want := trueSignatures[component.Name]; component.Rows < want-3 || component.Rows > want+3 {
			t.Errorf("%s is in %d rows, want %d", component.Name, component.Rows, want)
		}
	}
	if len(got.Components) != 12 || len(got.Unexplained) > 1 || got.Dispersion < 0.05 || got.Dispersion > 0.07 {
		t.Errorf("got %+v", got)
	}
	wantText(t, content(t, "o/W.csv"), ",SigA,SigB,", "\nT120,0,")
	wantText(t, content(t, "o/fit.csv"), ",cosine,misfit\nT001,0.9")
	wantText(t, content(t, "o.html"), "T017: SigE")
}

func TestAttributeTakesACatalogueInAnyForm(t *testing.T) {
	inSamples(t)
	write(t, "x.csv", ",a,b,c\np,60,40,50\nq,0,0,0\n")
	write(t, "rows.csv", ",c,a,b\nfirst,1,6,3\nsecond,4,0,1\n")
	write(t, "columns.csv", ",first,second\nb,0.3,0.2\na,0.6,0\nc,0.1,0.8\n")
	write(t, "bare.csv", "6,0\n3,1\n1,4\n")
	succeed(t, "fit -h0 rows.csv -fix-h all -out model x.csv")
	for _, catalogue := range []string{"rows.csv", "columns.csv", "bare.csv", "model", "model/" + input.ModelFile} {
		succeed(t, "attribute -intervals -out o x.csv -catalogue "+catalogue)
		wantClose(t, 1e-6, slices.Concat(rowsOf(t, "o/W.csv")...), []float64{100, 50, 0, 0})
		lower, upper, chosen := rowsOf(t, "o/W-lower.csv")[0], rowsOf(t, "o/W-upper.csv")[0], rowsOf(t, "o/chosen.csv")[0]
		if !(60 < lower[0] && lower[0] < 90 && 110 < upper[0] && upper[0] < 140 && chosen[0] == 1) {
			t.Errorf("%s: from %v to %v, chosen %v", catalogue, lower, upper, chosen)
		}
	}
}

func TestAttributeSaysWhatItCannotExplain(t *testing.T) {
	inSamples(t)
	write(t, "x.csv", ",a,b,c,d\np,600,300,100,10\nq,10,300,100,600\nr,60,30,10,1\n")
	write(t, "one.csv", ",a,b,c,d\nonly,60,30,10,1\n")
	wantText(t, succeed(t, "attribute -catalogue one.csv -out o x.csv").stderr, `cannot explain 1 row, and may lack a component: "q"`)

	write(t, "twins.csv", ",a,b,c,d\none,60,30,10,1\nsame,6,3,1,0.1\n")
	wantText(t, succeed(t, "attribute -catalogue twins.csv -out o x.csv").stderr, `"one" and "same" have one shape`)

	write(t, "narrow.csv", ",a,b,c\nonly,60,30,10\n")
	wantText(t, succeed(t, "attribute -catalogue narrow.csv -out o x.csv").stderr, `left out 28.8% of the counts, in 1 column that no component reaches, such as "d"`)

	write(t, "upper.csv", ",A,B,C,D\nonly,60,30,10,1\n")
	write(t, "twice.csv", ",a,b,b\np,1,2,3\n")
	for line, want := range map[string]string{
		"attribute -catalogue upper.csv -out o x.csv":             "must agree in case",
		"attribute -catalogue one.csv -out o twice.csv":           `"b" is repeated in twice.csv`,
		"attribute -catalogue one.csv -only x* -out o x.csv":      `-only: the catalogue has no component "x*"`,
		"attribute -catalogue one.csv -without only -out o x.csv": "leaves no component",
		"attribute -catalogue signatures.csv -out o x.csv":        `x.csv has "a" where signatures.csv has "basil"`,
		"attribute -catalogue one.csv -out o -seed 1 x.csv":       "-seed needs -intervals",
		"attribute -out o x.csv":                                  "needs -catalogue",
	} {
		if o := execute(t.Context(), "", strings.Fields(line)...); o.code == exitOK || !strings.Contains(o.stderr, want) {
			t.Errorf("klnmf %s: exit code %d\n%s", line, o.code, o.stderr)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if o := execute(ctx, "", "attribute", "-catalogue", "one.csv", "-out", "stopped", "x.csv"); o.code != exitInterrupted {
		t.Errorf("an interrupted run gave %+v", o)
	}
}

func TestAttributeLinesUpTheColumns(t *testing.T) {
	inSamples(t)
	write(t, "two.csv", "name,A[C>A]A,A[C>T]G,CT>AA,T[T>G]T\nFlat,1,1,1,1\nPeak,6,4,0,0\n")
	write(t, "triplets.csv", "s,t,n\ns,A[C>A]A,50\ns,A[C>T]G,50\n")
	write(t, "finer.csv", ",T:A[C>A]A,U:A[C>A]A,GA[C>T]GG,AG>TT,A[A>C]A\ns,10,15,25,25,25\n")
	write(t, "shares.csv", ",A[C>A]A,A[C>T]G,CT>AA,T[T>G]T\ns,0.425,0.325,0.125,0.125\n")
	write(t, "fewer.csv", ",A[C>A]A,A[C>T]G\ns,250,250\n")
	for _, c := range []struct {
		flags, note string
		want        []float64
	}{
		{"-intervals -triplets s,t,n triplets.csv", "", []float64{0, 100}}, // unlisted columns are zeros
		{"-triplets s,t,n -missing absent triplets.csv", "removed", []float64{200, 0}},
		{"finer.csv", "counted 5 columns under", []float64{100, 0}},
		{"fewer.csv", "left out 2 columns of the catalogue", []float64{500, 0}}, // which a table does not observe
		{"shares.csv", "no noise could be estimated", []float64{0.5, 0.5}},
		{"-only P* finer.csv", "left out 50% of the counts", []float64{50}},
		{"-without Peak shares.csv", "", []float64{1}},
	} {
		wantText(t, succeed(t, "attribute -catalogue two.csv -out o "+c.flags).stderr, c.note)
		wantClose(t, 1e-6, rowsOf(t, "o/W.csv")[0], c.want)
	}
}

func TestWeightedExtractionFindsTheTrueSignatures(t *testing.T) {
	inSamples(t)
	if got := decode[rankSummary](t, "rank -ranks 4-6 -weights auto tumours.csv"); got.Rank != 5 || *got.Dispersion < 0.05 {
		t.Errorf("got %+v", got)
	}
	succeed(t, "consensus -rank 5 -runs 4 -resample -weights auto -out o tumours.csv")
	matches := succeed(t, "show -match catalogue.tsv o").stdout
	for name := range trueSignatures {
		wantText(t, matches, name)
	}
	succeed(t, "transform -model o -out again tumours.csv")
	wantClose(t, 1e-9, slices.Concat(rowsOf(t, "again/W.csv")...), slices.Concat(rowsOf(t, "o/W.csv")...))
}

func TestConsensusCallsAFixedComponentFixed(t *testing.T) {
	inSamples(t)
	const line = "consensus -runs 2 -h0 signatures.csv -fix-h 1 counts.csv"
	if got := decode[fitSummary](t, line).Components; !got[0].Fixed || got[0].Stability != nil || got[1].Fixed || got[1].Stability == nil {
		t.Errorf("got %+v", got)
	}
	wantText(t, succeed(t, line).stdout, " fixed ")
}

func TestAttributeMarksWeakCalls(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "known.csv", ",a,b,c,d\nmain,1,1,0,0\nfaint,0,0,1,1\nunused,1,0,1,0\n")
	write(t, "x.csv", ",a,b,c,d\np,900,900,90,90\nq,500,500,0,0\n")
	const line = "attribute -catalogue known.csv -out o -report r.html x.csv"
	o := succeed(t, line)
	wantText(t, o.stdout+o.stderr+content(t, "r.html"), "180  weak\n", "2800\n", "lead no row: faint;", "faint (weak)")
	for k, component := range decode[attributeSummary](t, line).Components {
		if component.Weak != (k == 1) {
			t.Errorf("got %+v", component)
		}
	}
}
