package fit

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/internal/solver"
	"github.com/go-nmf/nmf/internal/stop"
	"github.com/go-nmf/nmf/mat"
)

// Single is a [Runner] in one precision.
type Single[T mat.Float] struct {
	p        *problem.Problem[T]
	solver   solver.Solver[T]
	settings *Settings
	restarts solver.Restarts // of a solver that went before

	given          problem.Point[T] // the start before its zeros were lifted
	givenObjective float64
	previous       problem.Point[T] // the last iterate, for the paper's stopping rule
	smallStep      bool

	iteration, nextRepair int // the latest, and the first at which a repair may be tried
}

// NewSingle returns a Runner for s. If asGiven is not zero, the run will not end above it.
func NewSingle[T mat.Float](p *problem.Problem[T], s solver.Solver[T], asGiven problem.Point[T], settings *Settings) *Single[T] {
	r := &Single[T]{p: p, solver: s, settings: settings, givenObjective: math.Inf(1)}
	if asGiven[factor.W] != nil {
		r.given = p.ClearEmptyLines(asGiven, false)
		if objective := p.Inspect(r.given).Objective; objective < math.Inf(1) {
			r.givenObjective = objective
		}
	}
	if settings.StepTol > 0 {
		r.previous = p.Points.Clone(s.Iterate())
	}
	return r
}

func (r *Single[T]) step(iteration int) {
	r.iteration = iteration
	r.solver.Step()
	if r.settings.StepTol > 0 {
		distance, size := r.p.Points.Follow(r.previous, r.solver.Iterate())
		r.smallStep = distance <= r.settings.StepTol*max(1, size)
	}
	// A solver takes objectives only as it goes on, so the last iterate needs a pass of its own.
	if (r.smallStep || iteration == r.settings.MaxIter) && !r.p.Best.Empty() && !r.p.Interrupted() {
		r.p.Objective(r.solver.Iterate())
	}
}

func (r *Single[T]) report() stop.Report {
	p, tol := r.p, r.settings.Tol
	return stop.Report{
		Latest: p.Best.Latest, Lowest: p.Best.Lowest, Best: min(p.Best.Objective, r.givenObjective), Noise: p.Rounding.Noise(p.Best.Lowest),
		Exact: p.Best.Lowest <= tol*tol*p.X.Total+p.Rounding.Resolution, SmallStep: r.smallStep,
	}
}

// best returns the point that the run would end with.
func (r *Single[T]) best(final bool) problem.Point[T] {
	if r.givenObjective < r.p.Best.Objective {
		return r.p.ClearEmptyLines(r.given, final)
	}
	return r.p.ClearEmptyLines(r.p.Best.Point, final)
}

// test is the KKT test. It first repairs the best point, if that is all it takes.
func (r *Single[T]) test() stop.Verdict {
	const mostRepairs = 10
	var repair *problem.Repair[T]
	for repairs := 0; ; repairs++ {
		z := r.best(false)
		found := r.p.Inspect(z)
		if r.p.Optimal(z, found, r.settings.Tol) {
			if r.p.Rounding.HidesFit(found.Objective) {
				return stop.Unresolved
			}
			return stop.Optimal
		}
		jmme, bound := r.repairer(z), r.p.Bound(found.Objective, r.settings.Tol)
		if jmme != nil && found.Slack <= bound && repairs < mostRepairs { // X as a whole passes
			if repair == nil {
				repair = problem.NewRepair(r.p, bound)
			}
			if repair.Pays(z) {
				if jmme.Repair(repair); !r.p.Interrupted() {
					continue
				}
			}
		}
		if repairs > 0 { // they cost the solver its momentum, so the next try must wait
			r.nextRepair = r.iteration + r.iteration/4
		}
		return stop.NotOptimal
	}
}

// repairer returns the solver if it may repair z now, or else nil.
func (r *Single[T]) repairer(z problem.Point[T]) *solver.JMMe[T] {
	if !r.settings.UntilKKT || z != r.p.Best.Point || r.iteration < r.nextRepair || r.p.Interrupted() {
		return nil
	}
	jmme, _ := r.solver.(*solver.JMMe[T])
	return jmme
}

func (r *Single[T]) measure() problem.Quality { return r.p.Inspect(r.solver.Iterate()).Quality }

func (r *Single[T]) end() *Single[T] { return r }

func (r *Single[T]) conclude(status stop.Status, iterations int) Outcome[T] {
	if iterations == 0 {
		r.p.Objective(r.solver.Iterate())
	}
	o := r.outcome(status)
	o.Iterations, o.Restarts = iterations, r.solver.Restarts()
	o.Restarts.Rise += r.restarts.Rise
	return o
}

func (r *Single[T]) outcome(status stop.Status) Outcome[T] {
	if r.p.Best.Empty() {
		return Outcome[T]{}
	}
	z := r.best(true)
	found := r.p.Inspect(z)
	if r.settings.ExactZeros {
		z, found = r.p.ExactZeros(z, found, r.settings.Tol)
		if r.p.Interrupted() { // so some zeros may be missing
			status = stop.Canceled
		}
	}
	return Outcome[T]{Point: z, Quality: found.Quality, Status: status}
}
