package klnmf_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/internal/testing/reference"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

type hardCase struct {
	name string
	x    *dense
	rank int
	opts options
	best float64 // the least divergence, or NaN if that is not known
}

// rankOne returns the divergence of the closed form at rank 1.
func rankOne(x *dense) float64 {
	p := problemOf(x, options{})
	total := p.X.Sum(func(i, j int) float64 { return p.X[i][j] })
	return p.Divergence(reference.Point{
		W: reference.Build(len(p.X), 1, func(i, _ int) float64 { return p.Mass(i) }),
		H: reference.Build(1, len(p.X[0]), func(_, j int) float64 { return p.T().Mass(j) / total }),
	})
}

func blockDiagonal(blocks, size int) *dense {
	return build(blocks*size, blocks*size, func(i, j int) float64 {
		if i/size != j/size {
			return 0
		}
		return float64((1 + i%size) * (1 + j%3))
	})
}

func hardCases() []hardCase {
	rng, unknown := dataset.Rand(1), math.NaN()
	lone, among := mat.NewDense[float64](10, 2, nil), dataset.Uniform(rng, 10, 2)
	lone.Set(3, 1, 1e-323)
	among.Set(0, 0, 1e-323)
	tinyRow := dataset.Uniform(rng, 4, 3)
	copy(tinyRow.Row(1), []float64{1e-44, 0, 1e-320})
	counts, emptyRow := dataset.Counts(rng, 12, 9, 2, 6), rows([]float64{1, 2, 0, 3}, []float64{0, 0, 0, 0}, []float64{4, 1, 0, 1})
	w, h := dataset.Uniform(rng, 12, 2), dataset.Uniform(rng, 2, 9)
	exact, faint := dataset.Product(w, h), w.Clone()
	copy(faint.Row(4), []float64{1e-38, 1e-38})
	return []hardCase{
		{"lone subnormal", lone, 1, options{}, 0},
		{"subnormal among others", among, 2, options{}, 0},
		{"row of subnormals", tinyRow, 3, options{}, 0},
		{"faint model value", scaled(exact, 20), 2, options{W0: faint, H0: h}, 0},
		{"faint start", scaled(exact, 20), 2, options{W0: scaled(w, 1e-19), H0: scaled(h, 1e-19)}, 0},
		{"lopsided start", exact, 2, options{W0: scaled(dataset.Uniform(rng, 12, 2), 1e-30), H0: scaled(h, 1e30)}, 0},
		{"4×2 at rank 2", dataset.Uniform(rng, 4, 2), 2, options{}, 0},
		// The best split of five equal entries is into blocks of 2 and 3.
		{"identity at rank 2", identity(5), 2, options{}, 2*math.Log(2) + 3*math.Log(3)},
		{"identity at rank 5", identity(5), 5, options{}, 0},
		{"blocks", blockDiagonal(3, 4), 3, options{}, 0},
		{"empty column", rows([]float64{1, 0}, []float64{2, 0}), 2, options{}, 0},
		{"empty row", emptyRow, 1, options{}, rankOne(emptyRow)},
		{"one row", dataset.Uniform(rng, 1, 7), 2, options{}, 0},
		{"one column", dataset.Uniform(rng, 7, 1), 1, options{}, 0},
		{"one entry", rows([]float64{3}), 1, options{}, 0},
		{"3 rows at rank 4", dataset.Uniform(rng, 3, 8), 4, options{}, 0},
		{"constant 1e-6", build(5, 5, func(int, int) float64 { return 1e-6 }), 1, options{}, 0},
		{"rank 1", counts, 1, options{}, rankOne(counts)},
		{"huge", scaled(counts, 1e30), 1, options{}, 1e30 * rankOne(counts)},
		{"zeros in the start", exact, 2, options{W0: dataset.Thin(rng, w.Clone(), 0.5), H0: dataset.Thin(rng, h.Clone(), 0.5)}, 0},
		{"start of zeros", counts, 1, options{W0: scaled(dataset.Uniform(rng, 12, 1), 0), H0: scaled(dataset.Uniform(rng, 1, 9), 0)}, rankOne(counts)},
		{"crushing penalty", counts, 2, options{L1W: 1e6, L2H: 1e6}, unknown},
		{"singular vectors run out", emptyRow, 4, options{Init: klnmf.InitNNDSVDa}, 0},
	}
}

