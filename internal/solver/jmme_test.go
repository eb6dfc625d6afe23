package solver

import (
	"math"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/internal/testing/reference"
	"github.com/go-nmf/nmf/mat"
)

type point = problem.Point[float64]

// randomProblem has gaps and penalties by turns. X's largest entry is 1, so that nothing is scaled.
func randomProblem(t *testing.T, seed uint64, spec problem.Spec[float64]) (*problem.Problem[float64], reference.Problem, point) {
	rng := dataset.Rand(seed)
	x := dataset.Thin(rng, dataset.Uniform(rng, 4+rng.IntN(6), 4+rng.IntN(6)), 0.8)
	for k := range x.Data() {
		if seed%2 == 1 && rng.IntN(5) == 0 {
			x.Data()[k] = math.NaN()
		}
	}
	x.Set(0, 0, 1)
	written := reference.Problem{X: reference.From[float64](x)}
	if seed%3 > 0 {
		written.L1W, written.L2W, written.L1H, written.L2H = rng.Float64()/5, rng.Float64(), rng.Float64()/5, rng.Float64()
	}
	spec.Penalty = [2]problem.Penalty{{L1: written.L1W, L2: written.L2W}, {L1: written.L1H, L2: written.L2H}}
	spec.Rank, spec.Kernels, spec.Team, spec.Context = 2, kernel.Named[float64](""), team.New(1), t.Context()
	t.Cleanup(spec.Team.Close)
	p, _ := problem.New(pass.NewData[float64](x, pass.Spec{Largest: 1, HasNaN: seed%2 == 1}, spec.Team), spec)
	z := p.Points.New()
	scramble(p, z, func(float64) float64 { return math.Exp((0.2 + float64(seed%5)) * rng.NormFloat64()) })
	return p, written, z
}

func scramble(p *problem.Problem[float64], z point, change func(float64) float64) {
	p.Points.Edit(z, func(_ factor.Side, f *factor.Factor[float64]) {
		for i := range f.Rows {
			for l, v := range f.Row(i) {
				f.Row(i)[l] = change(v)
			}
		}
	})
}

func written(z point) reference.Point {
	matrix := func(f *factor.Factor[float64]) reference.Matrix {
		return reference.From[float64](mat.NewStrided(f.Rows, f.Rank, f.Stride, f.Data))
	}
	return reference.Point{W: matrix(z[factor.W]), H: matrix(z[factor.H]).T()}
}

// These are the lemmas of docs/convergence.md.
func TestPlainStepGainsWhatItIsSureOf(t *testing.T) {
	least := math.Inf(1)
	for seed := range uint64(200) {
		p, formulas, z := randomProblem(t, seed, problem.Spec[float64]{})
		for range 12 {
			from, step := written(z), problem.NewPlain(p, p.Majorise(z))
			demand := max(formulas.Demand(from), formulas.T().Demand(from.T()))
			_, want := formulas.PlainStep(from)
			sure := step.Take()
			gained := formulas.Objective(from) - formulas.Objective(written(z))
			if math.Abs(step.Demand-demand) > 1e-6*demand || math.Abs(sure-want) > 1e-6*want || gained < sure || formulas.L2W == 0 && sure < demand*(1-1e-6) {
				t.Fatalf("seed %d: it demands %v and is sure of %v, where the formulas give %v and %v; it gained %v", seed, step.Demand, sure, demand, want, gained)
			}
			least = min(least, gained/sure)
		}
	}
	if least > 2 {
		t.Errorf("the bound is never near: the least ratio is %v", least)
	}
}

// The prior's counts enter the bound, and a fixed component stays out of it.
func TestPlainStepUnderShrinkageAndFixedComponents(t *testing.T) {
	for seed := range uint64(100) {
		_, formulas, _ := randomProblem(t, seed, problem.Spec[float64]{})
		cols := len(formulas.X[0])
		given := problem.Given[float64]{Start: mat.NewDense(cols, 1, slices.Repeat([]float64{1}, cols)), Largest: 1, Fixed: []bool{true}}
		p, _, z := randomProblem(t, seed, problem.Spec[float64]{Shrink: math.Pow(10, float64(seed%4)-1), Given: [2]problem.Given[float64]{factor.H: given}})
		fixed := written(z).H[0]
		for range 5 {
			f := p.Majorise(z)
			sure := problem.NewPlain(p, f).Take()
			if after := p.Objective(z); p.Rounding.Rose(f.Objective-sure+1e-12, after) || !slices.Equal(written(z).H[0], fixed) {
				t.Fatalf("seed %d: sure of %v, and gained %v; or the fixed component moved", seed, sure, f.Objective-after)
			}
		}
	}
}

func TestJMMeConvergesWhateverItsStepDoes(t *testing.T) {
	rng := dataset.Rand(1)
	for name, change := range map[string]func(float64) float64{
		"stands still": func(v float64) float64 { return v },
		"wanders":      func(v float64) float64 { return v * math.Exp(0.1*rng.NormFloat64()) },
		"overflows":    func(v float64) float64 { return v * 1e100 },
	} {
		for seed := range uint64(6) {
			p, formulas, z := randomProblem(t, 5*seed+1, problem.Spec[float64]{})
			s := NewJMMe(p, z, AnyAge)
			s.Spoil(change)
			start, windows, slack := formulas.Objective(written(z)), 0, math.Inf(1)
			for ; slack > 1e-3 && windows < 5000; windows++ {
				for range Window {
					s.Step()
				}
				best := written(p.Best.Point)
				slack = max(formulas.Slack(best), formulas.T().Slack(best.T())) / formulas.Total()
			}
			if slack > 1e-3 || s.Restarts().Rise < windows/2 || p.Best.Objective > start {
				t.Errorf("a step that %s, seed %d: a slack of %g after %d windows and %+v", name, seed, slack, windows, s.Restarts())
			}
		}
	}
}

// Where rounding hides the progress, it would also hide a lift that does harm. So the lift must die away.
func TestTheLiftHalvesInEachWindowWithNoProgress(t *testing.T) {
	p, _, z := randomProblem(t, 2, problem.Spec[float64]{})
	s := NewJMMe(p, z, AnyAge)
	for range 100 * Window {
		s.Step()
	}
	before, restarts := s.lift, s.Restarts().Rise
	for range 5 * Window {
		s.Step()
	}
	if halvings := 5 + s.Restarts().Rise - restarts; s.Restarts().Rise > restarts+2 || s.lift > before/32 {
		t.Errorf("the lift went from %v to %v, in up to %d halvings", before, s.lift, halvings)
	}
}

// Whatever the later steps of a short run do, it has a point to return that is better than its start.
func TestAShortRunRecordsItsFirstStep(t *testing.T) {
	for seed := range uint64(20) {
		p, formulas, z := randomProblem(t, seed, problem.Spec[float64]{})
		start := formulas.Objective(written(z))
		s := NewJMMe(p, z, AnyAge).Within(3)
		s.Step()
		s.Step()
		if best := formulas.Objective(written(p.Best.Point)); !(best < start) {
			t.Errorf("seed %d: the best point has %v, and the start %v", seed, best, start)
		}
	}
}
