package klnmf_test

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/internal/testing/reference"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// bregmanOf returns the transcription of the paper that opts describe.
func bregmanOf(p reference.Problem, o options) *reference.Bregman {
	b := &reference.Bregman{
		Problem: p, Proven: o.Step == klnmf.StepProven,
		Split: o.StepW != 0 || o.StepH != 0, StepW: cmp.Or(o.StepW, 1), StepH: cmp.Or(o.StepH, 1),
	}
	if o.Solver == klnmf.MMBPGe {
		b.Rho = cmp.Or(o.Rho, 0.999)
	}
	if b.Proven {
		b.StepW, b.StepH = b.StepW*1023/1024, b.StepH*1023/1024
	}
	return b
}

func transcription(p reference.Problem, z reference.Point, o options) (reference.Point, klnmf.Restarts) {
	switch o.Solver {
	case klnmf.MMBPG, klnmf.MMBPGe:
		b := bregmanOf(p, o)
		z = b.Run(z, o.MaxIter)
		return z, klnmf.Restarts{Nonpositive: b.Nonpositive, Distance: b.Distance}
	case klnmf.MU, klnmf.MUe:
		z = p.MU(z, o.MaxIter, o.Solver == klnmf.MUe)
	case klnmf.CCD:
		z = p.CCD(z, o.MaxIter)
	case klnmf.AGD:
		z = p.AGD(z, o.MaxIter)
	default:
		z = p.JMMe(z, o.MaxIter)
	}
	return z, klnmf.Restarts{}
}

func TestAgainstTranscriptions(t *testing.T) {
	t.Parallel()
	rng := dataset.Rand(1)
	counts := dataset.Counts(rng, 23, 19, 3, 4)
	w0, h0 := dataset.Uniform(rng, 23, 5), scaled(dataset.Uniform(rng, 5, 19), 4)
	restarted := klnmf.Restarts{}
	for n, base := range []options{
		{Solver: klnmf.MMBPG, MaxIter: 20},
		{Solver: klnmf.MMBPG, MaxIter: 20, Step: klnmf.StepProven},
		{Solver: klnmf.MMBPGe, MaxIter: 60},
		{Solver: klnmf.MMBPGe, MaxIter: 40, Rho: 0.3},
		{Solver: klnmf.MMBPGe, MaxIter: 40, Step: klnmf.StepProven},
		{Solver: klnmf.MMBPGe, MaxIter: 40, StepW: 1.25, StepH: 0.5},
		{Solver: klnmf.MMBPGe, MaxIter: 40, StepH: 1, Step: klnmf.StepProven},
		{Solver: klnmf.MU, MaxIter: 20},
		{Solver: klnmf.MUe, MaxIter: 20},
		{Solver: klnmf.CCD, MaxIter: 3},
		{Solver: klnmf.AGD, MaxIter: 60},
		{Solver: klnmf.JMMe, MaxIter: 25},
	} {
		for variant := range 3 {
			t.Run(fmt.Sprintf("%d-%v/%d", n, base.Solver, variant), func(t *testing.T) {
				o, x := exactly(base.MaxIter, base), counts
				o.W0, o.H0 = w0, h0
				if variant > 0 {
					o.L1W, o.L2W = 0.3, 0.2
				}
				if variant == 0 && o.Solver == klnmf.JMMe {
					o.L2W = 1e-9 // which keeps it to the joint step
				}
				if variant > 0 && o.Solver != klnmf.JMMe {
					o.L1H, o.L2H = 0.1, 0.4
				}
				if variant == 2 {
					x, o.Missing = withGaps(2, x, 0.2), klnmf.MissingNaN
				}
				p := problemOf(x, o)
				want, restarts := transcription(p, pointOf(w0, h0), o)
				restarted.Distance += restarts.Distance
				for _, o.Kernel = range kernelNames() {
					for _, x := range storages(x) {
						res := fit(t, x, 5, o)
						sameFactors(t, o.Kernel+" "+describe(x), pointOf(res.W, res.H), want, 1e-8)
						checkQuality(t, p, pointOf(res.W, res.H), res.Quality, 1e-8)
						if o.Solver != klnmf.JMMe && res.Restarts != restarts {
							t.Errorf("Restarts = %+v, want %+v", res.Restarts, restarts)
						}
						x32 := dataset.As[float32](x)
						single := fit(t, x32, 5, o)
						checkSound(t, x32, o, single)
						if o.Solver != klnmf.CCD { // whose path depends on the floor, and so on the precision
							near(t, "float32 objective", single.Objective, res.Objective, 1e-4)
						}
					}
				}
			})
		}
	}
	if restarted.Distance == 0 {
		t.Error("no case restarted")
	}
}

