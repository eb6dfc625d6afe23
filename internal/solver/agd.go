package solver

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// agd is alternating proximal gradient descent. The gradient has no Lipschitz
// constant, so each step is found by backtracking from a little above the last.
// A step at most halves an entry: one that reached zero could take a model value
// with it, and the gradient there would be too steep to step away from.
type agd[T mat.Float] struct {
	state[T]
	spare     problem.Point[T]
	lengths   [2]float64
	objective float64 // at z
}

func newAGD[T mat.Float](p *problem.Problem[T], start problem.Point[T]) *agd[T] {
	return &agd[T]{state: state[T]{p: p, z: start}, spare: p.Points.New()}
}

func (s *agd[T]) Step() {
	if s.lengths[factor.W] == 0 {
		s.begin()
	}
	s.search(factor.W)
	s.search(factor.H)
}

// begin sets both steps to 1/(10·L₀).
func (s *agd[T]) begin() {
	f := s.p.Majorise(s.z)
	bregman := problem.NewBregman(s.p)
	shares := bregman.LargestShares(f)
	for _, i := range factor.Sides() {
		s.setLength(i, s.p.Units.StepLength(i, 10*max(shares[factor.W], shares[factor.H], bregman.LongerAxis())))
	}
	s.objective = f.Objective
}

func (s *agd[T]) setLength(i factor.Side, length float64) {
	tiny := float64(factor.Tiny[T]())
	s.lengths[i] = max(tiny*tiny, min(1/tiny, length))
}

// search moves one factor, unless no step within reach lowers the objective.
func (s *agd[T]) search(i factor.Side) {
	const growth, maxHalvings = 1.1, 50
	if s.p.Interrupted() {
		return
	}
	descent, trial := problem.NewDescent(s.p, i, s.z, s.objective), s.z
	trial[i] = s.spare[i]
	for range maxHalvings {
		bound := descent.Step(trial, s.lengths[i])
		if objective := s.p.Objective(trial); !s.p.Rounding.Rose(max(0, min(bound, s.objective)), objective) {
			s.z, s.spare[i], s.objective = trial, s.z[i], objective
			s.setLength(i, growth*s.lengths[i])
			return
		}
		s.setLength(i, s.lengths[i]/2)
		if s.p.Interrupted() {
			break
		}
	}
	s.p.Objective(s.z) // so that a failed trial is not the latest
}
