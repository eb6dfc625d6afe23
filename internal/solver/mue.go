package solver

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// mue is MU with the extrapolation of Hien, Leplat and Gillis: before a factor
// is updated, its growing entries are pushed further. It never restarts.
type mue[T mat.Float] struct {
	mu[T]
	prev  problem.Point[T]
	theta momentum
}

func newMUe[T mat.Float](p *problem.Problem[T], start problem.Point[T]) *mue[T] {
	return &mue[T]{mu: *newMU(p, start), prev: p.Points.Clone(start)}
}

func (s *mue[T]) Step() {
	beta := s.theta.next()
	for _, i := range factor.Sides() {
		s.step.Push(i, s.prev, s.z, s.prev, beta)
		s.z[i], s.prev[i] = s.prev[i], s.z[i]
		s.update(i)
	}
}
