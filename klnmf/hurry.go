package klnmf

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/internal/solver"
	"github.com/go-nmf/nmf/mat"
)

// Most of a fit is far from needing float64, and float32 is up to twice as fast. So
// JMMe begins a float64 fit on a float32 twin of the problem. It moves over when the
// twin's rounding begins to hide its progress, or when it would stop. Whether it may
// stop, and every figure of the result, is decided in float64.

// twinOf returns p's twin, or nil if there is none or it would not pay.
func (t *task[T]) twinOf(p *problem.Problem[T], opts *Options) *problem.Problem[float32] {
	const leastIterations = 10
	set := kernel.Basic[float32](p.Kernels.Name) // the portable kernels would gain little
	if kernel.ByPrecision[T](true, false) || opts.Solver != JMMe || opts.Stop == StopStep || opts.MaxIter < leastIterations ||
		set == nil || pass.UsefulThreads(t.x, t.set.Lanes, p.Rank) == 1 {
		return nil
	}
	if !p.X.Dense() {
		set = set.ForRank(p.Rank)
	}
	return p.Twin(set)
}

// hurry makes the start and runs the twin's stage. It returns the point to go on from,
// which p has recorded, and why the stage ended. If the point is zero, the run must
// begin again without the twin.
func hurry[T mat.Float](r *run, p *problem.Problem[T], twin *problem.Problem[float32], pace *solver.Pace) (problem.Point[T], Status) {
	z, asGiven := begin(r, p, twin)
	ceiling := math.Inf(1) // a given start may be better than the twin can tell
	if asGiven[factor.W] != nil {
		ceiling = p.Objective(asGiven)
	} else if p.GivenComponents() > 0 {
		ceiling = p.Objective(z)
	}

	jmme := solver.NewJMMe(twin, problem.Adopt(twin, p.Rank, z), *pace)
	s := newStage(r, twin, solver.Solver[float32](jmme))
	s.stop.rough = true
	status := s.loop()
	if twin.Record().Empty() {
		return problem.Point[T]{}, 0
	}
	z = problem.Adopt(p, p.Rank, twin.Record().Best)
	if !(p.Objective(z) <= ceiling) {
		return problem.Point[T]{}, 0
	}
	*pace = jmme.Pace
	return z, status
}

// confirms reports whether the status with which a twin ended holds here too.
func (s *stage[T]) confirms(status Status) bool {
	switch status {
	case Canceled, IterationLimit:
		return true
	case TargetReached:
		return s.reachedTarget(s.p.Record().Objective)
	case Converged:
		return s.stop.bestIsOptimal()
	}
	return false
}
