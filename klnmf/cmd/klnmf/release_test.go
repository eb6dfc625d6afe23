package main

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/update"
	"github.com/go-nmf/nmf/mat"
)

const released = "../../../testdata/release/"

// promised returns a file of every release, one after another.
func promised(t *testing.T, name string) (texts []string) {
	for _, release := range []string{"4846ae9", "b02853d", "b17c569", "e9ee6d9"} {
		texts = append(texts, strings.TrimSpace(content(t, released+release+"/"+name)))
	}
	return texts
}

func TestReleasedFlagsRemain(t *testing.T) {
	have := map[string]bool{}
	for _, cmd := range commands() {
		var f cli.FlagSet
		cmd.declare(&f)
		for _, group := range f.Groups {
			group.VisitAll(func(fl *flag.Flag) {
				b, ok := fl.Value.(interface{ IsBoolFlag() bool })
				have[fmt.Sprint(cmd.help().name, " -", fl.Name, !ok || !b.IsBoolFlag())] = true
			})
		}
	}
	for line := range strings.Lines(strings.Join(promised(t, "flags.txt"), "\n")) {
		if words := strings.Fields(line); !have[fmt.Sprint(words[0], " ", words[1], len(words) > 2)] {
			t.Errorf("gone, or takes its value differently: %s", line)
		}
	}
}

// leaves lists the paths to the values in v, each with its type.
func leaves(v any, path string) (list []string) {
	switch v := v.(type) {
	case map[string]any:
		for key, item := range v {
			list = append(list, leaves(item, path+"."+key)...)
		}
	case []any:
		for _, item := range v {
			list = append(list, leaves(item, path+"[]")...)
		}
	case string:
		list = []string{path[1:] + " string"}
	case float64:
		list = []string{path[1:] + " number"}
	case bool:
		list = []string{path[1:] + " bool"}
	}
	return list
}

func TestReleasedJSONKeysRemain(t *testing.T) {
	blocks := strings.Join(promised(t, "json.txt"), "\n\n")
	inSamples(t)
	for block := range strings.SplitSeq(blocks, "\n\n") {
		lines := strings.Split(block, "\n\t")
		have := leaves(decode[any](t, lines[0]), "")
		for _, want := range lines[1:] {
			if !slices.Contains(have, want) {
				t.Errorf("klnmf %s -json lacks %s", lines[0], want)
			}
		}
	}
}

func TestReleasedModelsOpenWhole(t *testing.T) {
	names := []string{"baking", "sauce", ""}
	for name, want := range map[string]klnmf.ModelOptions{
		"4846ae9/counts":       {},
		"4846ae9/float32":      {L1W: 0.25},
		"4846ae9/ratings":      {L2W: 0.5, Missing: klnmf.MissingAbsent},
		"4846ae9/bare":         {Missing: klnmf.MissingNaN},
		"b02853d/shrunk":       {Prior: &klnmf.Prior{Shrink: 2}, Missing: klnmf.MissingAbsent},
		"b02853d/named":        {ComponentNames: names},
		"b02853d/named-shrunk": {Prior: &klnmf.Prior{Shrink: 0.5}, L1W: 0.25, ComponentNames: names},
		"b17c569/weighted":     {},
		"b17c569/gaps":         {Prior: &klnmf.Prior{Shrink: 0.5}, Missing: klnmf.MissingNaN},
		"b17c569/updated":      {},
		"e9ee6d9/fixed":        {ComponentNames: []string{"early", "middle", ""}, FixH: []int{0, 1}},
		"e9ee6d9/weighted":     {},
		"e9ee6d9/updated":      {},
	} {
		folder, out := released+name, t.TempDir()
		succeed(t, "show "+folder+" -out "+out)
		for _, file := range []string{"/W.csv", "/H.csv"} {
			if want.L1W > 0 { // these are in float32, which show widens
				wantSameTable(t, 1e-7, out+file, folder+file)
			} else if content(t, out+file) != content(t, folder+file) {
				t.Errorf("%s%s differs:\n%s", name, file, content(t, out+file))
			}
		}
		model, err := input.ReadModel(folder)
		if err != nil {
			t.Fatal(err)
		}
		got := model.Options()
		samePrior := (got.Prior == nil) == (want.Prior == nil) && (got.Prior == nil || got.Prior.Shrink == want.Prior.Shrink)
		if got.L1W != want.L1W || got.L2W != want.L2W || got.Missing != want.Missing || !samePrior ||
			!slices.Equal(got.ComponentNames, want.ComponentNames) || !slices.Equal(got.FixH, want.FixH) {
			t.Errorf("%s has the options %+v", name, got)
		}
	}
}

