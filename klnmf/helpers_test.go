package klnmf_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/internal/testing/reference"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

type (
	dense   = mat.Dense[float64]
	options = klnmf.Options
)

var allSolvers = []klnmf.Solver{klnmf.JMMe, klnmf.MMBPG, klnmf.MMBPGe, klnmf.MU, klnmf.MUe, klnmf.CCD, klnmf.AGD}

func eachSolver(t *testing.T, body func(*testing.T, klnmf.Solver)) {
	for _, solver := range allSolvers {
		t.Run(solver.String(), func(t *testing.T) { body(t, solver) })
	}
}

func kernelNames() (names []string) {
	for _, set := range kernel.Available[float64]() {
		names = append(names, set.Name)
	}
	return names
}

func fit[T mat.Float](t testing.TB, x mat.Matrix[T], rank int, opts options) *klnmf.Result[T] {
	t.Helper()
	res, err := klnmf.Fit(context.Background(), x, rank, opts)
	if err != nil {
		t.Fatal(err)
	}
	return res
}

// exactly returns opts, set to run just so many iterations.
func exactly(iterations int, opts options) options {
	opts.MaxIter, opts.Stop = iterations, klnmf.StopNever
	return opts
}

func rows(values ...[]float64) *dense {
	return denseOf(values)
}

func denseOf(m reference.Matrix) *dense {
	d := mat.NewDense[float64](len(m), len(m[0]), nil)
	for i, row := range m {
		copy(d.Row(i), row)
	}
	return d
}

func build(rows, cols int, entry func(i, j int) float64) *dense {
	return denseOf(reference.Build(rows, cols, entry))
}

func scaled(x *dense, c float64) *dense {
	m, n := x.Dims()
	return build(m, n, func(i, j int) float64 { return c * x.At(i, j) })
}

func storages[T mat.Float](x *mat.Dense[T]) []mat.Matrix[T] {
	return []mat.Matrix[T]{x, dataset.Sparse(x)}
}

func pointOf[T mat.Float](w, h *mat.Dense[T]) reference.Point {
	return reference.Point{W: reference.From[T](w), H: reference.From[T](h)}
}

func problemOf[T mat.Float](x mat.Matrix[T], o options) reference.Problem {
	return reference.Problem{X: reference.From(x), L1W: o.L1W, L1H: o.L1H, L2W: o.L2W, L2H: o.L2H}
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %v, want %v within %g", what, got, want, tolerance)
	}
}

// sameFactors compares entries relative to the largest of their factor.
func sameFactors(t testing.TB, what string, got, want reference.Point, tolerance float64) {
	t.Helper()
	for name, pair := range map[string][2]reference.Matrix{"W": {got.W, want.W}, "H": {got.H, want.H}} {
		a, b := pair[0], pair[1]
		if gap := a.Map(func(i, j int) float64 { return math.Abs(a[i][j] - b[i][j]) }).Max(); !(gap <= tolerance*b.Max()) {
			t.Errorf("%s: %s differs by %g of its largest entry", what, name, gap/b.Max())
		}
	}
}

// withGaps returns x with a share of its entries replaced by NaN.
func withGaps(seed uint64, x *dense, share float64) *dense {
	rng := dataset.Rand(seed)
	m, n := x.Dims()
	return build(m, n, func(i, j int) float64 {
		if rng.Float64() < share {
			return math.NaN()
		}
		return x.At(i, j)
	})
}

func observedOnly(x *dense) *mat.CSR[float64] {
	return dataset.Select(x, func(v float64) bool { return !math.IsNaN(v) })
}

func describe[T mat.Float](x mat.Matrix[T]) string { return fmt.Sprintf("%T", x) }

// skipIfShort is for tests that take up to minutes under emulation.
func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("makes many fits")
	}
}
