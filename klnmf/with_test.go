package klnmf_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

type model = klnmf.Model[float64]

func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

func numbered(prefix string, n int) (labels []string) {
	for k := range n {
		labels = append(labels, fmt.Sprint(prefix, k))
	}
	return labels
}

// wholeModel returns a model in which every part is set, and the rows that it was fitted to.
func wholeModel(t *testing.T) (*model, *dense) {
	x, _, h := cohort(1, 120, 3, 0.1)
	x = withGaps(2, x, 0.1)
	opts := options{Missing: klnmf.MissingNaN, Shrink: 0.1, L1W: 1e-7, L2W: 1e-10, H0: mat.NewDense(1, 48, h.Row(0)), FixH: []int{0}}
	opts.Weights = estimateWeights(t, x, 3, opts)
	m := must(fit(t, x, 3, opts).Model(numbered("row", 120), numbered("col", 48)))
	named := m.Options()
	named.ComponentNames = numbered("name", 3)
	named.L1H, named.L2H, named.MinVolume, named.OwnPenalty, named.Updated = 1, 2, 3, true, true
	return must(m.WithOptions(named)), x
}

// A view reads a model's parts by the label of a column and the name of a component.
type view struct {
	*model
	klnmf.ModelOptions
	evidence klnmf.Evidence
	j, l     int
}

func bit(set bool) float64 {
	if set {
		return 1
	}
	return 0
}

// parts has a line for everything that a model holds. Each gives it at one column and component,
// with how far an update by a few rows may move it.
var parts = map[string]struct {
	at    func(view) float64
	drift float64
}{
	"H":                   {func(v view) float64 { return v.H().At(v.l, v.j) / slices.Max(v.H().Row(v.l)) }, 0.05},
	"L1W":                 {func(v view) float64 { return v.L1W * 1e7 }, 0},
	"L2W":                 {func(v view) float64 { return v.L2W * 1e10 }, 0},
	"L1H":                 {func(v view) float64 { return v.L1H }, math.Inf(1)}, // an update has a history of its own
	"L2H":                 {func(v view) float64 { return v.L2H }, math.Inf(1)},
	"MinVolume":           {func(v view) float64 { return v.MinVolume }, math.Inf(1)},
	"OwnPenalty":          {func(v view) float64 { return bit(v.OwnPenalty) }, math.Inf(1)},
	"Updated":             {func(v view) float64 { return bit(v.Updated) }, 0},
	"Missing":             {func(v view) float64 { return float64(v.Missing) }, 0},
	"FixH":                {func(v view) float64 { return float64(min(0, slices.Index(v.FixH, v.l))) }, 0},
	"Prior.Shrink":        {func(v view) float64 { return v.Prior.Shrink }, 0},
	"Prior.Count":         {func(v view) float64 { return v.Prior.Count }, 0.3},
	"Prior.Columns":       {func(v view) float64 { return v.Prior.Columns[v.j] }, 0.3},
	"Prior.Components":    {func(v view) float64 { return v.Prior.Components[v.l] }, math.Inf(1)}, // a Learner's is simpler
	"Weights.Cols":        {func(v view) float64 { return v.Weights.Cols[v.j] }, 0},
	"Weights.Dispersion":  {func(v view) float64 { return v.Weights.Dispersion }, 0},
	"Evidence.Rows":       {func(v view) float64 { return v.evidence.Rows }, 0.03},
	"Evidence.Components": {func(v view) float64 { return v.evidence.Components[v.l] }, 0.1},
	"Evidence.Columns":    {func(v view) float64 { return v.evidence.Columns[v.j] }, 0.05},
}

// A part that is added to the API, and not to the table, fails here.
func TestEveryPartOfAModelIsWatched(t *testing.T) {
	t.Parallel()
	unwatched := []string{"RowLabels", "ColLabels", "ComponentNames", "Prior", "Weights", "Weights.Rows", "AverageW"} // labels are how views look, and W may go
	for prefix, whole := range map[string]any{"": klnmf.ModelOptions{}, "Prior.": klnmf.Prior{}, "Weights.": klnmf.Weights{}, "Evidence.": klnmf.Evidence{}} {
		for _, field := range reflect.VisibleFields(reflect.TypeOf(whole)) {
			if _, watched := parts[prefix+field.Name]; !watched && !slices.Contains(unwatched, prefix+field.Name) {
				t.Errorf("the table of parts lacks %s%s", prefix, field.Name)
			}
		}
	}
}

