package main

import (
	"slices"
	"testing"
)

func TestTransformRecoversTheTrainingRows(t *testing.T) {
	inSamples(t)
	// On its own, this row would put the topics in another order.
	write(t, "sauce.csv", ",basil,garlic,tomato,butter,sugar,flour\nmarinara,4,3,14,0,1,0\n")
	for _, form := range []string{"", " -topics"} {
		succeed(t, "fit -rank 2 -tol 1e-12 -l2 0.01 -out fit counts.csv"+form)
		want := rowsOf(t, "fit/W.csv")
		succeed(t, "transform -model fit/model.klnmf -out all counts.csv"+form)
		wantClose(t, 1e-3, slices.Concat(rowsOf(t, "all/W.csv")...), slices.Concat(want...))
		succeed(t, "transform -model fit -out one sauce.csv"+form)
		wantClose(t, 1e-3, rowsOf(t, "one/W.csv")[0], want[3])
		wantText(t, content(t, "one/W.csv"), "marinara,")
	}
}

func TestTransformWithOtherColumns(t *testing.T) {
	inSamples(t)
	write(t, "partial.csv", ",tomato,salt,flour,garlic\na,5,9,2,0\nb,1,9,7,1\n")
	write(t, "none.csv", ",flour,sugar,butter,tomato,garlic,basil\na,2,0,0,5,0,0\nb,7,0,0,1,1,0\n")
	write(t, "nan.csv", ",flour,sugar,butter,tomato,garlic,basil\na,2,NA,NA,5,0,NA\nb,7,NA,NA,1,1,NA\n")
	write(t, "absent.csv", content(t, "nan.csv"))
	for _, missing := range []string{"none", "nan", "absent"} {
		succeed(t, "fit -rank 2 -out model -missing "+missing+" counts.csv")
		succeed(t, "transform -model model -out want "+missing+".csv")
		o := succeed(t, "transform -model model -out got -json partial.csv")
		wantText(t, o.stdout, `"unknown_cols":1,"absent_cols":3`)
		wantText(t, o.stderr, "matched 3 columns by label", `1 column unknown to the model, such as "salt"`, "3 columns absent")
		wantClose(t, 1e-6, slices.Concat(rowsOf(t, "got/W.csv")...), slices.Concat(rowsOf(t, "want/W.csv")...))
	}
}

func TestTransformOfAPanelNamesTheFlagForIt(t *testing.T) {
	writeDrinks(t)
	write(t, "panel.csv", ",tea\nr,6\n")
	wantText(t, succeed(t, "transform -model old -out zero panel.csv").stderr, "give -missing nan")
	succeed(t, "transform -model old -missing nan -topics -out gaps panel.csv")
	wantClose(t, 1e-6, rowsOf(t, "gaps/W.csv")[0], []float64{10})
}
