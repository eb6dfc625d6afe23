package klnmf

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

// mue is MU with the extrapolation of Hien, Leplat and Gillis: before a factor
// is updated, its growing entries are pushed further. It never restarts.
type mue[T mat.Float] struct {
	*problem[T]
	z, prev  factor.Pair[T]
	momentum momentum
}

func newMUe[T mat.Float](p *problem[T], start factor.Pair[T]) *mue[T] {
	return &mue[T]{problem: p, z: start, prev: p.clone(start)}
}

func (s *mue[T]) iterate() factor.Pair[T] { return s.z }

func (s *mue[T]) step() {
	beta := s.momentum.next()
	for _, i := range bothSides() {
		op := s.at(i, s.z[i])
		op.Prev, op.Beta = s.prev[i].Data, T(beta)
		s.intoAhead(s.prev[i], s.set.Push, op)
		s.z[i], s.prev[i] = s.prev[i], s.z[i]
		s.multiply(i, s.z)
	}
}
