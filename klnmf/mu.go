package klnmf

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

// mu is the multiplicative update of Lee and Seung: each factor in turn moves
// to the exact minimum of the penalised majoriser.
type mu[T mat.Float] struct {
	*problem[T]
	z factor.Pair[T]
}

func (s *mu[T]) iterate() factor.Pair[T] { return s.z }

func (s *mu[T]) step() {
	s.multiply(sideW, s.z)
	s.multiply(sideH, s.z)
}

// multiply updates one factor of z in place. The pass for W also gives the
// objective, once in an iteration.
func (p *problem[T]) multiply(i factor.Side, z factor.Pair[T]) {
	if i == sideW {
		p.visit(z, p.gains.Only(i))
	} else {
		p.Gains(z, p.gains.Only(i))
	}
	p.updateCost(i, z)
	p.intoNext(z[i], p.set.Multiplicative, p.at(i, z[i]))
}
