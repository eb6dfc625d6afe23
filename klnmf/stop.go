package klnmf

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

const (
	defaultTol = 1e-6

	// window is how many iterations StopKKT judges progress over. It looks at
	// the KKT conditions, which cost a pass, at most once in each.
	window = 10
	// patience is how many iterations without any progress make a stall.
	patience = 1000
)

// A stopper applies the stopping rule.
type stopper[T mat.Float] struct {
	*problem[T]
	tol          float64        // of the KKT test
	highest      float64        // the highest objective in this window
	progressedTo float64        // the lowest objective when it last fell visibly
	progressedAt int            // and the iteration
	previous     factor.Pair[T] // the last iterate, for StopStep
	tidied       factor.Pair[T] // scratch, if X has empty rows or columns
}

func newStopper[T mat.Float](p *problem[T], start factor.Pair[T]) *stopper[T] {
	s := &stopper[T]{problem: p, tol: p.opts.Tol, progressedTo: math.Inf(1)}
	if p.opts.Stop == StopStep {
		s.tol, s.previous = max(s.tol, defaultTol), p.clone(start)
	}
	if p.opts.Stop == StopKKT && (slices.Contains(p.Active[sideW], false) || slices.Contains(p.Active[sideH], false)) {
		s.tidied = p.newPair()
	}
	return s
}

// check returns why to stop after the given iteration, or 0.
func (s *stopper[T]) check(iteration int, z factor.Pair[T]) Status {
	s.highest = max(s.highest, s.best.latest)
	switch {
	case s.opts.Stop == StopStep && s.stepIsSmall(z):
		return Converged // unless the KKT test of the result disagrees
	case s.opts.Stop != StopKKT || iteration%window != 0:
		return 0
	}
	// A solver that is climbing or recovering makes no progress either, but it
	// has not settled.
	lowest := s.best.lowest
	settled := s.highest-lowest <= window*s.tol*lowest+2*s.noise(lowest)
	s.highest = s.best.latest
	if s.rose(lowest, s.progressedTo) {
		s.progressedTo, s.progressedAt = lowest, iteration
	}
	stalled := iteration-s.progressedAt >= patience
	switch {
	case (settled || stalled || s.exact(lowest)) && s.optimal(s.inspectBest()):
		return Converged
	case stalled:
		return Stalled
	}
	return 0
}

// inspectBest measures the best point as the result would give it.
func (s *stopper[T]) inspectBest() findings {
	if s.tidied[sideW] == nil {
		return s.inspect(s.best.point)
	}
	s.assign(s.tidied, s.best.point)
	s.zeroInactive(s.tidied)
	return s.inspect(s.tidied)
}

// exact reports whether the objective is as good as zero, its least value.
func (s *stopper[T]) exact(objective float64) bool {
	return objective <= s.tol*s.tol*s.Total+s.Resolution()
}

// optimal is the KKT test. Near a minimum the objective's excess is quadratic
// in the gradient, hence the root of the tolerance. Gradients also shrink with
// the residuals, so a close fit is held to a stricter bound.
func (s *stopper[T]) optimal(f findings) bool {
	if s.exact(f.objective) {
		return true
	}
	bound := math.Sqrt(s.tol * min(1, max(1e-4, f.objective/s.Total)))
	rounding := 8 * factor.Epsilon[T]()
	return f.slack <= bound+rounding && f.violation <= 10*bound+rounding
}

// stepIsSmall is the paper's rule, which is stated in the caller's units.
func (s *stopper[T]) stepIsSmall(z factor.Pair[T]) bool {
	var step, size float64
	for _, i := range bothSides() {
		totals := s.intoNext(s.previous[i], s.set.Follow, s.at(i, z[i]))
		side := &s.sides[i]
		step = math.Hypot(step, math.Ldexp(math.Sqrt(sum(totals.Sums[2])), side.exponent))
		size = math.Hypot(size, math.Ldexp(math.Sqrt(sum(totals.Sums[1])), side.exponent))
	}
	return step <= s.opts.Tol*max(1, size)
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
