package klnmf_test

import (
	"math"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

func TestScoreIsEachRowsDivergence(t *testing.T) {
	t.Parallel()
	x, _, _ := topics(1, 80)
	gappy := withGaps(2, x, 0.3)
	for name, c := range map[string]struct {
		x     mat.Matrix[float64]
		whole *dense
		opts  options
	}{
		"dense":     {x, x, options{}},
		"sparse":    {dataset.Sparse(x), x, options{L1W: 0.1, L1H: 0.1}},
		"NaN":       {gappy, gappy, options{Missing: klnmf.MissingNaN, Shrink: 0.5}},
		"NaN, held": {dataset.Sparse(gappy), gappy, options{Missing: klnmf.MissingNaN}},
		"absent":    {observedOnly(gappy), gappy, options{Missing: klnmf.MissingAbsent}},
	} {
		m := must(fitted(t, c.x, 4, c.opts).WithThreads(2))
		w, got, err := m.Score(t.Context(), c.x)
		if err != nil {
			t.Fatal(err)
		}
		y := dataset.Product(w, m.H())
		for i := range got {
			near(t, name, got[i], divergenceOf(rows(c.whole.Row(i)), rows(y.Row(i))), 1e-9)
		}
	}
}

func TestScoreOfWeightedRowsAddsUpToTheFits(t *testing.T) {
	t.Parallel()
	x, _, _ := cohort(1, 100, 3, 0.1)
	res := fit(t, x, 3, options{Weights: estimateWeights(t, x, 3, options{}), Tol: 1e-9})
	_, each, err := must(res.Model(nil, nil)).Score(t.Context(), dataset.Sparse(x))
	sum := 0.0
	for _, d := range each {
		sum += d
	}
	if near(t, "the sum", sum, res.Divergence, 1e-5); err != nil {
		t.Error(err)
	}
}

func TestScoreFindsAnomalies(t *testing.T) {
	t.Parallel()
	x, _, _ := topics(1, 200)
	m := fitted(t, x, 4, options{})
	slices.Reverse(x.Row(70))
	if _, got, _ := m.Score(t.Context(), x); slices.Index(got, slices.Max(got)) != 70 {
		t.Errorf("the odd row has %v, and another %v", got[70], slices.Max(got))
	}
	m = newModel(t, nil, rows([]float64{1, 0}), klnmf.ModelOptions{})
	if _, got, err := m.Score(t.Context(), rows([]float64{3, 0}, []float64{3, 1})); err != nil || got[0] > 1e-12 || !math.IsInf(got[1], 1) {
		t.Errorf("a count that cannot be gave %v and %v", got, err)
	}
}