func identity(n int) *dense {
	return build(n, n, func(i, j int) float64 { return max(0, 1-math.Abs(float64(i-j))) })
}

func TestHardInputs(t *testing.T) {
	t.Parallel()
	for _, c := range hardCases() {
		t.Run(c.name, func(t *testing.T) {
			withStoredZeros := dataset.Select(c.x, func(float64) bool { return true })
			for _, x := range append(storages(c.x), withStoredZeros) {
				checkHard(t, c, x)
				if c.name != "lone subnormal" { // which is all zero in float32
					checkHard(t, c, dataset.As[float32](x))
				}
			}
		})
	}
}

func TestHardInputsConvergeFromAnySeed(t *testing.T) {
	t.Parallel()
	for _, c := range hardCases() {
		for c.opts.Seed = range seeds(20) {
			if res := fit(t, storages(c.x)[c.opts.Seed%2], c.rank, c.opts); res.Status != klnmf.Converged {
				t.Errorf("%s, seed %d: %v", c.name, c.opts.Seed, res.Status)
			}
		}
	}
}

func checkHard[T mat.Float](t *testing.T, c hardCase, x mat.Matrix[T]) {
	total := 0.0
	for _, v := range c.x.Data() {
		total += v
	}
	for _, solver := range allSolvers {
		t.Run(fmt.Sprint(describe(x), solver), func(t *testing.T) {
			o := c.opts
			if o.Solver, o.TraceEvery = solver, 1e6; solver != klnmf.JMMe {
				o.MaxIter = 300
			}
			res := fit(t, x, c.rank, o)
			checkSound(t, x, o, res)
			slack := kernel.ByPrecision[T](2e-6, 1e-10) * total
			if start := res.Trace[0].Objective; res.Objective > start*(1+1e-6)+slack {
				t.Errorf("the objective rose from %v to %v", start, res.Objective)
			}
			if solver == klnmf.JMMe && (res.Status != klnmf.Converged || math.Abs(res.Divergence-c.best) > 1e-5*c.best+slack) {
				t.Errorf("%v at %v after %d iterations, want converged at %v", res.Status, res.Divergence, res.Iterations, c.best)
			}
		})
	}
}

func TestZerosInStartUnlock(t *testing.T) {
	t.Parallel()
	x := rows([]float64{1, 2}, []float64{2, 4})
	eachSolver(t, func(t *testing.T, solver klnmf.Solver) {
		res := fit(t, x, 1, options{Solver: solver, W0: rows([]float64{1}, []float64{0}), H0: rows([]float64{0, 2})})
		if res.Divergence > 1e-6 {
			t.Errorf("divergence %v, %v", res.Divergence, res.Status)
		}
	})
}

// Lifting a start's zeros must not cost an optimum that the caller already had.
func TestExactStartWithZerosIsKept(t *testing.T) {
	t.Parallel()
	eachSolver(t, func(t *testing.T, solver klnmf.Solver) {
		res := fit(t, identity(4), 4, options{Solver: solver, W0: identity(4), H0: identity(4), MaxIter: 2})
		if res.Divergence > 1e-30 {
			t.Errorf("divergence %v", res.Divergence)
		}
	})
}

