package klnmf_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/internal/testing/reference"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

func modelOf[T mat.Float](t testing.TB, res *klnmf.Result[T]) *klnmf.Model[T] {
	t.Helper()
	m, err := res.Model(nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func newModel[T mat.Float](t testing.TB, w, h *mat.Dense[T], opts klnmf.ModelOptions) *klnmf.Model[T] {
	t.Helper()
	m, err := klnmf.NewModel(w, h, opts)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func transform[T mat.Float](t testing.TB, m *klnmf.Model[T], x mat.Matrix[T]) *mat.Dense[T] {
	t.Helper()
	w, err := m.Transform(t.Context(), x)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func TestTransformMatchesFit(t *testing.T) {
	t.Parallel()
	counts := dataset.Counts(dataset.Rand(1), 60, 45, 5, 2)
	gaps := withGaps(2, counts, 0.2)
	for _, c := range []struct {
		x    mat.Matrix[float64]
		opts options
	}{
		{counts, options{}},
		{dataset.Sparse(counts), options{L1W: 1, L2W: 0.5, L1H: 1}},
		{gaps, options{Missing: klnmf.MissingNaN}},
		{dataset.Sparse(gaps), options{Missing: klnmf.MissingNaN, L2W: 1, L2H: 1}},
		{observedOnly(gaps), options{Missing: klnmf.MissingAbsent}},
	} {
		p := problemOf(c.x, c.opts)
		if c.opts.Missing != klnmf.MissingNone {
			p = problemOf(gaps, c.opts)
		}
		res := fit(t, c.x, 5, c.opts)
		near(t, "divergence", p.Divergence(pointOf(transform(t, modelOf(t, res), c.x), res.H)), res.Divergence, 1e-3)
		x32 := dataset.As[float32](c.x)
		single := fit(t, x32, 5, c.opts)
		near(t, "float32 divergence", p.Divergence(pointOf(transform(t, modelOf(t, single), x32), single.H)), single.Divergence, 1e-3)
	}
}

// The problem is convex, so the KKT conditions prove each row optimal. The cases
// include rows with fewer entries than components, repeated and zero components,
// and entries of very different sizes.
func TestTransformIsOptimal(t *testing.T) {
	t.Parallel()
	for seed := range uint64(300) {
		rng := dataset.Rand(seed)
		rank, cols := 1+rng.IntN(25), 1+rng.IntN(40)
		h, x := dataset.Thin(rng, dataset.Uniform(rng, rank, cols), 0.3+rng.Float64()), dataset.Thin(rng, dataset.Uniform(rng, 4, cols), rng.Float64())
		for _, m := range []*dense{h, x} {
			power, size := float64(1+rng.IntN(6)), math.Pow(10, float64(rng.IntN(41)-20))
			for k, v := range m.Data() {
				m.Data()[k] = size * math.Pow(v, power)
			}
		}
		copy(h.Row(0), h.Row(rng.IntN(rank)))
		o := options{L1W: float64(seed % 2), L2W: float64(seed % 3)}
		z := pointOf(transform(t, newModel(t, nil, h, klnmf.ModelOptions{L1W: o.L1W, L2W: o.L2W}), x), h)
		p := problemOf(x, o)
		for j, column := range z.H.T() {
			for i := 0; i < 4 && slices.Max(column) == 0; i++ {
				p.X[i][j] = 0
			}
		}
		g, denominator := p.Gradient(z), p.Denominator(z)
		for i, row := range z.W {
			for l, w := range row {
				if bound := 1e-6 * (denominator[i][l] + o.L1W + o.L2W*w); !(g[i][l] >= -bound && (g[i][l] <= bound || w == 0)) {
					t.Fatalf("seed %d: W[%d,%d] = %g has the gradient %g, against %g", seed, i, l, w, g[i][l], denominator[i][l])
				}
			}
		}
	}
}

func TestTransformRowsAreIndependent(t *testing.T) {
	t.Parallel()
	x := dataset.Counts(dataset.Rand(1), 70, 30, 4, 1)
	m := modelOf(t, fit(t, x, 4, options{}))
	all := transform(t, m, x)
	var group sync.WaitGroup
	for i := range 70 {
		group.Add(1)
		go func() {
			defer group.Done()
			one, err := m.Transform(t.Context(), dataset.Sparse(mat.NewDense(1, 30, x.Row(i))))
			if err != nil || !slices.Equal(one.Row(0), all.Row(i)) {
				t.Errorf("row %d alone differs from the batch, or failed with %v", i, err)
			}
		}()
	}
	group.Wait()
}

func TestTransformIgnoresColumnsEmptyInTraining(t *testing.T) {
	t.Parallel()
	m := modelOf(t, fit(t, rows([]float64{1, 0, 2}, []float64{3, 0, 1}), 2, options{}))
	w := transform(t, m, rows([]float64{2, 0, 5}, []float64{2, 9, 5}, []float64{0, 9, 0}))
	if !slices.Equal(w.Row(0), w.Row(1)) || slices.Max(w.Row(0)) == 0 || slices.Max(w.Row(2)) != 0 {
		t.Errorf("got %v", w.Data())
	}
}

// A component may lie almost wholly in a row's gaps, and the rest still counts.
func TestGapsThatHoldNearlyAllTheMass(t *testing.T) {
	t.Parallel()
	x, h := rows([]float64{math.NaN(), 3, 0}, []float64{1, 0, 0}), rows([]float64{1, 1e-20, 2e-20})
	m := newModel(t, nil, h, klnmf.ModelOptions{Missing: klnmf.MissingNaN})
	for _, x := range storages(x) {
		near(t, "Transform's weight", transform(t, m, x).At(0, 0), 1e20, 1e-9)
		near(t, "Fit's weight", fit(t, x, 1, options{Solver: klnmf.MU, Missing: klnmf.MissingNaN, H0: h, FixH: []int{0}}).W.At(0, 0), 1e20, 1e-9)
	}
}

func TestModelErrors(t *testing.T) {
	t.Parallel()
	w, h := rows([]float64{1}), rows([]float64{1e-300, 2e-300})
	m := newModel(t, w, h, klnmf.ModelOptions{})
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	second := func(_ any, err error) error { return err }
	for n, c := range []struct{ got, want error }{
		{second(m.Transform(t.Context(), w)), klnmf.ErrShape},
		{second(m.Transform(t.Context(), nil)), klnmf.ErrEmpty},
		{second(m.Transform(t.Context(), rows([]float64{1, math.NaN()}))), klnmf.ErrNaN},
		{second(m.Transform(t.Context(), rows([]float64{1, 1e300}))), klnmf.ErrRange},
		{second(m.Transform(ended, h)), context.Canceled},
		{second(klnmf.NewModel(h, h, klnmf.ModelOptions{})), klnmf.ErrShape},
		{second(klnmf.NewModel(scaled(w, -1), h, klnmf.ModelOptions{})), klnmf.ErrNegative},
		{second(klnmf.NewModel(w, h, klnmf.ModelOptions{ColLabels: []string{"a"}})), klnmf.ErrShape},
		{second(klnmf.NewModel(w, h, klnmf.ModelOptions{L2W: -1})), klnmf.ErrOption},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("case %d: got %v, want %v", n, c.got, c.want)
		}
	}
}

func TestRankingsAgainstFullSort(t *testing.T) {
	t.Parallel()
	rng := dataset.Rand(1)
	w, h := dataset.Counts(rng, 50, 3, 2, 3), dataset.Counts(rng, 3, 40, 2, 3) // with many ties
	m, z := newModel(t, w, h, klnmf.ModelOptions{}), pointOf(w, h)
	for _, k := range []int{-1, 0, 1, 3, 25, 40, math.MaxInt} {
		for _, c := range []struct {
			got    []klnmf.Ranked
			values []float64
		}{
			{m.TopColumns(1, k), z.H[1]},
			{m.TopRows(2, k), z.W.T()[2]},
			{m.TopPredictions(7, k), reference.Build(50, 40, z.Model)[7]},
		} {
			var want []klnmf.Ranked
			for i, v := range c.values {
				want = append(want, klnmf.Ranked{Index: i, Value: v})
			}
			slices.SortStableFunc(want, func(a, b klnmf.Ranked) int { return int(b.Value - a.Value) })
			if want = want[:max(0, min(k, len(want)))]; !slices.Equal(c.got, want) {
				t.Errorf("top %d = %v, want %v", k, c.got, want)
			}
		}
	}
}

func TestTopics(t *testing.T) {
	t.Parallel()
	w, h := rows([]float64{1, 5, 2}, []float64{1, 5, 0}), rows([]float64{1, 1}, []float64{0, 0}, []float64{1, 3})
	got := newModel(t, w, h, klnmf.ModelOptions{}).Topics()
	if !slices.Equal(got.Component, []int{2, 0, 1}) || !slices.Equal(got.Mass, []float64{8, 4, 0}) ||
		!slices.Equal(got.H.Data(), []float64{0.25, 0.75, 0.5, 0.5, 0.5, 0.5}) ||
		!slices.Equal(dataset.Product(got.W, got.H).Data(), dataset.Product(w, h).Data()) {
		t.Errorf("got %+v with W %v and H %v", got, got.W.Data(), got.H.Data())
	}
}
