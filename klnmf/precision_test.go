package klnmf_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/internal/testing/reference"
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
	t.Parallel()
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
	t.Parallel()
	rng := dataset.Rand(1)
	w, h := dataset.Uniform(rng, 150, 4), dataset.Uniform(rng, 4, 150)
	for _, w := range []*dense{w, dataset.Thin(rng, w.Clone(), 0.7)} {
		x := dataset.Product(w, h)
		if res := fit(t, x, 4, exactly(30, options{W0: w, H0: h})); res.Divergence > 1e-20 { // a shorter run has no such stage
			t.Errorf("an exact start ends at %g", res.Divergence)
		}
	}
}

func TestFloat32StageCanBeCanceledAndTraced(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	for _, x := range large() {
		o := options{MaxIter: 60, Threads: 1}
		all := polls(t, func(ctx context.Context) { klnmf.Fit(ctx, x, 4, o) })
		plain := fit(t, x, 4, o)
		for after := int64(0); after < all; after += 7 {
			res, err := klnmf.Fit(newFuse(t, after), x, 4, o)
			tooLate := err == nil && res.Status == klnmf.Converged && res.Quality == plain.Quality // in the iteration that converges
			if !errors.Is(err, context.Canceled) && !(tooLate && after >= all-3) {
				t.Fatalf("ended at poll %d of %d: %v", after, all, err)
			}
			near(t, "Objective", res.Objective, problemOf(x, o).Objective(pointOf(res.W, res.H)), 1e-11)
		}
		o.TraceEvery = 1
		traced := fit(t, x, 4, o)
		if traced.Quality != plain.Quality || len(traced.Trace) != traced.Iterations+1 {
			t.Errorf("%d points for %d iterations, ending at %+v against %+v", len(traced.Trace), traced.Iterations, traced.Quality, plain.Quality)
		}
	}
}

func TestExactStartConvergesAtOnce(t *testing.T) {
	t.Parallel()
	rng := dataset.Rand(1)
	w, h := dataset.Uniform(rng, 200, 6), dataset.Uniform(rng, 6, 150)
	if res := fit(t, dataset.Product(w, h), 6, options{W0: w, H0: h, MaxIter: 20}); res.Status != klnmf.Converged || res.Iterations > 10 {
		t.Errorf("%v after %d iterations", res.Status, res.Iterations)
	}
}

func TestProgressNeverRises(t *testing.T) {
	t.Parallel()
	x := dataset.Counts(dataset.Rand(1), 200, 150, 6, 3)
	first := fit(t, x, 6, options{ExactZeros: true})
	for _, o := range []options{{W0: first.W, H0: first.H}, {Tol: 1e-12}} {
		last := math.Inf(1)
		o.Progress = func(p klnmf.Progress) {
			if p.Objective > last {
				t.Errorf("iteration %d reports %v, after %v", p.Iteration, p.Objective, last)
			}
			last = p.Objective
		}
		near(t, "the objective against the last report", fit(t, x, 6, o).Objective, last, 1e-5)
	}
}

// Float32 cannot hold such a line, however the fit ends.
func TestFaintLinesKeepTheirSize(t *testing.T) {
	t.Parallel()
	x := dataset.Counts(dataset.Rand(1), 200, 150, 6, 3)
	for j := range x.Row(1) {
		x.Row(1)[j] *= 1e-25
	}
	target := 1.01 * fit(t, x, 6, options{}).Objective
	for _, o := range []options{{MaxIter: 40}, {Target: target}} {
		rows, cols := fit(t, x, 6, o), fit(t, x.Transpose(), 6, o)
		for _, z := range []reference.Point{pointOf(rows.W, rows.H), pointOf(cols.W, cols.H).T()} {
			modelled := reference.Matrix{x.Row(1)}.Sum(func(_, j int) float64 { return z.Model(1, j) })
			near(t, "the faint line's sum", modelled, problemOf(x, o).Mass(1), 0.5)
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
	t.Parallel()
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
	t.Parallel()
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
