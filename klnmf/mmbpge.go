package klnmf

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

// mmbpge is Algorithm 4 of Takahashi, Tanaka and Ikeda.
type mmbpge[T mat.Float] struct {
	bregman[T]
	z, prev  factor.Pair[T]
	momentum momentum
	recent   [10]float64 // the last objectives, which extrapolation makes ripple
	k        int
}

func newMMBPGe[T mat.Float](p *problem[T], start factor.Pair[T]) *mmbpge[T] {
	return &mmbpge[T]{bregman: newBregman(p), z: start, prev: p.clone(start)}
}

func (s *mmbpge[T]) iterate() factor.Pair[T] { return s.z }

func (s *mmbpge[T]) step() {
	y := s.extrapolate()
	anchor := y
	if s.opts.Step == StepProven {
		anchor = s.z
	}
	objective := s.visit(anchor, s.gains)
	if s.climbed(objective) {
		s.shorten()
		s.momentum.restart()
		s.assign(s.z, s.best.point)
		y, anchor = s.z, s.z
		objective = s.visit(anchor, s.gains)
	}
	s.recent[s.k%len(s.recent)] = objective
	s.k++
	s.lengthen()

	s.descend(s.prev, y, anchor)
	s.z, s.prev = s.prev, s.z
}

// extrapolate returns Y, which takes the place of prev, or z on a restart.
func (s *mmbpge[T]) extrapolate() factor.Pair[T] {
	beta := s.momentum.next()
	if beta == 0 {
		return s.z
	}
	var ahead, behind float64 // D(Z, Y) and D(prev, Z)
	positive := true
	for _, i := range bothSides() {
		op, side := s.at(i, s.z[i]), &s.sides[i]
		op.Prev, op.Beta = s.prev[i].Data, T(beta)
		totals := s.intoAhead(s.prev[i], s.set.Extrapolate, op)
		squares := math.Ldexp(side.sumFree(totals.Sums[4])/2, 2*side.exponent)
		ahead += side.sumFree(totals.Sums[2]) + beta*beta*squares
		behind += side.sumFree(totals.Sums[3]) + squares
		positive = positive && side.maxFree(totals.Peaks) == 0
	}
	switch {
	case !positive:
		s.restarts.Nonpositive++
	case ahead > s.opts.Rho*behind:
		s.restarts.Distance++
	default:
		return s.prev
	}
	s.momentum.restart()
	return s.z
}

// climbed reports whether the safeguard must step in. It leaves the paper's
// proven iteration as it is.
func (s *mmbpge[T]) climbed(objective float64) bool {
	proven := s.opts.Step == StepProven && s.safe
	return !s.best.empty() && s.k > 0 && !proven && s.rose(slices.Max(s.recent[:]), objective)
}
