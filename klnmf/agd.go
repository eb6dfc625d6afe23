package klnmf

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/mat"
)

// agd is alternating proximal gradient descent. The gradient has no Lipschitz
// constant, so each step is found by backtracking from a little above the last.
// A step at most halves an entry: one that reached zero could take a model value
// with it, and the gradient there would be too steep to step away from.
type agd[T mat.Float] struct {
	*problem[T]
	z, trial  factor.Pair[T]
	steps     [2]float64
	objective float64 // at z
}

func newAGD[T mat.Float](p *problem[T], start factor.Pair[T]) *agd[T] {
	return &agd[T]{problem: p, z: start, trial: p.newPair()}
}

func (s *agd[T]) iterate() factor.Pair[T] { return s.z }

func (s *agd[T]) step() {
	if s.steps[sideW] == 0 {
		s.begin()
	}
	s.search(sideW)
	s.search(sideH)
}

// begin sets both steps to 1/(10·L₀), in the caller's units.
func (s *agd[T]) begin() {
	s.objective = s.visit(s.z, s.gains)
	shares := s.largestShares(s.z)
	l := max(shares[sideW], shares[sideH], s.longerAxis())
	for i := range s.steps {
		s.steps[i] = s.inRange(math.Ldexp(1/(10*l), -2*s.sides[i].exponent))
	}
}

func (s *agd[T]) inRange(step float64) float64 {
	tiny := float64(factor.Tiny[T]())
	return max(tiny*tiny, min(1/tiny, step))
}

// search moves one factor, unless no step within reach lowers the objective.
func (s *agd[T]) search(i factor.Side) {
	const growth, maxHalvings = 1.1, 50
	s.Gains(s.z, s.gains.Only(i))
	s.updateCost(i, s.z)
	divergence := s.objective - s.penalty(s.z)
	trial := s.z
	trial[i] = s.trial[i]
	for range maxHalvings {
		op := s.at(i, s.z[i])
		op.Step = T(s.steps[i])
		totals := s.intoNext(trial[i], s.set.Descend, op)
		bound := divergence + s.sides[i].sumFree(totals.Sums[2]) + sum(totals.Sums[3])/(2*s.steps[i]) + s.penalty(trial)
		objective := s.visit(trial, pass.Gains[T]{})
		if !s.rose(max(0, min(bound, s.objective)), objective) {
			s.z[i], s.trial[i], s.objective = s.trial[i], s.z[i], objective
			s.steps[i] = s.inRange(growth * s.steps[i])
			return
		}
		s.steps[i] = s.inRange(s.steps[i] / 2)
	}
	s.visit(s.z, pass.Gains[T]{})
}
