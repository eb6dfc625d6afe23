package klnmf_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/internal/testing/reference"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

func TestShrinkageInEverySolver(t *testing.T) {
	t.Parallel()
	rng := dataset.Rand(1)
	counts := dataset.Counts(rng, 14, 11, 3, 4)
	clear(counts.Row(5))
	for name, c := range map[string]struct {
		x *dense
		o options
	}{
		"plain":   {counts, options{}},
		"gaps":    {withGaps(1, counts, 0.3), options{Missing: klnmf.MissingNaN, L1W: 0.1, L2H: 0.2}},
		"fixed H": {counts, options{H0: scaled(dataset.Thin(rng, dataset.Uniform(rng, 1, 11), 0.7), 3), FixH: []int{0}}},
		"fixed W": {counts, options{W0: scaled(dataset.Uniform(rng, 14, 2), 3), FixW: []int{0, 1}}},
	} {
		t.Run(name, func(t *testing.T) {
			o := c.o
			o.Shrink = 2
			want := fit(t, c.x, 3, o).Objective
			eachSolver(t, func(t *testing.T, solver klnmf.Solver) {
				for k, name := range kernelNames() {
					o.Solver, o.Kernel, o.MaxIter = solver, name, 30_000
					x := storages(c.x)[k%2]
					res := fit(t, x, 3, o)
					checkSound(t, x, o, res)
					if near(t, "objective", res.Objective, want, 2e-3); res.Status != klnmf.Converged {
						t.Errorf("%s: %v", name, res.Status)
					}
					x32 := dataset.As[float32](x)
					checkSound(t, x32, o, fit(t, x32, 3, exactly(100, o)))
				}
			})
		})
	}
}

func TestTransformRepeatsShrunkFit(t *testing.T) {
	t.Parallel()
	gappy := withGaps(1, smallCounts(), 0.4)
	copy(gappy.Row(3), slices.Repeat([]float64{math.NaN()}, 20))
	for missing, x := range map[klnmf.Missing]mat.Matrix[float64]{
		klnmf.MissingNone: dataset.Sparse(smallCounts()), klnmf.MissingNaN: gappy, klnmf.MissingAbsent: observedOnly(gappy),
	} {
		res := fit(t, x, 3, options{Shrink: 0.7, L2W: 0.1, Missing: missing, Tol: 1e-13, H0: dataset.Uniform(dataset.Rand(1), 1, 20), FixH: []int{0}})
		model, err := klnmf.Load[float64](bytes.NewReader(saved(t, modelOf(t, res))))
		if err != nil {
			t.Fatal(err)
		}
		sameFactors(t, missing.String(), pointOf(transform(t, model, x), res.H), pointOf(res.W, res.H), 1e-4)
	}
}

func TestEmptyFixedComponentChangesNothing(t *testing.T) {
	t.Parallel()
	x := smallCounts()
	with := fit(t, x, 4, options{Shrink: 2, Tol: 1e-10, H0: mat.NewDense[float64](1, 20, nil), FixH: []int{0}})
	near(t, "objective", with.Objective, fit(t, x, 3, options{Shrink: 2, Tol: 1e-10}).Objective, 1e-6)
}

// For Poisson counts, the prior's count is 1 over the variance between rows.
func TestPriorCountFollowsTheSpreadOfRows(t *testing.T) {
	t.Parallel()
	const variance = 0.004
	x := dataset.Poisson(dataset.Rand(1), build(1000, 50, func(i, _ int) float64 { return 5 * (1 + float64(i%2*2-1)*math.Sqrt(variance)) }))
	near(t, "Count", modelOf(t, fit(t, x, 1, exactly(1, options{Shrink: 1}))).Options().Prior.Count, 1/variance, 0.25)
}

func TestShrinkageScalesWithX(t *testing.T) {
	t.Parallel()
	want := fit(t, smallCounts(), 3, options{Shrink: 0.5})
	if got := fit(t, scaled(smallCounts(), 0x1p40), 3, options{Shrink: 0x1p39}); got.Objective != 0x1p40*want.Objective {
		t.Errorf("got %v, want %v", got.Objective/0x1p40, want.Objective)
	}
}

