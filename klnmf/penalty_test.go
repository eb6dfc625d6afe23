package klnmf_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
)

// elastic is ℓ1 and ℓ2, less a constant that makes the objective negative.
type elastic struct{ l1, l2, less float64 }

func (g elastic) Value(z *dense) float64 {
	sum := -g.less
	for _, v := range z.Data() {
		sum += (g.l1 + g.l2*v/2) * v
	}
	return sum
}

func (g elastic) Majorise(z, _, b, c *dense) {
	for k := range z.Data() {
		b.Data()[k], c.Data()[k] = g.l1, g.l2
	}
}

func TestOwnPenaltyMatchesBuiltIn(t *testing.T) {
	t.Parallel()
	for _, x := range storages(withGaps(1, scaled(smallCounts(), 50), 0.1)) {
		for _, solver := range []klnmf.Solver{klnmf.MMBPG, klnmf.MMBPGe, klnmf.MU, klnmf.MUe} {
			for _, kernel := range kernelNames() {
				own := exactly(30, options{Solver: solver, Kernel: kernel, Missing: klnmf.MissingNaN})
				builtIn := own
				builtIn.L1W, builtIn.L2W, builtIn.L1H, builtIn.L2H = 0.3, 0.2, 0.1, 0.4
				own.PenaltyW, own.PenaltyH, own.L2H = elastic{0.3, 0.2, 0}, elastic{0.1, 0.3, 0}, 0.1
				want, got := fit(t, x, 4, builtIn), fit(t, x, 4, own)
				sameFactors(t, solver.String(), pointOf(got.W, got.H), pointOf(want.W, want.H), 1e-9)
				checkQuality(t, problemOf(x, builtIn), pointOf(got.W, got.H), got.Quality, 1e-8)
				near(t, "float32 objective", fit(t, dataset.As[float32](x), 4, own).Objective, want.Objective, 1e-4)
			}
		}
	}
	// JMMe's lifts differ, so only its minimum can match.
	want := fit(t, smallCounts(), 3, options{L1W: 0.3, L2W: 0.2, L1H: 0.1, L2H: 0.4, Tol: 1e-10})
	got := fit(t, smallCounts(), 3, options{PenaltyW: elastic{0.3, 0.2, 1e4}, PenaltyH: elastic{0.1, 0.4, 0}, Tol: 1e-10})
	if near(t, "JMMe's objective", got.Objective+1e4, want.Objective, 1e-7); got.Status != klnmf.Converged {
		t.Error(got.Status)
	}
}

// An ℓ1 so heavy that components die must act the same, whoever states it.
func TestOwnPenaltyThatKillsComponents(t *testing.T) {
	t.Parallel()
	for seed := range seeds(10) {
		x := dataset.Counts(dataset.Rand(seed), 60, 30, 4, 4)
		want, got := fit(t, x, 6, options{L1W: 30, L1H: 30}), fit(t, x, 6, options{PenaltyW: elastic{l1: 30}, L1H: 30})
		if near(t, "objective", got.Objective, want.Objective, 1e-4); got.Status != klnmf.Converged || got.Iterations > 2*want.Iterations {
			t.Errorf("seed %d: %v after %d iterations, against %d", seed, got.Status, got.Iterations, want.Iterations)
		}
	}
}

// spoilt is a valid penalty but for one value, from its tenth call on.
type spoilt struct {
	where int // a, b, c or the value
	bad   float64
	calls int
}

func (g *spoilt) Value(*dense) float64 {
	if g.calls++; g.where == 3 && g.calls >= 10 {
		return g.bad
	}
	return 0
}

func (g *spoilt) Majorise(_, a, b, c *dense) {
	if g.where < 3 && g.calls >= 10 {
		[]*dense{a, b, c}[g.where].Set(1, 7, g.bad)
	}
}

func TestBadPenalties(t *testing.T) {
	t.Parallel()
	eachSolver(t, func(t *testing.T, solver klnmf.Solver) {
		try := func(g *spoilt) error {
			_, err := klnmf.Fit(t.Context(), smallCounts(), 2, options{Solver: solver, PenaltyH: g})
			return err
		}
		if err := try(&spoilt{where: 3, bad: math.NaN()}); !errors.Is(err, klnmf.ErrOption) || !strings.Contains(err.Error(), "PenaltyH") {
			t.Errorf("got %v, want an error about PenaltyH", err)
		}
		if solver != klnmf.CCD && solver != klnmf.AGD {
			checkEntryError(t, try(&spoilt{where: 0, bad: -1}), klnmf.ErrNegative, "PenaltyH.a[1,7]")
			checkEntryError(t, try(&spoilt{where: 1, bad: math.NaN()}), klnmf.ErrNaN, "PenaltyH.b[1,7]")
			checkEntryError(t, try(&spoilt{where: 2, bad: math.Inf(1)}), klnmf.ErrInfinite, "PenaltyH.c[1,7]")
		} else if err := try(&spoilt{}); !errors.Is(err, klnmf.ErrOption) {
			t.Errorf("got %v, want an OptionError", err)
		}
	})
}

// mismatch is the mean, over the rows of want, of 1 − the cosine of its closest row in got.
func mismatch(got, want *dense) (sum float64) {
	rank, _ := want.Dims()
	for l := range rank {
		closest := 0.0
		for k := range rank {
			closest = max(closest, cosine(want.Row(l), got.Row(k)))
		}
		sum += (1 - closest) / float64(rank)
	}
	return sum
}

func cosine(x, y []float64) float64 {
	var xy, xx, yy float64
	for k := range x {
		xy, xx, yy = xy+x[k]*y[k], xx+x[k]*x[k], yy+y[k]*y[k]
	}
	return xy / math.Sqrt(xx*yy)
}

func TestExamplePenaltiesRecoverPlantedFactors(t *testing.T) {
	t.Parallel()
	for seed := range seeds(5) {
		rng := dataset.Rand(seed)
		w, _ := dataset.Parts(rng, 120, 4, 4, 0.05, 0.3)
		x := dataset.Poisson(rng, dataset.Product(w, dataset.Uniform(rng, 4, 100)))
		plain, sparse := fit(t, x, 4, options{}), fit(t, x, 4, options{PenaltyW: logSparsity{2, 0.1}, L2H: 1})
		if a, b := mismatch(plain.W.Transpose(), w.Transpose()), mismatch(sparse.W.Transpose(), w.Transpose()); b > 0.7*a {
			t.Errorf("seed %d: W is off by %.4f with log sparsity, and by %.4f without", seed, b, a)
		}

		h := build(3, 120, func(l, j int) float64 { return 0.02 + math.Exp(-math.Pow(float64(j-30*(l+1))/12, 2)) })
		w, _ = dataset.Parts(rng, 30, 3, 3, 0.3, 0.3)
		x = dataset.Poisson(rng, dataset.Product(w, h))
		plain, smooth := fit(t, x, 3, options{}), fit(t, x, 3, options{PenaltyH: smoothness{20}, L2W: 0.2})
		if a, b := mismatch(plain.H, h), mismatch(smooth.H, h); b > 0.5*a {
			t.Errorf("seed %d: H is off by %.4f with smoothness, and by %.4f without", seed, b, a)
		}
	}
}