func checkQuality(t *testing.T, p reference.Problem, z reference.Point, q klnmf.Quality, tolerance float64) {
	t.Helper()
	near(t, "Objective", q.Objective, p.Objective(z), tolerance)
	near(t, "Divergence", q.Divergence, p.Divergence(z), tolerance)
	near(t, "RelativeError", q.RelativeError, p.RelativeError(z), tolerance)
	near(t, "KKTW", q.KKTW, p.KKT(z), tolerance)
	near(t, "KKTH", q.KKTH, p.T().KKT(z.T()), tolerance)
}

// The paper's unscaled start is far above X, so extrapolation overshoots zero.
// The safeguard must leave such a run alone.
func TestNonpositiveRestart(t *testing.T) {
	t.Parallel()
	rng := dataset.Rand(3)
	x, w0, h0 := dataset.Paper(rng, 60, 60, 6, 1), dataset.Uniform(rng, 60, 6), dataset.Uniform(rng, 6, 60)
	o := exactly(50, options{Solver: klnmf.MMBPGe, W0: scaled(w0, 5), H0: scaled(h0, 5), Step: klnmf.StepProven})
	want, restarts := transcription(problemOf(x, o), pointOf(scaled(w0, 5), scaled(h0, 5)), o)
	res := fit(t, x, 6, o)
	sameFactors(t, "MMBPGe", pointOf(res.W, res.H), want, 1e-8)
	if res.Restarts != restarts || restarts.Nonpositive == 0 {
		t.Errorf("Restarts = %+v, want %+v with a nonpositive one", res.Restarts, restarts)
	}
}

func TestMonotoneSolversNeverClimb(t *testing.T) {
	t.Parallel()
	rises := 0
	for seed := range uint64(40) {
		rng := dataset.Rand(seed)
		x := scaled(dataset.Counts(rng, 3+rng.IntN(12), 3+rng.IntN(12), 2, 3), math.Pow(10, float64(rng.IntN(11)-7)))
		for _, o := range []options{
			{Solver: klnmf.MMBPG}, {Solver: klnmf.MMBPG, Step: klnmf.StepProven}, {Solver: klnmf.MMBPG, StepW: 30, StepH: 10},
			{Solver: klnmf.MU}, {Solver: klnmf.AGD},
		} {
			o.Seed, o.TraceEvery, o.L1W, o.L2H = seed, 1, float64(seed%2), float64(seed%3)
			res := fit(t, x, 1+rng.IntN(4), exactly(60, o))
			rises += res.Restarts.Rise
			for k, point := range res.Trace[1:] {
				if before := res.Trace[k].Objective; point.Objective > before*(1+1e-12) {
					t.Fatalf("%+v: iteration %d rose from %v to %v", o, k+1, before, point.Objective)
				}
			}
		}
	}
	if rises == 0 {
		t.Error("the safeguard was never needed")
	}
}

// With ρ(1 + λL) < λM < 1, Ψ(Zᵏ) + M·D(Zᵏ⁻¹, Zᵏ) falls in every iteration.
func TestPotentialFallsUnderProvenRule(t *testing.T) {
	t.Parallel()
	for seed := range uint64(5) {
		rng := dataset.Rand(seed)
		x, w0, h0 := dataset.Counts(rng, 9, 12, 2, 5), dataset.Uniform(rng, 9, 3), dataset.Uniform(rng, 3, 12)
		o := options{Solver: klnmf.MMBPGe, Step: klnmf.StepProven, Rho: 0.45, L1W: 0.2, L2H: 0.1, W0: w0, H0: h0}
		p, z := problemOf(x, o), []reference.Point{pointOf(w0, h0), pointOf(w0, h0)}
		for k := 1; k <= 40; k++ {
			res := fit(t, x, 3, exactly(k, o))
			z = append(z, pointOf(res.W, res.H))
			m := 0.95 * max(p.Shares(z[k]).Max(), p.T().Shares(z[k].T()).Max(), 12)
			potential := func(k int) float64 { return p.Objective(z[k]) + m*reference.Distance(z[k-1], z[k]) }
			if potential(k+1) >= potential(k) {
				t.Fatalf("seed %d, iteration %d: the potential went from %v to %v", seed, k, potential(k), potential(k+1))
			}
		}
	}
}

