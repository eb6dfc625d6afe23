package problem

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
)

// The operations of MU, MUe and JMMe, which minimise the majoriser exactly.

// Minimise moves one factor of f's anchor, in place, to the minimum of f̂ + g.
func (p *Problem[T]) Minimise(i factor.Side, f Majoriser[T]) {
	z := f.anchor
	p.updateCost(i, z)
	p.intoNext(z[i], p.Kernels.Multiplicative, p.at(i, z[i]))
}

// Push sets one factor of y, which may be prev, to z + β·max(z − prev, 0).
func (p *Problem[T]) Push(i factor.Side, y, z, prev Point[T], beta float64) {
	op := p.at(i, z[i])
	op.Prev, op.Beta = prev[i].Data, T(beta)
	p.intoAhead(y[i], p.Kernels.Push, op)
}

// JointStep moves z to the minimum of f̂ + g over W, and then over H. The anchor
// of f is replaced by z's move, extrapolated by β so that it stays positive.
//
// An entry whose gradient is negative gets at least lift times an even share of its
// row. A light component gets less, or a huge row would swamp all else that it holds.
func (p *Problem[T]) JointStep(z Point[T], f Majoriser[T], lift, beta float64) {
	y, lifts := f.anchor, p.sides[factor.H].scratch
	for l := range p.Rank {
		share := min(1/float64(p.Rank), 4*y[factor.W].Sum[l]*y[factor.H].Sum[l]/p.X.Total)
		lifts[l] = max(T(lift*share), factor.Floor[T]())
	}
	for _, i := range factor.Sides() {
		p.updateCost(i, Point[T]{z[factor.W], y[factor.H]}) // so H sees the new W
		op, joint := p.at(i, y[i]), p.Kernels.Joint
		if op.L2 > 0 || op.RidgeScale > 0 {
			joint = p.Kernels.JointRidge
		}
		p.own(z[i])
		op.Next, op.Lift, op.Beta = z[i].Data, lifts, T(beta)
		z[i].SetSums(p.intoAhead(y[i], joint, op), kernel.NextSum, kernel.NextSquares)
	}
}
