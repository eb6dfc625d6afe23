package klnmf_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
)

// worstCosine returns that of the true component which is matched worst.
func worstCosine(found, truth *dense) float64 {
	rank, _ := truth.Dims()
	best := make([]float64, rank)
	for k := range rank {
		for l := range rank {
			best[k] = max(best[k], cosine(found.Row(l), truth.Row(k)))
		}
	}
	return slices.Min(best)
}

func TestMinVolumeFindsOverlappingComponents(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	rng := dataset.Rand(1)
	w, h := dataset.Thin(rng, dataset.Uniform(rng, 150, 3), 0.5), scaled(plus(dataset.Uniform(rng, 3, 40), 0.3), 300)
	for name, x := range map[string]*dense{"exact": dataset.Product(w, h), "counts": dataset.Poisson(rng, dataset.Product(w, h))} {
		choice, err := klnmf.ChooseMinVolume(t.Context(), x, 3, options{})
		if err != nil {
			t.Fatal(err)
		}
		plain, least := fit(t, x, 3, options{}), fit(t, x, 3, options{PenaltyH: choice.MinVolume})
		if before, after := math.Acos(worstCosine(plain.H, h)), math.Acos(worstCosine(least.H, h)); after > before/2 || least.Status != klnmf.Converged {
			t.Errorf("%s: the worst angle went from %v to %v, and the fit is %v", name, before, after, least.Status)
		}
		budget := plain.Divergence - fit(t, x, 4, options{}).Divergence
		if choice.Plain != plain.Divergence || choice.Divergence != least.Divergence || name == "counts" && choice.Divergence-choice.Plain > budget {
			t.Errorf("%s: it chose %+v, and the fits have %v and %v", name, choice, plain.Divergence, least.Divergence)
		}
	}
}

func TestMinVolumeRefusals(t *testing.T) {
	t.Parallel()
	x := dataset.Counts(dataset.Rand(1), 9, 8, 2, 5)
	for _, weight := range []float64{-1, math.NaN(), math.Inf(1)} {
		if _, err := klnmf.Fit(t.Context(), x, 2, options{PenaltyH: klnmf.MinVolume{Weight: weight}}); !errors.As(err, new(*klnmf.OptionError)) {
			t.Errorf("a weight of %v: %v", weight, err)
		}
	}
	for _, o := range []options{{PenaltyH: klnmf.MinVolume{}}, {Solver: klnmf.CCD}, {ExactZeros: true}, {Target: 1}} {
		if _, err := klnmf.ChooseMinVolume(t.Context(), x, 2, o); !errors.As(err, new(*klnmf.OptionError)) {
			t.Errorf("%+v: %v", o, err)
		}
	}
}

// What a fixed component costs is not what one more component would gain.
func TestMinVolumeBudgetIgnoresAGivenStart(t *testing.T) {
	t.Parallel()
	rng := dataset.Rand(3)
	x := dataset.Counts(rng, 60, 30, 3, 50)
	budget := fit(t, x, 3, options{}).Divergence - fit(t, x, 4, options{}).Divergence
	choice, err := klnmf.ChooseMinVolume(t.Context(), x, 3, options{H0: dataset.Uniform(rng, 2, 30), FixH: []int{0, 1}})
	if err != nil || choice.MinVolume.Weight > 2*budget || choice.MinVolume.Weight == 0 {
		t.Errorf("got %+v and %v, with a budget of %v", choice, err, budget)
	}
}
