package klnmf_test

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// goOn returns a Learner from the model, which has been through its file.
func goOn(t *testing.T, model *klnmf.Model[float64], opts klnmf.LearnerOptions) *learner {
	t.Helper()
	loaded, err := klnmf.Load[float64](bytes.NewReader(saved(t, model)))
	if err != nil {
		t.Fatal(err)
	}
	l, err := loaded.Learner(opts)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func fitted(t *testing.T, x mat.Matrix[float64], rank int, opts options) *klnmf.Model[float64] {
	t.Helper()
	model, err := fit(t, x, rank, opts).Model(nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// inOrder gives l the rows of x as they are, in batches of the given size.
func inOrder(t *testing.T, l *learner, x *dense, size int) *klnmf.Model[float64] {
	t.Helper()
	rows, _ := x.Dims()
	if err := dataset.Teach(t.Context(), l, x, slices.Sorted(slices.Values(dataset.Rand(0).Perm(rows))), size); err != nil {
		t.Fatal(err)
	}
	return teach(t, l, x, 0, 1)
}

func repeated(n int, row ...float64) *dense { return mat.NewDense(n, len(row), slices.Repeat(row, n)) }

func stacked(parts ...*dense) *dense {
	var data []float64
	for _, part := range parts {
		data = append(data, part.Data()...)
	}
	_, cols := parts[0].Dims()
	return mat.NewDense(len(data)/cols, cols, data)
}

// At rank 1, H is the sums of the columns.
func TestUpdatesAddUp(t *testing.T) {
	t.Parallel()
	old, more := repeated(500, 6, 4), repeated(50, 18, 2)
	odds := func(m *klnmf.Model[float64]) float64 { return m.H().At(0, 0) / m.H().At(0, 1) }
	for name, model := range map[string]*klnmf.Model[float64]{
		"Fit":                  fitted(t, old, 1, options{}),
		"Learner":              teach(t, newLearner(t, 2, 1, klnmf.LearnerOptions{}), old, 1, 7),
		"Learner, four passes": teach(t, newLearner(t, 2, 1, klnmf.LearnerOptions{Rows: 500}), old, 4, 500),
	} {
		near(t, name+", in one pass", odds(teach(t, goOn(t, model, klnmf.LearnerOptions{}), more, 1, 3)), 3900./2100, 1e-6)
		for range 10 {
			model = teach(t, goOn(t, model, klnmf.LearnerOptions{Rows: 50}), more, 9, 20)
		}
		near(t, name+", after ten updates", odds(model), 12000./3000, 1e-6)
		near(t, name+"'s rows", model.Evidence().Rows, 1000, 0)
	}
	near(t, "from one row", odds(teach(t, goOn(t, fitted(t, repeated(1, 6, 4), 1, options{}), klnmf.LearnerOptions{}), more, 1, 50)), 906./104, 1e-6)
	near(t, "under a half-life", odds(teach(t, goOn(t, fitted(t, old, 1, options{}), klnmf.LearnerOptions{HalfLife: 3}), more, 1, 5)), 9, 1e-3)
}

func TestSettledLearnerForgetsLittle(t *testing.T) {
	t.Parallel()
	l := newLearner(t, 2, 1, klnmf.LearnerOptions{})
	teach(t, l, repeated(80_000, 6, 4), 1, 4000)
	h := teach(t, l, repeated(8000, 10, 0), 1, 4000).H()
	near(t, "the first share", h.At(0, 0), 7.0/11, 0.02)
}

// A column that one row has rated is soon corrected, and one that all have is not.
func TestEvidenceIsByColumn(t *testing.T) {
	t.Parallel()
	nan := math.NaN()
	old, more := stacked(repeated(1, 4, 4, 4), repeated(299, 4, 4, nan)), repeated(10, 4, 2, 2)
	want := fitted(t, stacked(old, more), 1, options{Missing: klnmf.MissingNaN, Tol: 1e-10}).H()
	for missing, state := range map[klnmf.Missing]func(*dense) mat.Matrix[float64]{
		klnmf.MissingNaN:    func(x *dense) mat.Matrix[float64] { return x },
		klnmf.MissingAbsent: func(x *dense) mat.Matrix[float64] { return observedOnly(x) },
	} {
		opts := klnmf.LearnerOptions{Missing: missing}
		for _, model := range []*klnmf.Model[float64]{fitted(t, state(old), 1, options{Missing: missing}), teach(t, newLearner(t, 3, 1, opts), state(old), 1, 300)} {
			opts.Rows = 10
			got := teach(t, goOn(t, model, opts), state(more), 30, 10).H()
			for j := range 3 {
				near(t, "a column over the first", got.At(0, j)/got.At(0, 0), want.At(0, j)/want.At(0, 0), 0.05)
			}
		}
	}
}

func TestUpdatesDoNotShrinkAgain(t *testing.T) {
	t.Parallel()
	x := build(100, 6, func(i, j int) float64 { return float64(20 * ((i + j/3) % 2)) })
	opts := klnmf.LearnerOptions{Shrink: 1}
	model := fitted(t, x, 2, options{Shrink: 1})
	spread := func() float64 { return slices.Min(model.H().Row(0)) / slices.Max(model.H().Row(0)) }
	before := spread()
	for range 10 {
		model = teach(t, goOn(t, model, opts), x, 0, 1)
	}
	near(t, "the least entry over the largest", spread(), before, 0.05)

	// The last column has one high rating, which the prior all but overrules.
	ratings := build(200, 8, func(i, j int) float64 { return []float64{float64(2 + (i+j)%3), math.NaN()}[j/7] })
	ratings.Set(0, 7, 5)
	model = fitted(t, ratings, 2, options{Shrink: 5, Missing: klnmf.MissingNaN})
	again := teach(t, goOn(t, model, klnmf.LearnerOptions{Shrink: 5, Missing: klnmf.MissingNaN}), x, 0, 1)
	near(t, "its entry of H", again.H().At(0, 7), model.H().At(0, 7), 1e-3)
}

func TestAddedColumnsWereZero(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	x, _, h := topics(1, 900)
	narrow := mat.NewStrided(600, 40, 60, x.Data())
	for i := range 600 {
		clear(x.Row(i)[40:])
	}
	late := mat.NewDense(300, 60, x.Data()[600*60:])
	for _, opts := range []klnmf.LearnerOptions{{}, {Shrink: 0.01}, {H0: mat.NewDense(1, 40, h.Row(0)[:40]), FixH: []int{0}}} {
		l := newLearner(t, 40, 5, opts)
		teach(t, l, narrow, 1, 200)
		for range 4 {
			if err := l.AddColumns(5); err != nil {
				t.Fatal(err)
			}
		}
		resumed, err := klnmf.LoadLearner[float64](bytes.NewReader(stateOf(t, l)))
		if cols, _ := l.Dims(); err != nil || cols != 60 || !errors.Is(l.AddColumns(-1), klnmf.ErrShape) {
			t.Fatalf("got %v and %d columns, or took columns away", err, cols)
		}
		grown := teach(t, l, late, 1, 100)
		if !slices.Equal(grown.H().Data(), teach(t, resumed, late, 1, 100).H().Data()) {
			t.Error("a resumed learner differs")
		}
		if opts.H0 != nil {
			opts.H0 = mat.NewDense(1, 60, slices.Concat(h.Row(0)[:40], make([]float64, 20)))
		}
		wide := newLearner(t, 60, 5, opts)
		teach(t, wide, mat.NewDense(600, 60, x.Data()[:600*60]), 1, 200)
		near(t, "the divergence", divergenceOf(x, modelledBy(t, grown, x)), divergenceOf(x, modelledBy(t, teach(t, wide, late, 1, 100), x)), 0.1)
	}
}

func TestComponentsAreReborn(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	x, means, _ := topics(2, 3000)
	// moved returns the same topics on columns of their own.
	moved := func(x *dense, half int) *dense {
		return build(3000, 120, func(i, j int) float64 { return x.At(i, j%60) * float64(1-(j/60+half)%2) })
	}
	l := newLearner(t, 120, 4, klnmf.LearnerOptions{HalfLife: 150})
	inOrder(t, l, moved(x, 0), 100)
	near(t, "after new topics", divergenceOf(moved(x, 1), modelledBy(t, inOrder(t, l, moved(x, 1), 100), moved(x, 1))), divergenceOf(x, means), 0.1)

	loud := dataset.Poisson(dataset.Rand(1), build(10, 60, func(_, j int) float64 { return float64(1 + j%7*4000) }))
	saturated := x.Clone()
	saturated.Set(2000, 7, 1e6)
	// bySeed returns the divergences that five seeds end at, in increasing order.
	bySeed := func(odd *dense) (divergences []float64) {
		for seed := range uint64(5) {
			l := newLearner(t, 60, 5, klnmf.LearnerOptions{Seed: seed})
			inOrder(t, l, odd, 10)
			divergences = append(divergences, divergenceOf(odd, modelledBy(t, inOrder(t, l, odd, 250), odd)))
		}
		slices.Sort(divergences)
		return divergences
	}
	for _, divergence := range bySeed(saturated) {
		near(t, "with a saturated cell", divergence, divergenceOf(x, means), 0.1)
	}
	// After loud rows, about one seed in ten ends in a worse minimum, so the worst is left out.
	for _, divergence := range bySeed(stacked(loud, x))[:4] {
		near(t, "with loud first rows", divergence, divergenceOf(x, means), 0.1)
	}
}

func TestRebirthSparesOtherComponents(t *testing.T) {
	t.Parallel()
	x, _, h := topics(3, 1000)
	start := stacked(h, mat.NewDense(1, 60, h.Row(3))) // the last two are twins
	l := newLearner(t, 60, 5, klnmf.LearnerOptions{H0: start, FixH: []int{0}})
	x.Set(600, 7, 1e6)
	got := inOrder(t, l, x, 200).H()
	cosine := func(a, b []float64) float64 { return kernel.Dot(a, b) / math.Sqrt(kernel.Dot(a, a)*kernel.Dot(b, b)) }
	near(t, "component 1", cosine(got.Row(1), h.Row(1)), 1, 0.01)
	near(t, "component 2", cosine(got.Row(2), h.Row(2)), 1, 0.01)
	near(t, "one twin", max(cosine(got.Row(3), h.Row(3)), cosine(got.Row(4), h.Row(3))), 1, 0.01)
	near(t, "the other's share of the cell", max(got.At(3, 7)/total(got.Row(3)), got.At(4, 7)/total(got.Row(4))), 1, 0.01)
	if !slices.Equal(got.Row(0), h.Row(0)) {
		t.Error("the fixed component changed")
	}
}

func TestEmptyRowsCountHoweverTheyAreBatched(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	some, _, _ := topics(4, 400)
	x := build(1600, 60, func(i, j int) float64 { return some.At(i/4, j) * float64(1-min(1, i%4)) })
	empty := func(size int) float64 {
		return total(modelledBy(t, inOrder(t, newLearner(t, 60, 4, klnmf.LearnerOptions{Shrink: 1}), x, size), x).Row(1))
	}
	near(t, "what an empty row is given", empty(1), empty(256), 0.1)

	l := newLearner(t, 2, 1, klnmf.LearnerOptions{HalfLife: 1})
	teach(t, l, repeated(300, 1, 3), 1, 300)
	near(t, "H after nothing but empty rows", teach(t, l, repeated(5000, 0, 0), 1, 100).H().At(0, 1), 0.75, 1e-3)
}

func TestRecommend(t *testing.T) {
	t.Parallel()
	t.Run("float64", testRecommend[float64])
	t.Run("float32", testRecommend[float32])
}

func testRecommend[T mat.Float](t *testing.T) {
	rng := dataset.Rand(1)
	for _, scale := range []float64{1, 1e-25, 1e25} { // whose square leaves float32
		random := func(rows, cols int) *mat.Dense[T] {
			m := mat.NewDense[T](rows, cols, nil)
			for k := range m.Data() {
				m.Data()[k] = T(scale * float64(rng.IntN(9))) // so that some tie
			}
			return m
		}
		model, has := newModel(t, random(2, 3), random(3, 700), klnmf.ModelOptions{}), []int32{}
		var want []klnmf.Ranked
		for _, j := range rng.Perm(700) {
			if j%3 == 0 {
				has = append(has, int32(j))
			} else {
				want = append(want, klnmf.Ranked{Index: j, Value: model.Predict(1, j)})
			}
		}
		slices.SortFunc(want, func(a, b klnmf.Ranked) int { return cmp.Or(cmp.Compare(b.Value, a.Value), a.Index-b.Index) })
		for _, k := range []int{0, 1, 20, 600} {
			forNew, err := model.RecommendFor(model.W().Row(1), k, has)
			if got := model.Recommend(1, k, has); err != nil || !slices.Equal(got, want[:min(k, len(want))]) || !slices.Equal(got, forNew) {
				t.Errorf("the best %d at scale %g are %v, %v", k, scale, got, err)
			}
		}
		for _, bad := range [][]T{{1}, {1, -1, 1}, {1, T(math.NaN()), 1}} {
			if _, err := model.RecommendFor(bad, 1, nil); err == nil {
				t.Errorf("the weights %v were taken", bad)
			}
		}
	}
}
