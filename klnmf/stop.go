package klnmf

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

const (
	defaultTol = 1e-6

	// window is how many iterations StopKKT judges progress over. It looks at
	// the KKT conditions, which cost a pass, at most once in each.
	window = 10
	// patience is how many iterations without any progress make a stall.
	patience = 1000
	// roughMargin is the least progress in a window, against the rounding, for which
	// a rough stage goes on.
	roughMargin = 4
)

// A stopper applies the stopping rule.
type stopper[T mat.Float] struct {
	_            incomparable
	p            *problem.Problem[T]
	opts         *Options
	rough        bool             // whether a finer stage follows, so that this one may give up early
	tol          float64          // of the KKT test
	highest      float64          // the highest objective in this window
	progressedTo float64          // the lowest objective when it last fell visibly
	progressedAt int              // and the iteration
	previous     problem.Point[T] // the last iterate, for StopStep
}

func newStopper[T mat.Float](p *problem.Problem[T], opts *Options, start problem.Point[T], iteration int) *stopper[T] {
	s := &stopper[T]{p: p, opts: opts, tol: opts.Tol, highest: math.Inf(-1), progressedTo: math.Inf(1), progressedAt: iteration}
	if opts.Stop == StopStep {
		s.tol, s.previous = max(s.tol, defaultTol), p.Clone(start)
	}
	return s
}

// check returns why to stop after the given iteration, or 0.
func (s *stopper[T]) check(iteration int, z problem.Point[T]) Status {
	record := s.p.Record()
	s.highest = max(s.highest, record.Latest)
	switch {
	case s.opts.Stop == StopStep && s.stepIsSmall(z):
		return Converged // unless the KKT test of the result disagrees
	case iteration%window != 0:
		return 0
	case s.rough && !(s.progressedTo-record.Lowest > roughMargin*s.p.Noise(record.Lowest)):
		return Stalled
	case s.rough && s.exact(record.Lowest): // which it may be only by this precision's floors
		return Stalled
	case s.opts.Stop != StopKKT:
		s.progressedTo = record.Lowest
		return 0
	}
	// A solver that is climbing or recovering makes no progress either, but it
	// has not settled.
	lowest := record.Lowest
	settled := s.highest-lowest <= window*s.tol*math.Abs(lowest)+2*s.p.Noise(lowest)
	s.highest = record.Latest
	if s.p.Rose(lowest, s.progressedTo) {
		s.progressedTo, s.progressedAt = lowest, iteration
	}
	stalled := iteration-s.progressedAt >= patience
	switch {
	case (settled || stalled || s.exact(lowest)) && s.bestIsOptimal(), stalled && s.adopts(z, lowest):
		return Converged
	case stalled:
		return Stalled
	}
	return 0
}

// bestIsOptimal tests the best point as the result would give it.
func (s *stopper[T]) bestIsOptimal() bool {
	z := s.p.TidyBest(false)
	return s.optimal(z, s.p.Inspect(z))
}

// adopts makes z the best point if it passes the test, and is above the best by only
// a few roundings. One objective that rounded unusually low can hold the record for ever.
func (s *stopper[T]) adopts(z problem.Point[T], lowest float64) bool {
	const roundings = 8
	if f := s.p.Inspect(z); !(f.Objective <= lowest+roundings*s.p.Noise(lowest) && s.optimal(z, f)) {
		return false
	}
	s.p.Forget()
	s.p.Objective(z)
	return true
}

// exact reports whether the objective is as good as zero, its least value.
func (s *stopper[T]) exact(objective float64) bool {
	return objective <= s.tol*s.tol*s.p.X.Total+s.p.Resolution()
}

// optimal is the KKT test. Near a minimum the objective's excess is quadratic
// in the gradient, hence the root of the tolerance. Gradients also shrink with
// the residuals, so a close fit is held to a stricter bound.
func (s *stopper[T]) optimal(z problem.Point[T], f problem.Findings) bool {
	bound := math.Sqrt(s.tol * min(1, max(1e-4, f.Objective/s.p.X.Total)))
	rounding := 8 * factor.Epsilon[T]()
	return f.Slack <= bound+rounding && f.Violation <= 10*bound+rounding && s.p.LineSlack(z) <= 10*bound+rounding
}

// stepIsSmall is the paper's rule.
func (s *stopper[T]) stepIsSmall(z problem.Point[T]) bool {
	step, size := s.p.Follow(s.previous, z)
	return step <= s.opts.Tol*max(1, size)
}