func TestNoPartOfAModelIsDropped(t *testing.T) {
	t.Parallel()
	first, x := wholeModel(t)
	loaded := func(m *model) *model { return must(klnmf.Load[float64](bytes.NewReader(saved(t, m)))) }
	update := func(m *model, rng *rand.Rand) *model {
		l := must(m.Learner(m.LearnerOptions()))
		l = must(klnmf.LoadLearner[float64](bytes.NewReader(stateOf(t, l))))
		var batch klnmf.Entries[float64]
		for j, v := range x.Row(rng.IntN(120)) {
			batch.Add("row", fmt.Sprint("col", j), v)
		}
		aligned, _, err := l.Align(&batch)
		if err := errors.Join(err, l.Learn(t.Context(), aligned)); err != nil {
			t.Fatal(err)
		}
		return must(must(klnmf.LoadLearner[float64](bytes.NewReader(stateOf(t, l)))).Model(nil))
	}
	steps := []struct {
		name string
		take func(*model, *rand.Rand) *model
	}{
		{"update", update},
		{"save and load", func(m *model, _ *rand.Rand) *model { return loaded(m) }},
		{"same options", func(m *model, _ *rand.Rand) *model { return must(m.WithOptions(m.Options())) }},
		{"drop W", func(m *model, _ *rand.Rand) *model { return must(m.WithRows(nil, nil)) }},
		{"threads", func(m *model, _ *rand.Rand) *model { return must(m.WithThreads(1)) }},
		{"reorder components", func(m *model, rng *rand.Rand) *model { return must(m.WithComponents(rng.Perm(3))) }},
		{"widen and reorder", func(m *model, rng *rand.Rand) *model {
			labels := append(m.Options().ColLabels, fmt.Sprint("new", rng.Uint64()))
			rng.Shuffle(len(labels), func(a, b int) { labels[a], labels[b] = labels[b], labels[a] })
			return must(m.WithColumns(labels))
		}},
	}
	for seed := range uint64(12) {
		rng, before, path := dataset.Rand(seed), first, ""
		for range 8 {
			step := steps[rng.IntN(len(steps))]
			after := step.take(before, rng)
			path += ", " + step.name
			for _, name := range first.Options().ComponentNames {
				for _, label := range []string{"col0", "col17", "col47"} {
					views := [2]view{}
					for k, m := range []*model{before, after} {
						o := m.Options()
						views[k] = view{m, o, m.Evidence(), slices.Index(o.ColLabels, label), slices.Index(o.ComponentNames, name)}
						if views[k].j < 0 || views[k].l < 0 {
							t.Fatalf("seed %d%s: %s or %s is gone", seed, path, label, name)
						}
					}
					for part, p := range parts {
						want, got := p.at(views[0]), p.at(views[1])
						if got != want && (step.name != "update" || math.Abs(got-want) > p.drift*max(1, want)) {
							t.Fatalf("seed %d%s: %s at %s and %s went from %v to %v", seed, path, part, label, name, want, got)
						}
					}
				}
			}
			before = after
		}
	}
}

