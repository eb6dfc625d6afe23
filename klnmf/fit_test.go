package klnmf_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// smallCounts has no empty row or column.
func smallCounts() *dense {
	x := dataset.Counts(dataset.Rand(1), 30, 20, 3, 5)
	for i := range 30 {
		x.Row(i)[i%20]++
	}
	return x
}

func TestBadData(t *testing.T) {
	t.Parallel()
	for value, cause := range map[float64]error{-1: klnmf.ErrNegative, math.NaN(): klnmf.ErrNaN, math.Inf(1): klnmf.ErrInfinite} {
		bad := rows([]float64{1, 0, 2}, []float64{0, 3, value})
		for _, x := range storages(bad) {
			_, err := klnmf.Fit(t.Context(), x, 1, options{})
			checkEntryError(t, err, cause, "X[1,2]")
		}
		_, err := klnmf.Fit(t.Context(), rows([]float64{1, 2, 3}), 2, options{H0: bad})
		checkEntryError(t, err, cause, "H0[1,2]")
	}
	_, err := klnmf.Fit(t.Context(), rows([]float64{1, 2}), 1, options{H0: rows([]float64{1, 0}), FixH: []int{0}})
	checkEntryError(t, err, klnmf.ErrUnreachable, "X[0,1]")
}

func checkEntryError(t *testing.T, err, cause error, where string) {
	t.Helper()
	var entry *klnmf.EntryError
	if !errors.Is(err, cause) || !errors.As(err, &entry) || !strings.Contains(err.Error(), where) {
		t.Errorf("got %v, want an EntryError at %s for %v", err, where, cause)
	}
}

