package klnmf

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

// mmbpg is Algorithm 3 of Takahashi, Tanaka and Ikeda.
type mmbpg[T mat.Float] struct {
	bregman[T]
	z, next   factor.Pair[T]
	objective float64 // at z
	visited   bool    // whether objective and the gains are z's
}

func newMMBPG[T mat.Float](p *problem[T], start factor.Pair[T]) *mmbpg[T] {
	return &mmbpg[T]{bregman: newBregman(p), z: start, next: p.newPair()}
}

func (s *mmbpg[T]) iterate() factor.Pair[T] { return s.z }

func (s *mmbpg[T]) step() {
	for {
		if !s.visited {
			s.objective, s.visited = s.visit(s.z, s.gains), true
		}
		s.descend(s.next, s.z, s.z)
		objective := s.visit(s.next, s.gains)
		if !s.rose(s.objective, objective) || s.safe || !finite(s.objective) {
			s.z, s.next, s.objective = s.next, s.z, objective
			s.lengthen()
			return
		}
		s.shorten()
		s.visited = false
	}
}
