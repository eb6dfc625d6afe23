package klnmf_test

import (
	"bytes"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// cohort returns counts of the dispersion a, and the factors that they were drawn around.
func cohort(seed uint64, rows, rank int, a float64) (x, w, h *dense) {
	rng := dataset.Rand(seed)
	w, h = dataset.Cohort(rng, rows, 48, rank)
	return dataset.Dispersed(rng, dataset.Product(w, h), a), w, h
}

func estimateWeights(t *testing.T, x mat.Matrix[float64], rank int, opts options) *klnmf.Weights {
	t.Helper()
	opts.Tol = 1e-4
	weights, err := klnmf.EstimateWeights(t.Context(), x, rank, opts)
	if err != nil {
		t.Fatal(err)
	}
	return weights
}

func TestAWeightCountsALineSoManyTimes(t *testing.T) {
	t.Parallel()
	x, picks := dataset.Counts(dataset.Rand(1), 4, 4, 1, 20), []int{0, 1, 1, 1, 2, 3}
	repeated := build(6, 6, func(i, j int) float64 { return x.At(picks[i], picks[j]) })
	weights := &klnmf.Weights{Rows: []float64{1, 3, 1, 1}, Cols: []float64{1, 3, 1, 1}}
	eachSolver(t, func(t *testing.T, solver klnmf.Solver) {
		got, want := fit(t, x, 1, options{Solver: solver, Weights: weights, Tol: 1e-9}), fit(t, repeated, 1, options{Tol: 1e-9})
		near(t, "the divergence", got.Divergence, want.Divergence, 1e-5)
		for i, row := range picks {
			for j, col := range picks {
				near(t, "a prediction", modelOf(t, got).Predict(row, col), modelOf(t, want).Predict(i, j), 1e-3)
			}
		}
	})
}

func TestDispersionIsMeasured(t *testing.T) {
	t.Parallel()
	for seed, a := range []float64{0.01, 0.1} {
		x, _, _ := cohort(uint64(seed), 80, 4, a)
		gaps := withGaps(1, x, 0.1)
		for _, weights := range []*klnmf.Weights{
			estimateWeights(t, x, 4, options{}), estimateWeights(t, dataset.Sparse(x), 4, options{}),
			estimateWeights(t, gaps, 4, options{Missing: klnmf.MissingNaN}), estimateWeights(t, observedOnly(gaps), 4, options{Missing: klnmf.MissingAbsent}),
		} {
			near(t, "the dispersion", weights.Dispersion, a, 0.3)
		}
	}
}

func TestPoissonCountsGetNoWeights(t *testing.T) {
	t.Parallel()
	for seed := range seeds(5) {
		x, _, _ := cohort(seed, 80, 4, 0)
		for _, x := range []mat.Matrix[float64]{x, dataset.Sparse(dataset.Counts(dataset.Rand(seed), 80, 200, 4, 0.3))} {
			weights := estimateWeights(t, x, 4, options{})
			if !reflect.DeepEqual(weights, new(klnmf.Weights)) {
				t.Fatalf("seed %d: a dispersion of %v", seed, weights.Dispersion)
			}
			if got, want := fit(t, x, 4, options{Weights: weights, MaxIter: 5}), fit(t, x, 4, options{MaxIter: 5}); !reflect.DeepEqual(got, want) {
				t.Errorf("seed %d: the zero Weights changed the fit", seed)
			}
		}
	}
}

func TestWeightsKeepLoudRowsFromTakingComponents(t *testing.T) {
	t.Parallel()
	rng := dataset.Rand(3)
	w, h := dataset.Cohort(rng, 100, 48, 5)
	for i := range 4 { // four rows of one component, each as large as all the rest
		copy(w.Row(i), []float64{3e5, 0, 0, 0, 0})
	}
	x := dataset.Dispersed(rng, dataset.Product(w, h), 0.1)
	worst := func(opts options) float64 {
		found, least := fit(t, x, 5, opts).H, 1.0
		for l := range 5 {
			best := 0.0
			for k := range 5 {
				best = max(best, cosine(h.Row(l), found.Row(k)))
			}
			least = min(least, best)
		}
		return least
	}
	if plain, weighted := worst(options{}), worst(options{Weights: estimateWeights(t, x, 5, options{})}); plain > 0.9 || weighted < 0.97 {
		t.Errorf("the worst cosine with a true component is %v, and %v without weights", weighted, plain)
	}
}

func TestStoredModelTransformsAsTheWeightedFitDid(t *testing.T) {
	t.Parallel()
	x, _, _ := cohort(4, 40, 3, 0.1)
	weights := estimateWeights(t, x, 3, options{})
	for _, opts := range []options{{}, {Shrink: 0.5}, {L2W: 1, L2H: 1}} {
		opts.Weights, opts.Tol = weights, 1e-9
		res := fit(t, x, 3, opts)
		model, err := klnmf.Load[float64](bytes.NewReader(saved(t, modelOf(t, res))))
		if err != nil {
			t.Fatal(err)
		}
		sameFactors(t, "the rows again", pointOf(transform(t, model, x), res.H), pointOf(res.W, res.H), 1e-4)
	}
}

func TestResampleHasTheDispersion(t *testing.T) {
	t.Parallel()
	const draws = 20000
	for _, mean := range []float64{2, 500} {
		for _, a := range []float64{0.02, 2} {
			drawn, err := klnmf.ResampleDispersed(mat.NewDense(1, draws, slices.Repeat([]float64{mean}, draws)), a, 1)
			if err != nil {
				t.Fatal(err)
			}
			var sum, squares float64
			for _, v := range drawn.(*dense).Data() {
				sum, squares = sum+v, squares+(v-mean)*(v-mean)
			}
			near(t, "the mean", sum/draws, mean, 0.04)
			near(t, "the variance", squares/draws, mean+a*mean*mean, 0.1)
		}
	}
}

func TestBadWeightsAreRefused(t *testing.T) {
	t.Parallel()
	x := rows([]float64{1, 2}, []float64{3, 1e10})
	for _, c := range []struct {
		weights klnmf.Weights
		want    error
	}{
		{klnmf.Weights{Rows: []float64{1}}, klnmf.ErrOption},
		{klnmf.Weights{Rows: []float64{1, 0}}, klnmf.ErrOption},
		{klnmf.Weights{Cols: []float64{math.NaN(), 1}}, klnmf.ErrOption},
		{klnmf.Weights{Dispersion: -1}, klnmf.ErrOption},
		{klnmf.Weights{Cols: []float64{1, 1e300}}, klnmf.ErrRange},
	} {
		if _, err := klnmf.Fit(t.Context(), x, 1, options{Weights: &c.weights}); !errors.Is(err, c.want) {
			t.Errorf("%+v: %v", c.weights, err)
		}
	}
	_, err := klnmf.Fit(t.Context(), x, 1, options{Weights: &klnmf.Weights{Rows: []float64{4, 4}}, H0: rows([]float64{1, 0}), FixH: []int{0}})
	checkEntryError(t, err, klnmf.ErrUnreachable, "X[0,1] = 2:")
}

// The row's weight of 100 is not part of what the warning says was predicted.
func TestWarningsAreInTheUnitsOfX(t *testing.T) {
	t.Parallel()
	x := rows([]float64{1, 50}, []float64{50, math.NaN()})
	res := fit(t, x, 1, options{Missing: klnmf.MissingNaN, Weights: &klnmf.Weights{Rows: []float64{1, 100}}})
	var wild *klnmf.EntryError
	if len(res.Warnings) != 1 || !errors.As(res.Warnings[0], &wild) {
		t.Fatalf("the warnings are %v", res.Warnings)
	}
	near(t, "the wild prediction", wild.Value, res.W.At(1, 0)*res.H.At(0, 1), 1e-12)
}