func TestThreadsDoNotChangeABit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	rng := dataset.Rand(1)
	inputs := []mat.Matrix[float64]{dataset.Counts(rng, 90, 420, 3, 1), dataset.Counts(rng, 1100, 40, 3, 1), dataset.Ratings(rng, 1500, 100, 17_000)}
	eachSolver(t, func(t *testing.T, solver klnmf.Solver) {
		for k, x := range inputs {
			o := exactly(4, options{Solver: solver, L1W: 0.1, L1H: 0.1, Threads: 1})
			if solver == klnmf.JMMe {
				o.Init, o.MaxIter = []klnmf.Init{klnmf.InitNNDSVDa, klnmf.InitMerged}[k%2], 50
			}
			want := fit(t, x, 17, o)
			for _, o.Threads = range []int{2, 3, 8} {
				got := fit(t, x, 17, o)
				if !slices.Equal(got.W.Data(), want.W.Data()) || !slices.Equal(got.H.Data(), want.H.Data()) || got.Quality != want.Quality {
					t.Errorf("%s: %d threads differ from one", describe(x), o.Threads)
				}
			}
		}
	})
}

// The problem is convex once H is fixed, so all solvers must find one optimum.
func TestSolversAgreeOnConvexProblem(t *testing.T) {
	t.Parallel()
	rng := dataset.Rand(5)
	x, h := dataset.Counts(rng, 8, 30, 3, 1), dataset.Uniform(rng, 3, 30)
	o := options{H0: h, FixH: []int{0, 1, 2}, L1W: 0.5, L2W: 0.3}
	model, err := klnmf.NewModel(nil, h, klnmf.ModelOptions{L1W: o.L1W, L2W: o.L2W})
	if err != nil {
		t.Fatal(err)
	}
	want := problemOf(x, o).Objective(pointOf(transform(t, model, x), h))
	eachSolver(t, func(t *testing.T, solver klnmf.Solver) {
		o.Solver = solver
		res := fit(t, x, 3, o)
		checkSound(t, x, o, res)
		near(t, "objective", res.Objective, want, 3e-3)
		if res.Objective < want*(1-1e-12) || !slices.Equal(res.H.Data(), h.Data()) {
			t.Errorf("objective %v is below the optimum %v, or H moved", res.Objective, want)
		}
	})
}

func TestJMMeBalancesPenalties(t *testing.T) {
	t.Parallel()
	rng := dataset.Rand(2)
	x := dataset.Counts(rng, 40, 30, 3, 50)
	res := fit(t, x, 3, options{L1W: 0.01, L2W: 0.002, L1H: 0.03, W0: scaled(dataset.Uniform(rng, 40, 3), 100)})
	z := pointOf(res.W, res.H)
	for l := range 3 {
		w, h := reference.Matrix{z.W.T()[l]}, reference.Matrix{z.H[l]}
		rising := w.Sum(func(_, i int) float64 { return 0.01*w[0][i] + 0.002*w[0][i]*w[0][i] })
		near(t, "W's share of the penalty's slope", rising, h.Sum(func(_, j int) float64 { return 0.03 * h[0][j] }), 0.01)
	}
}

func TestDefaultSolverOnPaperProblem(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("thousands of iterations")
	}
	for seed, start := range []klnmf.Init{klnmf.InitScaled, klnmf.InitUnscaled} {
		x := dataset.Paper(dataset.Rand(uint64(seed)), 200, 200, 30, 1)
		if res := fit(t, x, 30, options{MaxIter: 3000, Init: start}); res.RelativeError >= 1e-9 {
			t.Errorf("%v: relative error %g after %d iterations", start, res.RelativeError, res.Iterations)
		}
	}
}