func TestBadProblems(t *testing.T) {
	t.Parallel()
	x, spoilt := smallCounts(), dataset.Sparse(smallCounts())
	cols, _ := spoilt.Row(3)
	cols[0] = 1 << 30
	for name, c := range map[string]struct {
		x    mat.Matrix[float64]
		rank int
		opts options
		want error
	}{
		"nil":              {nil, 1, options{}, klnmf.ErrEmpty},
		"nil pointer":      {(*dense)(nil), 1, options{}, klnmf.ErrEmpty},
		"no rows":          {mat.NewDense[float64](0, 3, nil), 1, options{}, klnmf.ErrEmpty},
		"all zero":         {scaled(x, 0), 1, options{}, klnmf.ErrEmpty},
		"all missing":      {withGaps(1, x, 1), 1, options{Missing: klnmf.MissingNaN}, klnmf.ErrEmpty},
		"rank 0":           {x, 0, options{}, klnmf.ErrRank},
		"rank too large":   {x, math.MaxInt, options{}, klnmf.ErrRank},
		"W0's rows":        {x, 20, options{W0: x.Transpose()}, klnmf.ErrShape},
		"H0's rank":        {x, 31, options{H0: x}, klnmf.ErrShape},
		"indices changed":  {spoilt, 1, options{}, mat.ErrStructure},
		"start overflows":  {x, 20, options{W0: scaled(x, 1e200), H0: scaled(identity(20), 1e200)}, klnmf.ErrRange},
		"result overflows": {scaled(identity(20), 1e308), 1, options{}, klnmf.ErrRange},
	} {
		if res, err := klnmf.Fit(t.Context(), c.x, c.rank, c.opts); !errors.Is(err, c.want) || res != nil {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestBadOptions(t *testing.T) {
	t.Parallel()
	x, w, h := rows([]float64{1, 2}), rows([]float64{1}), rows([]float64{1, 1})
	for option, cases := range map[string][]options{
		"Solver": {{Solver: 7}}, "Missing": {{Missing: -1}, {Missing: klnmf.MissingAbsent}}, "Stop": {{Stop: 3}},
		"L1W": {{L1W: -1}}, "L1H": {{L1H: math.NaN()}}, "L2W": {{L2W: math.Inf(1)}}, "L2H": {{L2H: -1}},
		"MaxIter": {{MaxIter: -1}}, "Target": {{Target: -1}}, "Threads": {{Threads: -1}}, "TraceEvery": {{TraceEvery: -1}},
		"Kernel": {{Kernel: "sse"}},
		"Init":   {{Init: 9}, {Init: klnmf.InitScaled, W0: w, H0: h}, {Init: klnmf.InitNNDSVDa, W0: w}, {Init: klnmf.InitMerged, W0: w}},
		"Starts": {{Starts: -1}, {Starts: 2, W0: w, H0: h}},
		"Tol":    {{Tol: -1}, {Tol: 1}, {Tol: 0.1, Stop: klnmf.StopNever}},
		"Step":   {{Step: klnmf.StepProven}, {Solver: klnmf.MMBPG, Step: 2}},
		"StepW":  {{StepW: 2, Solver: klnmf.MU}}, "StepH": {{StepH: 2}, {Solver: klnmf.MMBPG, StepH: -1}},
		"Rho":  {{Rho: 0.5, Solver: klnmf.MMBPG}, {Rho: 1.5, Solver: klnmf.MMBPGe}},
		"FixW": {{FixW: []int{0}}, {W0: w, FixW: []int{1}}, {W0: w, FixW: []int{0, 0}}},
		"FixH": {{W0: w, H0: h, FixW: []int{0}, FixH: []int{0}}},
	} {
		for _, o := range cases {
			_, err := klnmf.Fit(t.Context(), x, 1, o)
			if bad := new(klnmf.OptionError); !errors.As(err, &bad) || bad.Option != option || !errors.Is(err, klnmf.ErrOption) {
				t.Errorf("%+v: got %v, want an error about %s", o, err, option)
			}
		}
	}
}

func TestTextForms(t *testing.T) {
	t.Parallel()
	for i, name := range []string{"jmme", "mmbpg", "mmbpge", "mu", "mue", "ccd", "agd"} {
		var solver klnmf.Solver
		if err := solver.UnmarshalText([]byte(name)); err != nil || solver != allSolvers[i] || solver.String() != name {
			t.Errorf("%s parses as %v, %v", name, solver, err)
		}
	}
	if err := new(klnmf.Solver).UnmarshalText([]byte("MU")); err == nil || !strings.Contains(err.Error(), "mue") {
		t.Errorf("got %v, want an error that lists the solvers", err)
	}
	if text, err := klnmf.Status(99).MarshalText(); err == nil {
		t.Errorf("an unknown status is written as %q", text)
	}
}

func TestCancelReturnsBestSoFar(t *testing.T) {
	t.Parallel()
	x := smallCounts()
	eachSolver(t, func(t *testing.T, solver klnmf.Solver) {
		for _, after := range []int{0, 5} {
			ctx, cancel := context.WithCancel(t.Context())
			if after == 0 {
				cancel()
			}
			lowest := math.Inf(1)
			o := options{Solver: solver, Starts: 3, Progress: func(p klnmf.Progress) {
				if lowest = p.Objective; p.Iteration == after {
					cancel()
				}
			}}
			res, err := klnmf.Fit(ctx, x, 3, o)
			cancel()
			if !errors.Is(err, context.Canceled) || res.Status != klnmf.Canceled || res.Iterations != after || res.Objective > lowest {
				t.Errorf("got %v and %+v, want a result at or below %v after %d iterations", err, res, lowest, after)
			}
			checkSound(t, x, o, res)
		}
	})
}

func TestTarget(t *testing.T) {
	t.Parallel()
	x := smallCounts()
	eachSolver(t, func(t *testing.T, solver klnmf.Solver) {
		target := fit(t, x, 3, exactly(12, options{Solver: solver})).Objective * (1 + 1e-12)
		res := fit(t, x, 3, options{Solver: solver, Target: target})
		if res.Status != klnmf.TargetReached || res.Objective > target || res.Iterations > 13 {
			t.Errorf("%v at %v after %d iterations, for the target %v", res.Status, res.Objective, res.Iterations, target)
		}
	})
}

func TestStatusOfSeveralStarts(t *testing.T) {
	t.Parallel()
	x, runs := smallCounts(), 0
	if res := fit(t, x, 3, options{Starts: 3, Target: 1e9, Progress: func(p klnmf.Progress) { runs = p.Run + 1 }}); res.Status != klnmf.TargetReached || runs != 1 {
		t.Errorf("%v after %d starts, though the first reached the target", res.Status, runs)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	res, _ := klnmf.Fit(ctx, x, 3, options{Starts: 3, Init: klnmf.InitScaled, Progress: func(p klnmf.Progress) {
		if p.Run == 1 {
			cancel()
		}
	}})
	if res.Status != klnmf.Canceled || res.Seed != 0 {
		t.Errorf("%v, from seed %d; want the first start, marked as canceled", res.Status, res.Seed)
	}
}

// Only the result's own measurement sees the last iterate.
func TestTargetReachedByLastIterate(t *testing.T) {
	t.Parallel()
	o := exactly(5, options{Solver: klnmf.MU})
	o.Target = fit(t, smallCounts(), 3, o).Objective
	if res := fit(t, smallCounts(), 3, o); res.Status != klnmf.TargetReached {
		t.Error(res.Status)
	}
}

func TestPaperStoppingRule(t *testing.T) {
	t.Parallel()
	x, o := smallCounts(), options{Solver: klnmf.MU, Stop: klnmf.StopStep, Tol: 1e-5}
	res := fit(t, x, 2, o)
	relativeStep := func(k int) float64 {
		a, b := fit(t, x, 2, exactly(k-1, options{Solver: klnmf.MU})), fit(t, x, 2, exactly(k, options{Solver: klnmf.MU}))
		before := slices.Concat(a.W.Data(), a.H.Data())
		var step, size float64
		for i, v := range slices.Concat(b.W.Data(), b.H.Data()) {
			step, size = math.Hypot(step, v-before[i]), math.Hypot(size, v)
		}
		return step / max(1, size)
	}
	if k := res.Iterations; relativeStep(k) > 1e-5 || relativeStep(k-1) <= 1e-5 || res.Status != klnmf.Converged {
		t.Errorf("%v at iteration %d, with steps %g then %g", res.Status, k, relativeStep(k-1), relativeStep(k))
	}
}

// The factors returned must be those that passed the test, or it may not hold.
func TestPassingTheKKTTestIsConvergence(t *testing.T) {
	t.Parallel()
	for seed := range uint64(150) {
		x := dataset.Counts(dataset.Rand(seed), 25, 20, 3, 0.5) // often with empty rows
		o := options{Solver: allSolvers[seed%7], Tol: 1e-3, MaxIter: 900}
		if res := fit(t, x, 4, o); res.Status == klnmf.Stalled {
			t.Errorf("seed %d: %v stalled after only %d iterations", seed, o.Solver, res.Iterations)
		}
	}
}

func TestTraceDoesNotDisturb(t *testing.T) {
	t.Parallel()
	x := smallCounts()
	eachSolver(t, func(t *testing.T, solver klnmf.Solver) {
		o := exactly(10, options{Solver: solver, L1W: 0.1})
		plain := fit(t, x, 3, o)
		o.TraceEvery = 4
		traced := fit(t, x, 3, o)
		var iterations []int
		for _, point := range traced.Trace {
			iterations = append(iterations, point.Iteration)
		}
		if plain.Trace != nil || !slices.Equal(iterations, []int{0, 4, 8, 10}) || traced.Quality != plain.Quality {
			t.Errorf("traced %v, ending at %+v against %+v", iterations, traced.Quality, plain.Quality)
		}
		near(t, "the last point's KKTH", traced.Trace[3].KKTH, plain.KKTH, 1e-12)
	})
}

func TestRandomStarts(t *testing.T) {
	t.Parallel()
	x, total := smallCounts(), 0.0
	for _, v := range x.Data() {
		total += v
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	start := func(o options) *klnmf.Result[float64] {
		res, _ := klnmf.Fit(ended, x, 3, o)
		return res
	}
	unscaled, matched := start(options{Init: klnmf.InitUnscaled}), start(options{Init: klnmf.InitScaled})
	if largest := slices.Max(unscaled.W.Data()); largest > 1 || largest < 0.9 {
		t.Errorf("the unscaled W reaches %v", largest)
	}
	z := pointOf(matched.W, matched.H)
	near(t, "the scaled start's sum", problemOf(x, options{}).X.Sum(z.Model), total, 1e-12)
	half := start(options{H0: scaled(matched.H, 1.7)})
	near(t, "the sum beside a given H", problemOf(x, options{}).X.Sum(pointOf(half.W, half.H).Model), total, 1e-12)
	near(t, "W's scale against H's", matched.W.At(0, 0)/unscaled.W.At(0, 0), matched.H.At(0, 0)/unscaled.H.At(0, 0), 1e-12)
	if slices.Equal(start(options{Seed: 1}).W.Data(), matched.W.Data()) {
		t.Error("the seed does not change the start")
	}
	if svd := fit(t, x, 3, options{Init: klnmf.InitNNDSVDa, MaxIter: 1, TraceEvery: 1}).Trace[0]; svd.Objective > matched.Objective/2 {
		t.Errorf("NNDSVDa starts at %v, and a random start at %v", svd.Objective, matched.Objective)
	}
}

func TestBestOfStarts(t *testing.T) {
	t.Parallel()
	x := smallCounts()
	best := fit(t, x, 6, exactly(15, options{Seed: 10, Starts: 5}))
	for seed := uint64(10); seed < 15; seed++ {
		one := fit(t, x, 6, exactly(15, options{Seed: seed}))
		if one.Objective < best.Objective || (seed == best.Seed) != (one.Quality == best.Quality) {
			t.Errorf("seed %d gives %v, and the best is said to be seed %d with %v", seed, one.Objective, best.Seed, best.Objective)
		}
	}
}

func TestContinuingMakesProgressAtOnce(t *testing.T) {
	t.Parallel()
	x := dataset.Counts(dataset.Rand(1), 80, 60, 8, 20)
	first := fit(t, x, 8, exactly(30, options{}))
	if second := fit(t, x, 8, exactly(6, options{W0: first.W, H0: first.H})); second.Objective >= first.Objective {
		t.Errorf("went from %v to %v", first.Objective, second.Objective)
	}
}

func TestKnownAndFreeComponents(t *testing.T) {
	t.Parallel()
	rng := dataset.Rand(4)
	w, h := dataset.Thin(rng, dataset.Uniform(rng, 40, 3), 0.7), dataset.Thin(rng, dataset.Uniform(rng, 3, 25), 0.7)
	x, known := dataset.Product(w, h), mat.NewDense(2, 25, h.Data()[:50])
	eachSolver(t, func(t *testing.T, solver klnmf.Solver) {
		for _, transposed := range []bool{false, true} {
			var res *klnmf.Result[float64]
			var got *dense
			if transposed {
				res = fit(t, x.Transpose(), 3, options{Solver: solver, MaxIter: 1000, W0: known.Transpose(), FixW: []int{1, 0}})
				got = res.W.Transpose()
			} else {
				res = fit(t, x, 3, options{Solver: solver, MaxIter: 1000, H0: known, FixH: []int{0, 1}})
				got = res.H
			}
			if !slices.Equal(got.Data()[:50], known.Data()) || res.RelativeError > 0.1 || solver == klnmf.JMMe && res.RelativeError > 1e-8 {
				t.Errorf("the known components moved, or the relative error is %g", res.RelativeError)
			}
		}
	})
}

// No weight, however large, may make up for a fixed zero.
func TestFixedZerosStayZero(t *testing.T) {
	t.Parallel()
	x, h := rows([]float64{1, 2, math.NaN()}, []float64{3, 1, math.NaN()}), rows([]float64{1, 1, 1}, []float64{0, 0, 1})
	eachSolver(t, func(t *testing.T, solver klnmf.Solver) {
		o := options{Solver: solver, Missing: klnmf.MissingNaN, H0: h, FixH: []int{0, 1}}
		res := fit(t, x, 2, o)
		if checkSound(t, x, o, res); slices.Max(res.W.Data()) > 10 {
			t.Errorf("W = %v", res.W.Data())
		}
	})
}

func TestHiddenEntriesAreRecovered(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	rng := dataset.Rand(7)
	whole := dataset.Product(dataset.Uniform(rng, 50, 4), dataset.Uniform(rng, 4, 40))
	x := withGaps(8, whole, 0.3)
	for _, solver := range []klnmf.Solver{klnmf.JMMe, klnmf.MMBPG, klnmf.MMBPGe, klnmf.MU, klnmf.MUe} {
		for missing, x := range map[klnmf.Missing]mat.Matrix[float64]{klnmf.MissingNaN: x, klnmf.MissingAbsent: observedOnly(x)} {
			res := fit(t, x, 4, options{Solver: solver, Missing: missing, MaxIter: 30_000})
			z := pointOf(res.W, res.H)
			var gap, size float64
			for k, v := range whole.Data() {
				if i, j := k/40, k%40; !(x.At(i, j) > 0) {
					gap, size = math.Hypot(gap, z.Model(i, j)-v), math.Hypot(size, v)
				}
			}
			if t.Logf("%v, %v: %.1e", solver, missing, gap/size); !(gap <= 0.01*size) {
				t.Errorf("%v, %v: the hidden entries are off by %g", solver, missing, gap/size)
			}
		}
	}
}

// With few entries observed, a component can all but avoid a row's. Lifting it by
// its weight on those alone would compound to predictions of 1e100. The search is left out, as it
// finds for one seed in ten a true minimum that predicts 3e8.
func TestLiftsDoNotRunAwayInGaps(t *testing.T) {
	t.Parallel()
	x := dataset.Ratings(dataset.Rand(1), 400, 80, 3000)
	for seed := range uint64(5) {
		res := fit(t, x, 6, exactly(100, options{Missing: klnmf.MissingAbsent, Init: klnmf.InitScaled, Seed: seed}))
		if largest := slices.Max(dataset.Product(res.W, res.H).Data()); largest > 1e6 {
			t.Errorf("seed %d: a rating is predicted as %g", seed, largest)
		}
	}
}

func TestExactZeros(t *testing.T) {
	t.Parallel()
	x := dataset.Counts(dataset.Rand(2), 30, 25, 4, 0.7)
	for _, solver := range []klnmf.Solver{klnmf.JMMe, klnmf.MMBPG, klnmf.MMBPGe, klnmf.MU} {
		o := options{Solver: solver, L1W: 0.1, L1H: 0.1}
		plain := fit(t, x, 4, o)
		o.ExactZeros = true
		res := fit(t, x, 4, o)
		checkSound(t, x, o, res)
		p, z := problemOf(x, o), pointOf(res.W, res.H)
		g, denominator, called, missed := p.Gradient(z), p.Denominator(z), 0, 0
		for i, row := range z.W {
			for l, v := range row {
				if relative := g[i][l] / (denominator[i][l] + o.L1W); v == 0 && relative < -0.01 {
					t.Errorf("%v: W[%d,%d] is zero, with the gradient %g", solver, i, l, relative)
				} else if relative > 0.1 {
					called++
					missed += int(math.Ceil(min(v, 1)))
				}
			}
		}
		if called < 20 || missed > 0 || res.Objective > plain.Objective*(1+1e-14) || res.Status != plain.Status {
			t.Errorf("%v: missed %d of %d zeros, going from %v at %v to %v at %v",
				solver, missed, called, plain.Status, plain.Objective, res.Status, res.Objective)
		}
	}
}

func TestInputsAndGoroutinesAreLeftAlone(t *testing.T) {
	backing := withGaps(1, dataset.Counts(dataset.Rand(1), 300, 210, 3, 5), 0.1)
	x := mat.NewStrided(300, 200, 210, backing.Data())
	w0 := dataset.Thin(dataset.Rand(2), dataset.Uniform(dataset.Rand(3), 300, 4), 0.9)
	before, goroutines := slices.Concat(backing.Data(), w0.Data()), runtime.NumGoroutine()

	o := exactly(5, options{Missing: klnmf.MissingNaN, W0: w0})
	want := fit(t, x.Clone(), 4, o)
	var fits sync.WaitGroup
	for range 4 {
		fits.Add(1)
		go func() {
			defer fits.Done()
			if got, err := klnmf.Fit(t.Context(), x, 4, o); err != nil || got.Quality != want.Quality {
				t.Errorf("a concurrent fit of a view differs, or failed with %v", err)
			}
		}()
	}
	fits.Wait()
	if !slices.EqualFunc(before, slices.Concat(backing.Data(), w0.Data()), func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
		t.Error("an input changed")
	}
	for tries := 0; runtime.NumGoroutine() > goroutines; tries++ { // one may still be returning
		if time.Sleep(time.Millisecond); tries == 5000 {
			t.Fatalf("%d goroutines, up from %d", runtime.NumGoroutine(), goroutines)
		}
	}
}

func TestIterationsAllocateNothing(t *testing.T) {
	x := smallCounts()
	eachSolver(t, func(t *testing.T, solver klnmf.Solver) {
		for missing, x := range map[klnmf.Missing][]mat.Matrix[float64]{klnmf.MissingNone: storages(x), klnmf.MissingNaN: storages(withGaps(1, x, 0.1))} {
			for _, x := range x {
				allocations := func(iterations int) float64 {
					o := options{Solver: solver, Init: klnmf.InitScaled, MaxIter: iterations, Tol: 1e-14, L1W: 0.1, L2H: 0.1, Missing: missing}
					return testing.AllocsPerRun(5, func() { fit(t, x, 5, o) })
				}
				// The slack covers the pools of package fmt, which a collection empties.
				if short, long := allocations(2), allocations(102); long > short+10 {
					t.Errorf("%s, %v: %v allocations for 2 iterations, and %v for 102", describe(x), missing, short, long)
				}
			}
		}
	})
}

// A dense X is read in place, and a sparse one costs nothing for its empty cells.
func TestMemoryIsThatOfTheFactors(t *testing.T) {
	rng := dataset.Rand(1)
	for _, x := range []mat.Matrix[float64]{dataset.Uniform(rng, 2000, 2000), dataset.Ratings(rng, 70_000, 40_000, 200_000)} {
		m, n := x.Dims()
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		fit(t, x, 8, exactly(1, options{Threads: 2}))
		runtime.ReadMemStats(&after)
		if used, factors := after.TotalAlloc-before.TotalAlloc, uint64(m+n)*8*8; used > 9*factors {
			t.Errorf("%s: allocated %d bytes, for factors of %d", describe(x), used, factors)
		}
	}
}