// The weight that the old rows had is not in the API, and shows only in an update.
func TestWeightedUpdateEndsNearAWeightedFit(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	const old, all = 300, 450
	x, _, _ := cohort(3, all, 3, 0.2)
	weights := estimateWeights(t, x, 3, options{})
	for i := old; i < all; i++ { // so that the new rows pull H away
		x.Row(i)[5] = 3*x.Row(i)[5] + 20
	}
	fitTo := func(rows int) *model {
		w := &klnmf.Weights{Cols: weights.Cols, Dispersion: weights.Dispersion}
		for i := range rows { // u·Σ v·x = Σ x/(1 + a·x)
			var want, have float64
			for j, v := range x.Row(i) {
				want, have = want+v/(1+w.Dispersion*v), have+v*w.Cols[j]
			}
			w.Rows = append(w.Rows, want/have)
		}
		return fitted(t, mat.NewDense(rows, 48, x.Data()[:rows*48]), 3, options{Weights: w})
	}
	divergence := func(m *model) (sum float64) {
		_, each, err := m.Score(t.Context(), x)
		if err != nil {
			t.Fatal(err)
		}
		for _, d := range each {
			sum += d
		}
		return sum
	}
	earlier := fitTo(old)
	stale, joint := divergence(earlier), divergence(fitTo(all))
	for name, from := range map[string]*model{
		"as fitted":   earlier,
		"without W":   must(must(earlier.WithComponents([]int{2, 0, 1})).WithRows(nil, nil)),
		"from its W":  newModel(t, earlier.W(), earlier.H(), earlier.Options()),
		"from no W":   must(newModel(t, earlier.W(), earlier.H(), earlier.Options()).WithRows(nil, nil)),
		"once before": must(goOn(t, earlier, klnmf.LearnerOptions{}).Model(nil)),
	} {
		updated := teach(t, goOn(t, from, klnmf.LearnerOptions{Rows: all - old}), mat.NewDense(all-old, 48, x.Data()[old*48:]), 10, 150)
		if got := divergence(updated); got-joint > 0.15*(stale-joint) {
			t.Errorf("%s: the divergence went from %.0f to %.0f, and a joint fit has %.0f", name, stale, got, joint)
		}
	}
}

// What was noted of the old rows' weights goes when the weights do.
func TestAModelCanLoseItsWeights(t *testing.T) {
	t.Parallel()
	m, _ := wholeModel(t)
	opts := m.Options()
	opts.Weights = nil
	loaded, err := klnmf.Load[float64](bytes.NewReader(saved(t, must(m.WithOptions(opts)))))
	if err != nil || loaded.Options().Weights != nil {
		t.Errorf("it did not come back without weights: %v", err)
	}
}

func TestWeightedLearnerKeepsFixedBits(t *testing.T) {
	t.Parallel()
	m, x := wholeModel(t)
	if got := teach(t, goOn(t, m, m.LearnerOptions()), x, 1, 60); !slices.Equal(got.H().Row(0), m.H().Row(0)) {
		t.Error("the fixed component moved")
	}
}

func TestNamesFollowShapes(t *testing.T) {
	t.Parallel()
	h := rows([]float64{8, 2, 0, 0, 0, 0}, []float64{6, 4, 0, 0, 0, 0}, []float64{0, 0, 5, 5, 0, 0})
	names := []string{"smoking", "ageing", "sun"}
	old := newModel(t, repeated(100, 1, 0.5, 1), h, klnmf.ModelOptions{ComponentNames: names})
	novel := repeated(300, 0, 0, 0, 0, 10, 10)

	l := goOn(t, old, klnmf.LearnerOptions{})
	got := inOrder(t, l, novel, 100).Options().ComponentNames
	l = must(klnmf.LoadLearner[float64](bytes.NewReader(stateOf(t, l))))
	if !slices.Equal(got, []string{"smoking", "", "sun"}) || !slices.Equal(l.Rebirths(), []int{0, 1, 0}) {
		t.Errorf("the names are %q, after the rebirths %v", got, l.Rebirths())
	}

	// With one free component there is no rebirth. It drifts, and loses its name all the same.
	l = goOn(t, old, klnmf.LearnerOptions{FixH: []int{0, 1}})
	got = inOrder(t, l, novel, 100).Options().ComponentNames
	if !slices.Equal(got, []string{"smoking", "ageing", ""}) || slices.Max(l.Rebirths()) > 0 {
		t.Errorf("the names are %q, after the rebirths %v", got, l.Rebirths())
	}

	if _, err := klnmf.NewLearner[float64](6, 3, klnmf.LearnerOptions{ComponentNames: names}); !errors.Is(err, klnmf.ErrOption) {
		t.Errorf("names with no start gave %v", err)
	}
}

