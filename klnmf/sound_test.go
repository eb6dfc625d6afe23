package klnmf_test

import (
	"math"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/testing/reference"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// A statement is a whole objective, written out apart from the solvers. Its methods are for W,
// and serve H by way of transposed.
type statement struct {
	reference.Problem
	shrink  float64
	modes   [2]reference.Matrix // of the prior, for W and Hᵀ
	own     [2]klnmf.Penalty
	fixed   [2][]int
	flipped bool
	weights klnmf.Weights // which are multiplied into X already
}

// weighed multiplies the rows and the columns of m by weights, either of which may be nil.
func weighed(m reference.Matrix, byRow, byColumn []float64) reference.Matrix {
	return m.Map(func(i, j int) float64 {
		v := m[i][j]
		if byRow != nil {
			v *= byRow[i]
		}
		if byColumn != nil {
			v *= byColumn[j]
		}
		return v
	})
}

// weigh takes factors from X's units to the statement's.
func (s statement) weigh(z reference.Point) reference.Point {
	return reference.Point{W: weighed(z.W, s.weights.Rows, nil), H: weighed(z.H, nil, s.weights.Cols)}
}

// statementOf takes the prior, which may be nil, of the result that is to be judged.
func statementOf[T mat.Float](x mat.Matrix[T], o options, prior *klnmf.Prior) statement {
	s := statement{Problem: problemOf(x, o), shrink: o.Shrink, own: [2]klnmf.Penalty{o.PenaltyW, o.PenaltyH}, fixed: [2][]int{o.FixW, o.FixH}}
	if sparse, ok := x.(*mat.CSR[T]); ok && o.Missing == klnmf.MissingAbsent {
		s.X = s.X.Map(func(i, j int) float64 {
			if stored, _ := sparse.Row(i); !slices.Contains(stored, int32(j)) {
				return math.NaN()
			}
			return s.X[i][j]
		})
	}
	if o.Weights != nil {
		s.X, s.weights = weighed(s.X, o.Weights.Rows, o.Weights.Cols), *o.Weights
	}
	if prior == nil {
		return s
	}
	// The modes multiply to an even share of the rank-1 model, among components that are not fixed at zero.
	rank := len(prior.Components)
	sharing := float64(rank)
	for _, l := range o.FixH {
		sharing -= isEmpty(reference.From(o.H0.(*dense))[l])
	}
	for _, l := range o.FixW {
		sharing -= isEmpty(reference.From(o.W0.(*dense)).T()[l])
	}
	s.modes[0] = reference.Build(len(s.X), rank, func(i, l int) float64 {
		sum, expected := prior.Count, prior.Count
		for j, v := range s.X[i] {
			if !math.IsNaN(v) {
				sum, expected = sum+v, expected+prior.Columns[j]
			}
		}
		return prior.Components[l] * (sum / expected)
	})
	s.modes[1] = reference.Build(len(s.X[0]), rank, func(j, l int) float64 { return prior.Columns[j] / prior.Components[l] / sharing })
	return s
}

func isEmpty(component []float64) float64 { return 1 - math.Ceil(min(1, slices.Max(component))) }

func (s statement) transposed() statement {
	return statement{
		s.T(), s.shrink, [2]reference.Matrix{s.modes[1], s.modes[0]}, [2]klnmf.Penalty{s.own[1], s.own[0]}, [2][]int{s.fixed[1], s.fixed[0]}, !s.flipped,
		klnmf.Weights{Rows: s.weights.Cols, Cols: s.weights.Rows},
	}
}

func (s statement) free(l int) bool { return !slices.Contains(s.fixed[0], l) }

func (s statement) total() (sum float64) {
	for i := range s.X {
		sum += s.Mass(i)
	}
	return sum
}

// asCalled turns a factor the way that the caller has it, or back.
func (s statement) asCalled(w reference.Matrix) reference.Matrix {
	if s.flipped {
		return w.T()
	}
	return w
}

// extra returns the prior and the caller's penalty on W.
func (s statement) extra(w reference.Matrix) (sum float64) {
	if s.own[0] != nil {
		sum = s.own[0].Value(denseOf(s.asCalled(w)))
	}
	return sum + w.Sum(func(i, l int) float64 {
		if s.shrink == 0 || !s.free(l) {
			return 0
		}
		return s.shrink * (w[i][l]/s.modes[0][i][l] - math.Log(w[i][l]/s.modes[0][i][l]) - 1)
	})
}

func (s statement) objective(z reference.Point) float64 {
	return s.Objective(z) + s.extra(z.W) + s.transposed().extra(z.H.T())
}

// gradient returns that of W as its positive part less its negative part.
func (s statement) gradient(z reference.Point) (positive, negative reference.Matrix) {
	g, denominator := s.Gradient(z), s.Denominator(z)
	var terms [3]reference.Matrix // a, b and c of the caller's penalty
	if w := denseOf(s.asCalled(z.W)); s.own[0] != nil {
		a, b, c := scaled(w, 0), scaled(w, 0), scaled(w, 0)
		s.own[0].Majorise(w, a, b, c)
		terms = [3]reference.Matrix{s.asCalled(reference.From(a)), s.asCalled(reference.From(b)), s.asCalled(reference.From(c))}
	}
	positive = g.Map(func(i, l int) float64 { return denominator[i][l] + s.L1W + s.L2W*z.W[i][l] })
	negative = g.Map(func(i, l int) float64 { return positive[i][l] - g[i][l] })
	for i, row := range z.W {
		for l, v := range row {
			if s.shrink > 0 {
				positive[i][l], negative[i][l] = positive[i][l]+s.shrink/s.modes[0][i][l], negative[i][l]+s.shrink/v
			}
			if s.own[0] != nil {
				positive[i][l], negative[i][l] = positive[i][l]+terms[1][i][l]+terms[2][i][l]*v, negative[i][l]+terms[0][i][l]/v
			}
		}
	}
	return positive, negative
}

// checkKKT holds the free entries of W to the bound, as the manual's KKT test does.
func (s statement) checkKKT(t *testing.T, z reference.Point, bound float64) {
	t.Helper()
	positive, negative := s.gradient(z)
	total, slack, violation, least := s.total(), 0.0, 0.0, leastEntry(z.W)
	for i, row := range z.W {
		own, size := 0.0, 0.0
		for l, v := range row {
			if v > 0 {
				size += v * negative[i][l]
			}
			if s.free(l) && (v > least || negative[i][l] > positive[i][l]) {
				lost := 1e-6 * (reference.Matrix{z.H[l]}.Sum(func(_, j int) float64 { return z.H[l][j] }) + math.Sqrt(s.L2W*total/float64(len(z.W))))
				own, violation = own+math.Abs(v*(positive[i][l]-negative[i][l])), max(violation, (negative[i][l]-positive[i][l])/(lost+positive[i][l]+1e-300))
			}
		}
		if slack += own / total; s.Mass(i) > 0 && !(own <= 10*bound*size) {
			t.Errorf("line %d has a slack of %g (transposed: %v)", i, own/size, s.flipped)
		}
	}
	if !(slack <= bound && violation <= 10*bound) {
		t.Errorf("a slack of %g and a negative gradient of %g (transposed: %v)", slack, violation, s.flipped)
	}
}

// leastEntry returns the bound below which the solvers keep no entry, if w has reached it, and
// otherwise 0. It is a power of two.
func leastEntry(w reference.Matrix) float64 {
	least := math.Inf(1)
	for _, v := range slices.Concat(w...) {
		if v > 0 {
			least = min(least, v)
		}
	}
	if fraction, _ := math.Frexp(least); fraction == 0.5 && least < 1e-9*w.Max() {
		return least
	}
	return 0
}

func checkEntries[T mat.Float](t *testing.T, factors ...*mat.Dense[T]) {
	t.Helper()
	for _, f := range factors {
		if k := slices.IndexFunc(f.Data(), func(v T) bool { return !(v >= 0) || math.IsInf(float64(v), 0) }); k >= 0 {
			t.Fatalf("a factor holds %v", f.Data()[k])
		}
	}
}

// rounding returns how far T may misjudge an objective.
func rounding[T mat.Float](objective, total float64) float64 {
	least := float64(kernel.ByPrecision[T](math.SmallestNonzeroFloat32, math.SmallestNonzeroFloat64))
	return kernel.ByPrecision[T](1e-5, 1e-10)*math.Abs(objective) + kernel.ByPrecision[T](3e-6, 1e-12)*total + 100*least
}

// checkSound checks what must hold of any result: finite nonnegative factors,
// figures that describe them, and a status that is true.
func checkSound[T mat.Float](t *testing.T, x mat.Matrix[T], opts options, res *klnmf.Result[T]) statement {
	t.Helper()
	checkEntries(t, res.W, res.H)
	s := statementOf(x, opts, modelOf(t, res).Options().Prior)
	z := s.weigh(pointOf(res.W, res.H))
	for name, pair := range map[string][2]float64{"Objective": {res.Objective, s.objective(z)}, "Divergence": {res.Divergence, s.Divergence(z)}} {
		if !(math.Abs(pair[0]-pair[1]) <= rounding[T](pair[1], s.total())) {
			t.Errorf("%s = %v, but the factors give %v", name, pair[0], pair[1])
		}
	}
	if res.Status == klnmf.Converged {
		s.checkKKT(t, z, 1.1e-3)
		s.transposed().checkKKT(t, z.T(), 1.1e-3)
	}
	return s
}