func TestPreconditionedStepIsItsFormulas(t *testing.T) {
	t.Parallel()
	rng := dataset.Rand(2)
	counts := dataset.Counts(rng, 70, 37, 4, 30)
	w0, h0 := dataset.Uniform(rng, 70, 4), scaled(dataset.Uniform(rng, 4, 37), 4)
	for variant := range 3 {
		o, x := exactly(12, options{W0: w0, H0: h0}), counts
		if variant > 0 {
			o.L1W = 0.3
		}
		if variant == 2 {
			x, o.Missing = withGaps(2, x, 0.2), klnmf.MissingNaN
		}
		want := problemOf(x, o).Preconditioned(pointOf(w0, h0), o.MaxIter)
		o.Threads = 1
		for _, o.Kernel = range kernelNames() {
			for _, x := range storages(x) {
				res := fit(t, x, 4, o)
				sameFactors(t, fmt.Sprint(variant, o.Kernel, describe(x)), pointOf(res.W, res.H), want, 1e-8)
			}
		}
	}

	// Far from a minimum each step magnifies rounding, so float32 takes another path to the same end.
	o := options{W0: w0, H0: h0}
	want := fit(t, counts, 4, o).Objective
	for _, o.Kernel = range kernelNames() {
		for _, x := range storages(counts) {
			near(t, "float32 objective", fit(t, dataset.As[float32](x), 4, o).Objective, want, 1e-4)
		}
	}
}

// An ℓ2 penalty too small to matter keeps JMMe to its joint step.
func TestPreconditionedStepPaysWhereComponentsOverlap(t *testing.T) {
	t.Parallel()
	rng := dataset.Rand(1)
	w, h := dataset.Uniform(rng, 60, 12), dataset.Uniform(rng, 12, 50)
	x := dataset.Product(w, h)
	all := []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}
	for name, o := range map[string]options{"free": {Init: klnmf.InitScaled}, "H fixed": {H0: h, FixH: all}, "W fixed": {W0: w, FixW: all}} {
		res := fit(t, x, 12, exactly(30, o))
		o.L2W = 1e-30
		if joint := fit(t, x, 12, exactly(150, o)); res.Objective > joint.Objective {
			t.Errorf("%s: 30 preconditioned steps reach %g, and 150 joint ones %g", name, res.Objective, joint.Objective)
		}
	}
}

// No entry of X bears on such a component, so nothing holds its weights but the floors.
func TestAComponentFixedAtZeroGetsNoWeight(t *testing.T) {
	t.Parallel()
	rng := dataset.Rand(1)
	h := dataset.Uniform(rng, 3, 20)
	clear(h.Row(1))
	x := dataset.Counts(rng, 30, 20, 2, 5)
	res := fit(t, x, 3, options{H0: h, FixH: []int{0, 1, 2}})
	if sums := res.W.ColSums(); res.Status != klnmf.Converged || sums[1] > 1e-3*sums[0] {
		t.Errorf("%v, with the sums %v", res.Status, sums)
	}
}

func TestScaleDoesNotMatter(t *testing.T) {
	t.Parallel()
	x := dataset.Counts(dataset.Rand(1), 20, 15, 3, 2)
	for _, x := range storages(x) {
		checkScales(t, x, 100)
		checkScales(t, dataset.As[float32](x), 60)
	}
}

func checkScales[T mat.Float](t *testing.T, x mat.Matrix[T], limit int) {
	for _, o := range []options{{}, {Init: klnmf.InitNNDSVDa}, {Solver: klnmf.MUe, MaxIter: 30}, {Solver: klnmf.CCD, MaxIter: 10}} {
		want := fit(t, x, 3, o)
		for power := -limit; power <= limit; power += 5 {
			c, y := math.Ldexp(1, 2*power), dataset.As[T](x)
			for i := range 20 {
				_, values := entry.Row(y, i)
				for k := range values {
					values[k] *= T(c)
				}
			}
			if got := fit(t, y, 3, o); got.Divergence != c*want.Divergence || got.Iterations != want.Iterations {
				t.Fatalf("%s times 4^%d: divergence %v after %d iterations, want %v after %d",
					describe(x), power, got.Divergence/c, got.Iterations, want.Divergence, want.Iterations)
			}
		}
	}
}