// The newborn stands for other rows than the name did, however alike the two shapes are.
func TestARebornComponentLosesItsNameThoughItsShapeIsClose(t *testing.T) {
	t.Parallel()
	h := rows([]float64{8, 2, 0, 0, 0}, []float64{0, 0, 8, 2, 0})
	old := newModel(t, repeated(1000, 10, 0.001), h, klnmf.ModelOptions{ComponentNames: []string{"smoking", "ageing"}})
	l := goOn(t, old, klnmf.LearnerOptions{})
	m := inOrder(t, l, repeated(100, 0, 0, 80, 20, 20), 100)
	born := m.H().Row(1)
	if !slices.Equal(l.Rebirths(), []int{0, 1}) || !align.SameShape(born, h.Row(1)) {
		t.Fatalf("the second component is %v, after the rebirths %v", born, l.Rebirths())
	}
	if got := m.Options().ComponentNames; !slices.Equal(got, []string{"smoking", ""}) {
		t.Errorf("the names are %q", got)
	}
}

// The second component has no counts, so merging it away would lose nothing. But nothing is to be gained either.
func TestRowsThatFitExactlyCauseNoRebirth(t *testing.T) {
	t.Parallel()
	h, names := rows([]float64{0, 0, 1}, []float64{0, 0, 1}), []string{"used", "idle"}
	old := newModel(t, repeated(400, 10, 1e-15), h, klnmf.ModelOptions{ComponentNames: names})
	l := goOn(t, old, klnmf.LearnerOptions{})
	got := inOrder(t, l, repeated(20, 0, 0, 10), 20).Options().ComponentNames
	if !slices.Equal(got, names) || slices.Max(l.Rebirths()) > 0 {
		t.Errorf("the names are %q, after the rebirths %v", got, l.Rebirths())
	}
}

func TestDroppingAndAdding(t *testing.T) {
	t.Parallel()
	x := repeated(50, 6, 2, 2)
	m := must(fit(t, x, 1, options{}).Model(nil, []string{"a", "b", "c"}))
	m = must(must(must(m.WithRows(nil, nil)).WithColumns([]string{"c", "z", "a"})).WithComponents([]int{-1, 0}))
	e, h := m.Evidence(), m.H()
	near(t, "the counts left", e.Components[1], 8, 1e-6)
	near(t, "a over c", h.At(1, 2)/h.At(1, 0), 3, 1e-6)
	if e.Rows != 50 || e.Components[0] != 0 || h.At(1, 1) != 0 || slices.Max(h.Row(0)) != 0 {
		t.Errorf("got %+v and %v", e, h)
	}
}

func TestBadChangesAreRefused(t *testing.T) {
	t.Parallel()
	m, _ := wholeModel(t)
	bare := newModel(t, nil, rows([]float64{1, 2}), klnmf.ModelOptions{})
	refusal := func(_ *model, err error) error { return err }
	for k, c := range [][2]error{
		{refusal(m.WithOptions(klnmf.ModelOptions{ColLabels: []string{"one"}})), klnmf.ErrShape},
		{refusal(m.WithOptions(klnmf.ModelOptions{FixH: []int{3}})), klnmf.ErrOption},
		{refusal(m.WithRows(rows([]float64{1, 2}), nil)), klnmf.ErrShape},
		{refusal(m.WithRows(rows([]float64{1, 2, -3}), nil)), klnmf.ErrNegative},
		{refusal(m.WithColumns(nil)), klnmf.ErrShape},
		{refusal(m.WithColumns([]string{})), klnmf.ErrShape},
		{refusal(m.WithColumns([]string{"COL1", "other"})), klnmf.ErrShape},
		{refusal(m.WithOptions(klnmf.ModelOptions{MinVolume: -1})), klnmf.ErrOption},
		{refusal(m.WithColumns([]string{"col1", "col1"})), klnmf.ErrShape},
		{refusal(bare.WithColumns([]string{"a"})), klnmf.ErrOption},
		{refusal(m.WithComponents([]int{0, 0})), klnmf.ErrShape},
		{refusal(m.WithComponents([]int{-2})), klnmf.ErrShape},
		{refusal(m.WithComponents(nil)), klnmf.ErrShape},
		{refusal(m.WithThreads(-1)), klnmf.ErrOption},
		{refusal(new(model).WithOptions(klnmf.ModelOptions{})), klnmf.ErrEmpty},
	} {
		if !errors.Is(c[0], c[1]) {
			t.Errorf("case %d gave %v, want %v", k, c[0], c[1])
		}
	}
}
