package problem

import (
	"math"
	"testing"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/internal/testing/reference"
	"github.com/go-nmf/nmf/mat"
)

func written(z Point[float64]) reference.Point {
	w, ht := z[factor.W], z[factor.H]
	return reference.Point{
		W: reference.Build(w.Rows, w.Rank, func(i, l int) float64 { return w.Row(i)[l] }),
		H: reference.Build(ht.Rank, ht.Rows, func(l, j int) float64 { return ht.Row(j)[l] }),
	}
}

// eachProblem runs a test on small problems of each storage, with and without gaps and penalties.
func eachProblem(t *testing.T, test func(p *Problem[float64], z Point[float64], want reference.Problem)) {
	rng := dataset.Rand(1)
	for kind := range 8 {
		x := dataset.Thin(rng, dataset.Uniform(rng, 9, 7), 0.7)
		gaps, sparse, penalised := kind&1 > 0, kind&2 > 0, kind&4 > 0
		if gaps {
			x.Set(2, 3, math.NaN())
		}
		spec, want := Spec[float64]{Rank: 3}, reference.Problem{X: reference.From[float64](x)}
		if penalised {
			spec.Penalty = [2]Penalty{{L1: 0.2, L2: 0.3}, {L1: 0.1, L2: 0.7}}
			want.L1W, want.L2W, want.L1H, want.L2H = 0.2, 0.3, 0.1, 0.7
		}
		var stored mat.Matrix[float64] = x
		if sparse {
			stored = dataset.Sparse(x)
		}
		p, z := posed(t, stored, pass.Spec{HasNaN: gaps}, spec)
		test(p, z, want)
	}
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-10*want) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestFindingsAreTheirFormulas(t *testing.T) {
	eachProblem(t, func(p *Problem[float64], z Point[float64], want reference.Problem) {
		got, at := p.Inspect(z), written(z)
		near(t, "the objective", got.Objective, want.Objective(at))
		near(t, "the divergence", got.Quality.Divergence, want.Divergence(at))
		near(t, "the relative error", got.Quality.RelativeError, want.RelativeError(at))
		near(t, "the KKT norm of W", got.Quality.KKTW, want.KKT(at))
		near(t, "the KKT norm of H", got.Quality.KKTH, want.T().KKT(at.T()))
		near(t, "the slack", got.Slack, max(want.Slack(at), want.T().Slack(at.T()))/want.Total())
		near(t, "the demand", NewPlain(p, p.Majorise(z)).Demand, max(want.Demand(at), want.T().Demand(at.T())))
	})
}

// Each plain step gains at least what it is sure to, by the objective written out. In the end they pass the KKT test.
func TestPlainStepsKeepTheirWord(t *testing.T) {
	eachProblem(t, func(p *Problem[float64], z Point[float64], want reference.Problem) {
		p.Points.Edit(z, func(_ factor.Side, f *factor.Factor[float64]) { f.Row(1)[1] = 1e-12 })
		const tol = 1e-4
		if p.Optimal(z, p.Inspect(z), tol) {
			t.Error("a random point passes the KKT test")
		}
		for step := 0; !p.Optimal(z, p.Inspect(z), tol); step++ {
			before := want.Objective(written(z))
			sure := NewPlain(p, p.Majorise(z)).Take()
			if gain := before - want.Objective(written(z)); !(gain >= sure-1e-12) || sure <= 0 || step > 3000 {
				t.Fatalf("step %d gained %v, and was sure of %v", step, gain, sure)
			}
		}
	})
}

