package klnmf_test

import (
	"errors"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// collapsed returns the components that a fit warns of.
func collapsed[T mat.Float](res *klnmf.Result[T]) []int {
	var warning interface{ Components() []int }
	if err := errors.Join(res.Warnings...); errors.Is(err, klnmf.ErrCollapsed) && errors.As(err, &warning) {
		return warning.Components()
	}
	return nil
}

func TestCollapsedFitsAreWarnedOf(t *testing.T) {
	t.Parallel()
	rng := dataset.Rand(1)
	w, h := dataset.Parts(rng, 60, 40, 4, 0.3, 0.5)
	x := dataset.Poisson(rng, dataset.Product(w, h))
	for name, c := range map[string]struct {
		opts options
		want int
	}{
		"plain":            {options{}, 0},
		"mild penalties":   {options{L1W: 0.1, L1H: 0.1, L2W: 0.1, L2H: 0.1}, 0},
		"mild shrinkage":   {options{Shrink: 1}, 0},
		"strong ℓ1":        {options{L1W: 1e4, L1H: 1e4}, 3},
		"strong ℓ2":        {options{L2W: 1e5, L2H: 1e5}, 4},
		"strong shrinkage": {options{Shrink: 1e4}, 4},
		"a fixed one":      {options{Shrink: 1e4, H0: h.SliceRows(0, 1), FixH: []int{0}}, 3},
	} {
		for _, got := range [][]int{collapsed(fit(t, x, 4, c.opts)), collapsed(fit(t, dataset.As[float32](dataset.Sparse(x)), 4, c.opts))} {
			if len(got) != c.want {
				t.Errorf("%s: it warns of %v", name, got)
			}
		}
	}
}

func TestSoundFitsAreNotCalledCollapsed(t *testing.T) {
	t.Parallel()
	rng := dataset.Rand(2)
	spectra := dataset.Product(dataset.Thin(rng, dataset.Uniform(rng, 80, 3), 0.5), scaled(plus(dataset.Uniform(rng, 3, 40), 4), 1000))
	res := fit(t, spectra, 3, options{PenaltyH: klnmf.MinVolume{Weight: 1}})
	if alike := cosine(res.H.Row(0), res.H.Row(1)); alike < 0.99 || collapsed(res) != nil {
		t.Errorf("spectra with a cosine of %v got %v", alike, res.Warnings)
	}

	uneven := rows([]float64{1e9, 1e9, 0, 0}, []float64{0, 0, 5, 3})
	if res := fit(t, uneven, 2, options{L1W: 1e-3, L1H: 1e-3}); collapsed(res) != nil {
		t.Errorf("a small block got %v", res.Warnings)
	}
	if res := fit(t, repeated(5, 1, 2, 3), 2, options{}); collapsed(res) != nil {
		t.Errorf("a fit without penalties got %v", res.Warnings)
	}
}
