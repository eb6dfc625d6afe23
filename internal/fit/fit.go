// Package fit runs one solver from one start, until [stop.Judge] ends it.
package fit

import (
	"math"

	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/internal/solver"
	"github.com/go-nmf/nmf/internal/stop"
	"github.com/go-nmf/nmf/mat"
)

// Settings are those of a run. Objectives are in the caller's units.
type Settings struct {
	MaxIter    int
	Target     float64 // or 0
	Tol        float64 // of the KKT test
	UntilKKT   bool    // whether to stop once the fit has settled and passes that test
	StepTol    float64 // of the paper's stopping rule, or 0
	ExactZeros bool

	// Trace, if set, gets the start, every TraceEvery-th iterate and the last one. The call
	// of measure is a pass that the run does not need.
	Trace      func(iteration int, measure func() problem.Quality)
	TraceEvery int
	// Progress, if set, gets the lowest objective after each iteration.
	Progress func(iteration int, lowest float64)
}

// An Outcome is how a run ended. Its point is zero if no objective was finite.
type Outcome[T mat.Float] struct {
	Point      problem.Point[T]
	Quality    problem.Quality
	Status     stop.Status
	Iterations int
	Restarts   solver.Restarts
}

// A Runner is a solver at work.
type Runner[T mat.Float] interface {
	runner
	// end returns the solver, on the caller's problem.
	end() *Single[T]
}

type runner interface {
	// step makes the given iteration.
	step(iteration int)
	report() stop.Report
	test() stop.Verdict
	// measure describes the iterate.
	measure() problem.Quality
}

// Run iterates until the fit ends.
func Run[T mat.Float](p *problem.Problem[T], r Runner[T], s *Settings) Outcome[T] {
	judge := stop.Judge{Rules: stop.Rules{MaxIter: s.MaxIter, Target: p.Units.Scaled(s.Target), Tol: s.Tol}}
	if s.UntilKKT {
		judge.Window = solver.Window
	}
	test, measure, lowest := r.test, r.measure, math.Inf(1)
	for iteration := 0; ; iteration++ {
		report := r.report()
		report.Iteration, lowest = iteration, min(lowest, report.Best)
		if s.Progress != nil && iteration > 0 && report.Latest < math.Inf(1) && p.Penalties.Err == nil {
			s.Progress(iteration, p.Units.Unscaled(lowest))
		}
		report.Interrupted = p.Interrupted()
		status := judge.Decide(report, test)
		if s.Trace != nil && (status != stop.Running || iteration%s.TraceEvery == 0) {
			s.Trace(iteration, measure)
		}
		if status != stop.Running {
			return r.end().conclude(status, iteration)
		}
		r.step(iteration + 1)
	}
}

// Assess returns the outcome of a point that was found by other means.
func Assess[T mat.Float](p *problem.Problem[T], z problem.Point[T], tol float64) Outcome[T] {
	p.Objective(z)
	s := &Single[T]{p: p, settings: &Settings{Tol: tol}, givenObjective: math.Inf(1)}
	if p.Best.Empty() || s.test() != stop.Optimal {
		return s.outcome(stop.Stalled)
	}
	return s.outcome(stop.Converged)
}
