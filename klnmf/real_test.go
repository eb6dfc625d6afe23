package klnmf_test

import (
	"math"
	"testing"

	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

func TestDefaultsOnRealData(t *testing.T) {
	t.Parallel()
	for _, d := range dataset.AllReal() {
		t.Run(d.Name, func(t *testing.T) {
			x := d.Load(t)
			var res *klnmf.Result[float64]
			for seed := range uint64(5) {
				res = fit(t, x, d.Rank, options{Seed: seed})
				mu := fit(t, x, d.Rank, exactly(200, options{Seed: seed, Solver: klnmf.MU}))
				t.Logf("seed %d: %.0f after %d iterations; MU %.0f", seed, res.Objective, res.Iterations, mu.Objective)
				if res.Status != klnmf.Converged || res.Objective >= mu.Objective {
					t.Errorf("seed %d: %v at %v, and MU reaches %v", seed, res.Status, res.Objective, mu.Objective)
				}
			}
			near(t, "the factors' divergence", storedDivergence(x, res.W, res.H), res.Divergence, 1e-9)
			near(t, "Transform's divergence", storedDivergence(x, transform(t, modelOf(t, res), x), res.H), res.Divergence, 1e-3)

			single := fit(t, dataset.As[float32](x), d.Rank, options{Seed: 4})
			near(t, "the float32 factors' divergence", storedDivergence(x, single.W, single.H), single.Divergence, 1e-5)
			if near(t, "the float32 fit", single.Objective, res.Objective, 0.01); single.Status != klnmf.Converged {
				t.Errorf("float32: %v", single.Status)
			}
		})
	}
}

// storedDivergence is the divergence in plain loops that skip absent entries.
func storedDivergence[T mat.Float](x mat.Matrix[float64], w, h *mat.Dense[T]) (d float64) {
	z := pointOf(w, h)
	for l, column := range z.W.T() {
		var sumW, sumH float64
		for _, v := range column {
			sumW += v
		}
		for _, v := range z.H[l] {
			sumH += v
		}
		d += sumW * sumH
	}
	for i := range z.W {
		cols, values := entry.Row(x, i)
		for k, v := range values {
			if v > 0 {
				d += v*math.Log(v/z.Model(i, entry.Column(cols, k))) - v
			}
		}
	}
	return d
}

func TestPaperRunOnMovieLens(t *testing.T) {
	t.Parallel()
	o := options{Solver: klnmf.MMBPGe, L1W: 0.5, L1H: 0.5, StepW: 10.0 / 3, StepH: 10}
	near(t, "objective", fit(t, dataset.MovieLens().Load(t), 20, exactly(6000, o)).Objective, 5e5, 0.01)
}

func TestDefaultStartOnRealData(t *testing.T) {
	t.Parallel()
	for k, want := range []float64{487_500, 1_066_500} {
		d, mean := dataset.AllReal()[k], 0.0
		x := d.Load(t)
		for seed := range uint64(6) {
			mean += fit(t, x, d.Rank, options{Seed: seed}).Objective / 6
		}
		if mean > want {
			t.Errorf("%s: a mean of %.0f, want at most %.0f", d.Name, mean, want)
		}
	}
}

func TestRidgeOnRatingsConverges(t *testing.T) {
	t.Parallel()
	if res := fit(t, dataset.MovieLens().Load(t), 5, options{Missing: klnmf.MissingAbsent, L2W: 1, L2H: 1}); res.Status != klnmf.Converged {
		t.Error(res.Status)
	}
}