func TestShrinkageCuresWildPredictions(t *testing.T) {
	t.Parallel()
	x, truth := sample[float64](t, "ratings.csv", matio.MissingNaN), sample[float64](t, "ratings_truth.csv", 0)
	o := options{Missing: klnmf.MissingNaN}
	plain := fit(t, x, 5, o)
	var entry *klnmf.EntryError
	if err := errors.Join(plain.Warnings...); !errors.Is(err, klnmf.ErrWildPrediction) || !errors.As(err, &entry) {
		t.Fatalf("the plain fit warns of %v", err)
	}
	if highest := slices.Max(dataset.Product(plain.W, plain.H).Data()); !math.IsNaN(x.At(entry.Row, entry.Col)) || entry.Value < highest/5 {
		t.Errorf("%v, and the highest prediction is %v", entry, highest)
	}

	choice, err := klnmf.ChooseShrink(t.Context(), x, 5, o)
	if err != nil {
		t.Fatal(err)
	}
	o.Shrink = choice.Shrink
	res := fit(t, x, 5, o)
	z, known := pointOf(res.W, res.H), reference.From(truth)
	mean := known.Sum(func(i, j int) float64 { return known[i][j] }) / 1200
	spread := known.Sum(func(i, j int) float64 { return math.Pow(known[i][j]-mean, 2) })
	squares := known.Sum(func(i, j int) float64 { return math.Pow(known[i][j]-z.Model(i, j), 2) })
	// The true ratings are noisy whole stars, so even the best model leaves most of their spread.
	predictions := dataset.Product(res.W, res.H).Data()
	if errors.Is(errors.Join(res.Warnings...), klnmf.ErrWildPrediction) || squares > 0.9*spread || slices.Min(predictions) < 1 || slices.Max(predictions) > 5.5 {
		t.Errorf("%v, predictions from %v to %v, and a squared error of %v against the mean's %v",
			res.Warnings, slices.Min(predictions), slices.Max(predictions), squares, spread)
	}
}

func TestIdlePenaltyWarns(t *testing.T) {
	t.Parallel()
	h := dataset.Uniform(dataset.Rand(1), 2, 20)
	for _, c := range []struct {
		o    options
		warn bool
	}{
		{options{}, false}, {options{L1W: 1}, true}, {options{L2H: 1}, true}, {options{L1W: 1, L2H: 1}, false},
		{options{L1W: 1, Shrink: 1}, false}, {options{L1W: 1, H0: h, FixH: []int{0, 1}}, false}, {options{L1W: 1, H0: h, FixH: []int{0}}, true},
	} {
		if err := errors.Join(fit(t, smallCounts(), 2, exactly(3, c.o)).Warnings...); errors.Is(err, klnmf.ErrIdlePenalty) != c.warn {
			t.Errorf("%+v warns of %v", c.o, err)
		}
	}
}

func TestChooseShrinkErrors(t *testing.T) {
	t.Parallel()
	if _, err := klnmf.ChooseShrink(t.Context(), smallCounts(), 2, options{Shrink: 1}); !errors.Is(err, klnmf.ErrOption) {
		t.Errorf("got %v, want an OptionError", err)
	}
	if choice, err := klnmf.ChooseShrink(newFuse(t, 500), smallCounts(), 2, options{}); choice != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want cancellation", err)
	}
}

func checkNoSpike(t *testing.T, choice *klnmf.RankChoice) {
	t.Helper()
	k := slices.IndexFunc(choice.Curve, func(s klnmf.RankScore) bool { return s.Rank == choice.Rank })
	if slices.ContainsFunc(choice.Curve[k:], func(s klnmf.RankScore) bool { return s.HeldOut >= 3*choice.Curve[k].HeldOut }) {
		t.Errorf("a spike in %.4v", choice.Curve)
	}
}

func TestRankCurveOfOverDispersedCounts(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	for seed := range seeds(6) {
		rng := dataset.Rand(seed)
		x, sigma := dataset.Product(dataset.Parts(rng, 60, 40, 3, 0.2, 0.7)), 0.4+0.3*float64(seed%3)
		for k := range x.Data() {
			x.Data()[k] *= math.Exp(sigma * rng.NormFloat64())
		}
		choice := chooseRank(t, dataset.Poisson(rng, x), []int{1, 2, 3, 4, 6, 8, 12}, options{MaxIter: 1000})
		if checkNoSpike(t, choice); choice.Rank != 3 {
			t.Errorf("σ = %v: chose from %.4v", sigma, choice.Curve)
		}
	}
}

func TestRankCurveOfMutations(t *testing.T) {
	t.Parallel()
	x := dataset.AllReal()[3].Load(t)
	for seed := range uint64(3) {
		choice := chooseRank(t, x, []int{2, 4, 6, 8, 10, 12, 14, 16, 20}, options{Seed: seed})
		checkNoSpike(t, choice)
		t.Logf("%.4v", choice)
	}
}
