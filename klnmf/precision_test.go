package klnmf_test

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// large returns inputs that are worth a float32 stage.
func large() []mat.Matrix[float64] {
	rng := dataset.Rand(1)
	return []mat.Matrix[float64]{scaled(dataset.Counts(rng, 130, 150, 4, 3), 1e100/3), dataset.Ratings(rng, 900, 100, 16_000)}
}

// However the run ends, its figures must be those of its factors, in float64.
func TestFloat32StageLeavesExactFigures(t *testing.T) {
	for _, x := range large() {
		converged := fit(t, x, 4, options{})
		for status, o := range map[klnmf.Status]options{
			klnmf.Converged:      {Tol: 1e-11},
			klnmf.IterationLimit: {MaxIter: 20, L1W: 0.1, L2H: 0.1},
			klnmf.TargetReached:  {Target: converged.Objective * 1.02, Init: klnmf.InitScaled},
		} {
			res := fit(t, x, 4, o)
			p, z := problemOf(x, o), pointOf(res.W, res.H)
			near(t, "Objective", res.Objective, p.Objective(z), 1e-11)
			if checkSound(t, x, o, res); res.Status != status || o.Target > 0 && res.Objective > o.Target {
				t.Errorf("%s: %v at %v, want %v", describe(x), res.Status, res.Objective, status)
			}
		}
	}
}

// Float32 cannot tell these starts from an optimum, and must not spoil them.
func TestFloat32StageKeepsGoodStarts(t *testing.T) {
	rng := dataset.Rand(1)
	w, h := dataset.Uniform(rng, 150, 4), dataset.Uniform(rng, 4, 150)
	for _, w := range []*dense{w, dataset.Thin(rng, w.Clone(), 0.7)} {
		x := dataset.Product(w, h)
		if res := fit(t, x, 4, exactly(10, options{W0: w, H0: h})); res.Divergence > 1e-20 {
			t.Errorf("an exact start ends at %g", res.Divergence)
		}
	}
}

func TestFloat32StageCanBeCanceledAndTraced(t *testing.T) {
	skipIfShort(t)
	for _, x := range large() {
		o := options{MaxIter: 60, Threads: 1}
		all := polls(t, func(ctx context.Context) { klnmf.Fit(ctx, x, 4, o) })
		for after := int64(0); after < all; after += 7 {
			res, err := klnmf.Fit(newFuse(t, after), x, 4, o)
			if !errors.Is(err, context.Canceled) {
				t.Fatalf("ended at poll %d of %d: %v", after, all, err)
			}
			near(t, "Objective", res.Objective, problemOf(x, o).Objective(pointOf(res.W, res.H)), 1e-11)
		}
		plain := fit(t, x, 4, o)
		o.TraceEvery = 1
		traced := fit(t, x, 4, o)
		if traced.Quality != plain.Quality || len(traced.Trace) != traced.Iterations+1 {
			t.Errorf("%d points for %d iterations, ending at %+v against %+v", len(traced.Trace), traced.Iterations, traced.Quality, plain.Quality)
		}
	}
}

func TestLowRankIsNotPadded(t *testing.T) {
	const cols = 1 << 18
	x := dataset.Uniform(dataset.Rand(1), 2, cols)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	res := fit(t, x, 1, options{})
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > 12*8*cols {
		t.Errorf("allocated %d bytes, for factors of %d", used, 8*cols)
	}
	sum := x.At(0, 5) + x.At(1, 5)
	near(t, "a column's model sum", res.H.At(0, 5)*(res.W.At(0, 0)+res.W.At(1, 0)), sum, 1e-9)
}

// Float32 may see an objective a little too low.
func TestTargetIsReachedInFloat64(t *testing.T) {
	for _, x := range large() {
		var seen []float64
		fit(t, x, 4, options{Init: klnmf.InitScaled, MaxIter: 40, Progress: func(p klnmf.Progress) { seen = append(seen, p.Objective) }})
		for _, target := range seen {
			if res := fit(t, x, 4, options{Init: klnmf.InitScaled, Target: target}); res.Status != klnmf.TargetReached || res.Objective > target {
				t.Errorf("%v at %v, for the target %v", res.Status, res.Objective, target)
			}
		}
	}
}

func TestChangeOfPrecisionLeavesNoBump(t *testing.T) {
	x := dataset.Product(dataset.Parts(dataset.Rand(1), 150, 130, 4, 0.5, 0.5))
	trace := fit(t, dataset.Poisson(dataset.Rand(2), x), 4, options{Init: klnmf.InitScaled, Tol: 1e-11, TraceEvery: 1}).Trace
	last := trace[len(trace)-1].Objective
	near := slices.IndexFunc(trace, func(p klnmf.TracePoint) bool { return p.Objective < last*(1+1e-5) })
	for _, p := range trace[near:] {
		if p.Objective > last*(1+1e-3) {
			t.Fatalf("iteration %d is at %v, after iteration %d came near %v", p.Iteration, p.Objective, near, last)
		}
	}
}