// An entry with the gradient g and the gain R rises by |g|/K, where K = R²/q + ridge.
func TestAnEntryRisesAsItsFormulaSays(t *testing.T) {
	eachProblem(t, func(p *Problem[float64], z Point[float64], want reference.Problem) {
		p.Points.Edit(z, func(side factor.Side, f *factor.Factor[float64]) {
			if side == factor.W {
				copy(f.Row(1), []float64{0.001, 0.002, 0.003})
			}
		})
		at := written(z)
		l, by, sure := NewPlain(p, p.Majorise(z)).worstEntry(factor.W, 1)
		g, r := want.Gradient(at)[1][l], want.Shares(at)[1][l]/at.W[1][l]
		k := r*r/p.X.Least + want.L2W
		near(t, "the rise", by, -g/k)
		near(t, "its sure gain", sure, g*g/(2*k))
	})
}

func TestTheRecordOutlivesAStepFromItsPoint(t *testing.T) {
	eachProblem(t, func(p *Problem[float64], z Point[float64], want reference.Problem) {
		best := p.Majorise(z).Objective
		p.Points.Edit(z, func(_ factor.Side, f *factor.Factor[float64]) { f.Row(0)[0] = 1e3 })
		if worse := p.Majorise(z).Objective; worse <= best || p.Best.Objective != best {
			t.Errorf("after %v and %v, the record is %v", best, worse, p.Best.Objective)
		}
		near(t, "the objective of the best point", want.Objective(written(p.Best.Point)), best)
	})
}

// This is the best fit of rank 1, so it has almost no slack. Only the sign of a gradient shows the way on.
func TestThePlainStepRaisesAnEntryThatIsNearZero(t *testing.T) {
	p, z := posed(t, mat.NewDense(2, 2, []float64{1, 0, 0, 1}), pass.Spec{}, Spec[float64]{Rank: 2})
	p.Points.Edit(z, func(side factor.Side, f *factor.Factor[float64]) {
		values := [2][2][]float64{{{0.5, 1}, {0.5, 1e-100}}, {{1, 1e-12}, {1, 1e-12}}}[side]
		copy(f.Row(0), values[0])
		copy(f.Row(1), values[1])
	})
	before := p.Majorise(z).Objective
	NewPlain(p, p.Majorise(z)).Take()
	if after := p.Majorise(z).Objective; after > before-0.1 {
		t.Errorf("it went from %v to %v", before, after)
	}
}

// The first component lies almost wholly in the first row's gap. To raise it there would predict 1e10.
func TestRaisingLeavesAComponentThatIsLostInAGap(t *testing.T) {
	p, z := posed(t, mat.NewDense(2, 2, []float64{1, math.NaN(), 1, 1}), pass.Spec{HasNaN: true}, Spec[float64]{Rank: 2})
	p.Points.Edit(z, func(side factor.Side, f *factor.Factor[float64]) {
		values := [2][2][]float64{{{0.1, 0.1}, {0.5, 0.5}}, {{1e-12, 1}, {1, 1}}}[side]
		copy(f.Row(0), values[0])
		copy(f.Row(1), values[1])
	})
	NewPlain(p, p.Majorise(z)).raise(factor.W, 0)
	if row := z[factor.W].Row(0); row[0] != 0.1 || row[1] <= 0.1 {
		t.Errorf("the row became %v", row)
	}
}

// Near zero, the curvature is that of the prior, whose count is far less than any entry of X.
func TestRaisingKeepsItsWordUnderAWeakPrior(t *testing.T) {
	p, z := posed(t, mat.NewDense(2, 2, []float64{1, 1, 1, 1}), pass.Spec{}, Spec[float64]{Rank: 2, Shrink: 1e-3})
	p.Points.Edit(z, func(_ factor.Side, f *factor.Factor[float64]) { f.Row(0)[0] = 1e-12 })
	f := p.Majorise(z)
	step := NewPlain(p, f)
	l, by, sure := step.worstEntry(factor.W, 0)
	p.Points.Edit(z, func(side factor.Side, f *factor.Factor[float64]) {
		if side == factor.W {
			f.Row(0)[l] += by
		}
	})
	if gain := f.Objective - p.Objective(z); !(gain >= sure && sure > 0) {
		t.Errorf("it gained %v, and was sure of %v", gain, sure)
	}
}