// The rest of a prior, and the weights, show in what the model makes of new rows.
func TestReleasedPriorsAndWeightsStillApply(t *testing.T) {
	for name, rows := range map[string]string{
		"b02853d/shrunk":   "-triplets user,film,rating ../../../testdata/cmd/ratings.csv",
		"b17c569/weighted": released + "b17c569/uneven.csv",
		"b17c569/gaps":     released + "b17c569/gaps.csv",
		"e9ee6d9/fixed":    released + "b17c569/first.csv",
		"e9ee6d9/weighted": released + "b17c569/uneven.csv",
	} {
		folder, out := released+name, t.TempDir()
		succeed(t, "transform "+rows+" -model "+folder+" -out "+out)
		wantSameTable(t, 1e-6, out+"/W.csv", folder+"/transformed.csv")
	}
}

func TestReleasedEvidenceRemains(t *testing.T) {
	for name, want := range map[string][]float64{
		"b17c569/gaps":     {40, 40, 32, 40, 40, 40, 10},
		"b17c569/updated":  {85},
		"e9ee6d9/fixed":    {40},
		"e9ee6d9/weighted": {30},
		"e9ee6d9/updated":  {85},
	} {
		model, err := input.ReadModel(released + name)
		if err != nil {
			t.Fatal(err)
		}
		e := model.Evidence()
		wantClose(t, 0, append([]float64{e.Rows}, e.Columns...), want)
	}
}

// inRelease moves the test to a copy of a release's folder, with those of the others beside it.
func inRelease(t *testing.T, release string) {
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS(released)); err != nil {
		t.Fatal(err)
	}
	t.Chdir(folder + "/" + release)
}

func TestReleasedLedgerStillCounts(t *testing.T) {
	inRelease(t, "b17c569")
	for _, step := range []struct {
		files string
		rows  float64
	}{{"third.csv fourth.csv", 85}, {"uneven.csv second.csv", 115}, {"second.csv", 115}} {
		succeed(t, "fit -online -from updated -out updated "+step.files)
		if model, err := input.ReadModel("updated"); err != nil || model.Evidence().Rows != step.rows {
			t.Fatalf("after %s: %v, or not %v rows of evidence", step.files, err, step.rows)
		}
	}
}

// Since e9ee6d9 a ledger knows each file alone, and those of the first fit too.
func TestReleasedLedgerKnowsEachFile(t *testing.T) {
	inRelease(t, "e9ee6d9")
	for _, step := range []struct {
		file string
		rows float64
	}{{"first.csv", 85}, {"second.csv", 85}, {"third.csv", 85}, {"fourth.csv", 85}, {"uneven.csv", 115}, {"first.csv", 115}} {
		succeed(t, "fit -online -from updated -out updated ../b17c569/"+step.file)
		if model, err := input.ReadModel("updated"); err != nil || model.Evidence().Rows != step.rows {
			t.Fatalf("after %s: %v, or not %v rows of evidence", step.file, err, step.rows)
		}
	}
}

func TestReleasedLearnerOpensWhole(t *testing.T) {
	learner, err := klnmf.LoadLearner[float64](strings.NewReader(content(t, released+"e9ee6d9/learner/learner.klnmf")))
	if err != nil {
		t.Fatal(err)
	}
	model, err := learner.Model(nil)
	if err != nil {
		t.Fatal(err)
	}
	want := klnmf.ModelOptions{
		Weights:        &klnmf.Weights{Cols: []float64{0.5, 1, 0.75, 1.5, 1.25, 2}, Dispersion: 0.125},
		ColLabels:      []string{"a", "b", "c", "d", "e", "f"},
		ComponentNames: []string{"early", "middle", ""},
		FixH:           []int{1},
		Updated:        true, AverageW: true,
	}
	if got := model.Options(); !reflect.DeepEqual(got, want) {
		t.Errorf("got the options %+v, with the weights %+v", got, got.Weights)
	}
	wantClose(t, 0, model.H().Row(1), []float64{0, 0, 0.7, 0.3, 0, 0})
	wantClose(t, 1e-9, []float64{model.Evidence().Rows}, []float64{632.4900958542494})
	// The mean row weights show in the average row, which is in the units of X.
	wantClose(t, 1e-9, model.W().Data(), []float64{3.414287566930858, 3.589889264398731, 2.111234506089716})
}