// Subnormal numbers slow some processors a hundredfold. The entries off the
// blocks head for zero, and neither they nor their products may get there.
func TestLongRunsStayClearOfSubnormals(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	eachSolver(t, func(t *testing.T, solver klnmf.Solver) {
		o := exactly(10_000, options{Solver: solver})
		checkNormal(t, fit(t, blockDiagonal(3, 4), 3, o), 0x1p-1022)
		checkNormal(t, fit(t, dataset.As[float32, float64](blockDiagonal(3, 4)), 3, o), 0x1p-126)
	})
}

func checkNormal[T mat.Float](t *testing.T, res *klnmf.Result[T], leastNormal float64) {
	for _, v := range append(res.W.Data(), res.H.Data()...) {
		if !(float64(v)*float64(v) >= leastNormal) || res.Iterations != 10_000 {
			t.Fatalf("a %T entry is %v after %d iterations", v, v, res.Iterations)
		}
	}
}

// Without its safeguard the tight rule climbs here.
func TestSafeguardOnTinyConstant(t *testing.T) {
	t.Parallel()
	x := build(5, 5, func(int, int) float64 { return 1e-6 })
	for seed := range uint64(5) {
		res := fit(t, x, 1, options{Solver: klnmf.MMBPGe, Seed: seed})
		if res.Status != klnmf.Converged || res.Divergence > 1e-15 {
			t.Errorf("seed %d: %v at %v with %+v", seed, res.Status, res.Divergence, res.Restarts)
		}
	}
}

func TestSafeguardEndsAfterInfiniteStep(t *testing.T) {
	t.Parallel()
	o := options{Solver: klnmf.MMBPG, StepW: math.MaxFloat64, StepH: math.MaxFloat64, MaxIter: 3}
	x := identity(3)
	checkSound(t, x, o, fit(t, x, 4, o))
}

// From far above X, a plain projected step lands on the boundary and stays there.
func TestAGDSurvivesUnscaledStart(t *testing.T) {
	t.Parallel()
	x := dataset.Paper(dataset.Rand(1), 60, 60, 6, 1)
	res := fit(t, x, 6, options{Solver: klnmf.AGD, Init: klnmf.InitUnscaled, Stop: klnmf.StopStep, MaxIter: 500})
	if res.RelativeError > 1 {
		t.Errorf("%v after %d iterations, at a relative error of %v", res.Status, res.Iterations, res.RelativeError)
	}
}

// On large entries MMBPG's steps are tiny, which is no sign of convergence.
func TestCrawlingIsNotConvergence(t *testing.T) {
	t.Parallel()
	x := dataset.Counts(dataset.Rand(1), 30, 20, 3, 5)
	for j := range x.Row(0) {
		x.Row(0)[j] *= 1e9
	}
	for _, stop := range []klnmf.StopRule{klnmf.StopKKT, klnmf.StopStep} {
		o := options{Solver: klnmf.MMBPG, Stop: stop, Tol: 1e-6, MaxIter: 2000}
		if res := fit(t, x, 3, o); res.Status == klnmf.Converged {
			t.Errorf("%v: converged at %v, where JMMe reaches %v", stop, res.Objective, fit(t, x, 3, options{}).Objective)
		}
	}
}

// The pass indexes lines by 16 bits, within intervals of an axis.
func TestLinesBeyondSixteenBits(t *testing.T) {
	t.Parallel()
	const n = 1<<17 + 2
	x := mat.NewDense[float64](1, n, nil)
	for k, j := range []int{0, 1<<16 - 1, 1 << 16, 1<<16 + 1, 1 << 17, n - 1} {
		x.Set(0, j, float64(k+1))
	}
	for _, x := range []*dense{x, x.Transpose()} {
		res := fit(t, dataset.Sparse(x), 1, exactly(2, options{Solver: klnmf.MU}))
		for k, y := range dataset.Product(res.W, res.H).Data() {
			if math.Abs(y-x.Data()[k]) > 1e-9 {
				t.Fatalf("entry %d is modelled as %v, want %v", k, y, x.Data()[k])
			}
		}
	}
}
