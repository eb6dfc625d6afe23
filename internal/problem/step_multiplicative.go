package problem

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

// Multiplicative is the step of MU and MUe, which minimise the majoriser exactly.
type Multiplicative[T mat.Float] struct{ p *Problem[T] }

// NewMultiplicative returns the step for p.
func NewMultiplicative[T mat.Float](p *Problem[T]) Multiplicative[T] { return Multiplicative[T]{p} }

// Minimise moves one factor of f's anchor, in place, to the minimum of f̂ + g.
func (m Multiplicative[T]) Minimise(i factor.Side, f Majoriser[T]) {
	p := m.p
	z := f.anchor
	p.updateCost(i, z)
	p.intoNext(z[i], p.Kernels.Multiplicative, p.at(i, z[i]))
}

// Push sets one factor of y, which may be prev, to z + β·max(z − prev, 0).
func (m Multiplicative[T]) Push(i factor.Side, y, z, prev Point[T], beta float64) {
	p := m.p
	op := p.at(i, z[i])
	op.Prev, op.Beta = prev[i].Data, T(beta)
	p.intoAhead(y[i], p.Kernels.Push, op)
}