func TestReleasedLearnersGoOn(t *testing.T) {
	rows := mat.NewDense(600, 6, slices.Concat(rowsOf(t, released+"b02853d/rows.csv")...))
	for _, name := range []string{"b02853d/learner", "b02853d/young-learner", "b17c569/learner", "e9ee6d9/learner"} {
		folder := released + name
		learner, err := klnmf.LoadLearner[float64](strings.NewReader(content(t, folder+"/learner.klnmf")))
		if err != nil {
			t.Fatal(err)
		}
		// A later release may take other steps from the same state, to the same end.
		for _, file := range []struct {
			name      string
			tolerance float64
		}{{"/H.csv", 1e-9}, {"/next-H.csv", 0.02}} {
			model, err := learner.Model(nil)
			if err := cmp.Or(err, learner.Learn(t.Context(), rows)); err != nil {
				t.Fatal(err)
			}
			got, want := slices.Collect(slices.Chunk(model.H().Data(), 6)), rowsOf(t, folder+file.name)
			for _, h := range [][][]float64{got, want} { // a young learner makes its start again, in any order
				slices.SortStableFunc(h, func(a, b []float64) int { return slices.Index(a, slices.Max(a)) - slices.Index(b, slices.Max(b)) })
			}
			wantClose(t, file.tolerance, slices.Concat(got...), slices.Concat(want...))
		}
	}
}

func TestReleasedCheckpointResumes(t *testing.T) {
	folder, out := released+"b02853d/unfinished/", t.TempDir()
	write(t, out+"/"+update.CheckpointFile, content(t, folder+update.CheckpointFile))
	o := succeed(t, "fit -online -rank 3 -shrink 0.5 -seed 4 -passes 13 -out "+out+" "+folder+"rows.csv.gz")
	wantText(t, o.stderr, "after 11 passes and 1 batch")
	wantSameTable(t, 1e-6, out+"/H.csv", folder+"resumed-H.csv")
}

func TestReleasedUpdateResumes(t *testing.T) {
	inRelease(t, "b17c569")
	o := succeed(t, "fit -online -from unfinished/start.klnmf -passes 6 -out unfinished third.csv")
	wantText(t, o.stderr, "after 3 passes")
	wantSameTable(t, 1e-6, "unfinished/H.csv", "unfinished/resumed-H.csv")
}

func TestReleasedCheckpointKeepsNamesAndFixedComponents(t *testing.T) {
	inRelease(t, "e9ee6d9")
	o := succeed(t, "fit -online -rank 3 -h0 known.csv -fix-h all -seed 4 -passes 4 -out unfinished ../b02853d/rows.csv")
	wantText(t, o.stderr, "after 2 passes")
	wantSameTable(t, 1e-6, "unfinished/H.csv", "unfinished/resumed-H.csv")
	model, err := input.ReadModel("unfinished")
	if err != nil {
		t.Fatal(err)
	}
	if got := model.Options(); !slices.Equal(got.ComponentNames, []string{"early", "middle", ""}) || !slices.Equal(got.FixH, []int{0, 1}) {
		t.Errorf("got the options %+v", got)
	}
}

// The checkpoint's digest covers the model, so this fails too if that loses its mean row weights.
func TestReleasedWeightedUpdateResumes(t *testing.T) {
	inRelease(t, "e9ee6d9")
	o := succeed(t, "fit -online -from weighted -passes 5 -out unfinished-update ../b02853d/rows.csv")
	wantText(t, o.stderr, "after 3 passes")
	wantSameTable(t, 1e-6, "unfinished-update/H.csv", "unfinished-update/resumed-H.csv")
}

func wantSameTable(t *testing.T, tolerance float64, got, want string) {
	t.Helper()
	wantClose(t, tolerance, slices.Concat(rowsOf(t, got)...), slices.Concat(rowsOf(t, want)...))
}
