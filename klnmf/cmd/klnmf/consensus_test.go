package main

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
)

func TestConsensusOfModelsEqualsThatOfRuns(t *testing.T) {
	inSamples(t)
	for _, flags := range []string{"-resample", "-float32 -l1 0.1 -topics"} {
		// As in docs/consensus.sh, the fits lack -topics. Its order of the components would change the rounding.
		fitFlags := strings.TrimSuffix(flags, " -topics")
		first := decode[fitSummary](t, "consensus -rank 2 -runs 3 -seed 4 -out first -report first.html counts.csv "+flags)
		for seed := 4; seed < 7; seed++ {
			succeed(t, fmt.Sprintf("fit -rank 2 -seed %d -out run%[1]d counts.csv %s", seed, fitFlags))
		}
		second := decode[fitSummary](t, "consensus -out second counts.csv run6 run4 run5/model.klnmf "+flags)
		if !reflect.DeepEqual(first.Components, second.Components) || first.Runs != 3 || *first.Components[0].Stability < 0.8 {
			t.Errorf("%s: %+v against %+v", flags, first, second)
		}
		for _, file := range []string{"W.csv", "H.csv", "H-lower.csv", "H-upper.csv", input.ModelFile} {
			if content(t, "first/"+file) != content(t, "second/"+file) {
				t.Errorf("%s: %s differs", flags, file)
			}
		}
		wantText(t, content(t, "first.html"), "Stability")
	}
}

func TestConsensusMatchesColumnsByLabel(t *testing.T) {
	inSamples(t)
	write(t, "a.csv", ",x,y,z\np,9,0,1\nq,0,7,1\nr,9,7,2\n")
	write(t, "b.csv", ",z,x,y\np,1,9,0\nq,1,0,7\nr,2,9,7\n")
	succeed(t, "fit -rank 2 -out a a.csv")
	succeed(t, "fit -rank 2 -out b b.csv")
	if got := decode[fitSummary](t, "consensus a.csv a b"); got.Divergence > 1e-6 || *got.Components[1].Stability < 0.99 {
		t.Errorf("got %+v", got)
	}
	for line, want := range map[string]string{
		"consensus -resample -rank 2 signatures.csv": "only counts", "consensus signatures.csv a b": "lacks", "consensus -resample signatures.csv a b": "only counts",
		"consensus a.csv a": "two or more", "consensus -runs 3 a.csv a b": "no effect", "consensus -rank 3 a.csv a b": "has rank 2", "consensus a.csv": "-rank",
	} {
		if o := execute(t.Context(), "", strings.Fields(line)...); o.code == exitOK || !strings.Contains(o.stderr, want) {
			t.Errorf("klnmf %s: exit code %d\n%s", line, o.code, o.stderr)
		}
	}
}

func TestRankNamesTheStableRank(t *testing.T) {
	got := decode[rankSummary](t, "rank -ranks 5,7 -stability -runs 8 -report "+t.TempDir()+"/r.html "+fits+"blocks5.csv")
	if *got.StableRank != 5 || *got.Curve[0].Least < 0.9 || *got.Curve[1].Least > 0.5 {
		t.Errorf("got %+v", got)
	}
}

func TestStartGivesTheRank(t *testing.T) {
	inSamples(t)
	for _, line := range []string{"fit -fix-h all", "fit", "consensus -runs 2 -resample -fix-h all", "fit -online -out o -fix-h 1"} {
		if got := decode[struct {
			Rank       int
			Components []struct{ Name string }
		}](t, line+" -h0 signatures.csv counts.csv"); got.Rank != 2 || got.Components[1].Name != "sauce" {
			t.Errorf("%s: got %+v", line, got)
		}
	}
}

func TestNamesAreKept(t *testing.T) {
	out := t.TempDir()
	o := succeed(t, "fit -rank 3 -h0 "+fits+"sigs.csv -fix-h all -out "+out+" -report "+out+"/r.html "+fits+"samples.csv")
	succeed(t, "transform -topics -model "+out+" -out "+out+"/new "+fits+"samples.csv")
	succeed(t, "fit -from "+out+" -out "+out+"/again "+fits+"samples.csv")
	for _, text := range []string{o.stdout, succeed(t, "show "+out).stdout, content(t, out+"/r.html"), content(t, out+"/new/W.csv"), content(t, out+"/again/H.csv")} {
		wantText(t, text, "SBS1", "SBS5")
	}
	wantText(t, content(t, out+"/W.csv"), `,SBS1,SBS5,"3"`)

	write(t, out+"/known.csv", ",flat,second,first\nc,1,6,1\nb,1,3,1\na,1,1,8\n")
	wantText(t, succeed(t, "show -match "+out+"/known.csv "+out).stdout, "SBS1         1.000  first\n", "SBS5         1.000  second\n")
}

func TestConsensusStacksFiles(t *testing.T) {
	writeSubjects(t)
	const files = " 0.csv 1.csv 2.csv "
	o := succeed(t, "consensus -rank 3 -runs 2 -out a"+files)
	wantText(t, o.stderr, "stacked 3 files as 300 × 6", `rows "r100" to "r199"; columns "a" to "f"`)
	if got := decode[fitSummary](t, "consensus"+files+"a a/"+input.ModelFile); got.Rows != 300 || got.Runs != 2 {
		t.Errorf("got %+v", got)
	}
}
