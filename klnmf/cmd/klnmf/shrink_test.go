package main

import (
	"fmt"
	"strings"
	"testing"
)

const fits = "../../../testdata/fits/"

func TestWarningsNameTheCure(t *testing.T) {
	wantText(t, succeed(t, "fit -rank 5 -missing nan "+fits+"ratings.csv").stderr, "far outside the data", "-shrink auto")
	wantText(t, succeed(t, "fit -rank 4 -l1w 10000 "+fits+"onesided.csv").stderr, "does nothing", "-l1")
}

func TestShrinkAutoCanBeRepeated(t *testing.T) {
	const line = "fit -rank 5 -missing nan " + fits + "ratings.csv -shrink "
	out := t.TempDir()
	auto := decode[fitSummary](t, line+"auto -out "+out)
	again := succeed(t, line+fmt.Sprint(auto.Shrink))
	if wantText(t, again.stdout, fmt.Sprintf("%.7g", auto.Objective), "shrink"); auto.Shrink <= 0 || strings.Contains(again.stderr, "far outside") {
		t.Errorf("chose %v, and said %s", auto.Shrink, again.stderr)
	}
	wantText(t, succeed(t, "fit -iters 1 -from "+out+" "+fits+"ratings.csv").stderr, "leaves behind", fmt.Sprint("-shrink ", auto.Shrink))
	wantText(t, succeed(t, "rank -ranks 1-2 -missing nan -shrink auto "+fits+"ratings.csv").stderr, "chose -shrink")
}

// A column that is absent from the file is unobserved, for the prior too.
func TestTransformShrinksWithFewerColumns(t *testing.T) {
	inSamples(t)
	succeed(t, "fit counts.csv -rank 2 -shrink 1 -missing nan -out model")
	write(t, "few.csv", ",sugar,flour\ncake,8,9\n")
	write(t, "all.csv", ",flour,sugar,butter,tomato,garlic,basil\ncake,9,8,NA,NA,NA,NA\n")
	succeed(t, "transform -model model -out few few.csv")
	succeed(t, "transform -model model -out all all.csv")
	wantClose(t, 1e-8, rowsOf(t, "few/W.csv")[0], rowsOf(t, "all/W.csv")[0])
}

func TestACollapsedFitSaysSo(t *testing.T) {
	const line = "fit -rank 4 -l1 10 -topics ../../../testdata/fits/unit-rows.csv -out "
	folder := t.TempDir()
	wantText(t, succeed(t, line+folder).stderr, "collapsed: the components [2 3 4] are empty, likely as the penalty")
	for k, component := range decode[fitSummary](t, "show "+folder).Components {
		if rows, cols := component.Shown(false); (len(rows)+len(cols) > 0) != (k == 0) {
			t.Errorf("got %+v", component)
		}
	}
	const plays = "fit -rank 5 ../../../testdata/fits/plays.csv -triplets user,artist"
	wantText(t, succeed(t, plays+",plays -shrink 1e5").stderr, "[1 2 3 4 5] are all alike, likely as the shrinkage")
	if o := succeed(t, plays+" -shrink auto"); strings.Contains(o.stderr, "warning") {
		t.Errorf("the pairs alone got\n%s", o.stderr)
	}
}

func TestAComponentThatNewRowsDoNotUseKeepsItsLabels(t *testing.T) {
	writeSubjects(t)
	write(t, "one.csv", ",a,b,c,d,e,f\nr,10,30,0,0,0,0\n")
	succeed(t, "fit -rank 3 -out m 0.csv 1.csv 2.csv")
	updated := decode[fitSummary](t, "fit -online -passes 1 -from m -out u one.csv")
	given := decode[fitSummary](t, "fit -h0 m/H.csv -fix-h all -exact-zeros one.csv")
	for _, component := range append(updated.Components, given.Components...) {
		if len(component.Cols) == 0 {
			t.Errorf("got %+v", component)
		}
	}
}
