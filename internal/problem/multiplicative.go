package problem

import (
	"slices"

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
//
// Where that is possible and pays, the step is omega times as long, but for the total
// of each row and column. JointStep then returns a squared norm of the gradient that it
// lengthened, and otherwise 0.
func (p *Problem[T]) JointStep(z Point[T], f Majoriser[T], lift, beta, omega float64) (steepness float64) {
	y, lifts, costs, relaxes := f.anchor, p.sides[factor.H].scratch, p.anchorCosts, p.relaxes()
	for l := range p.Rank {
		w, h := y[factor.W].Sum[l], y[factor.H].Sum[l]
		lifts[l] = max(T(lift*min(1/float64(p.Rank), 4*w*h/p.X.Total)), factor.Floor[T]())
		costs[factor.W][l], costs[factor.H][l] = T(h), T(w)
	}
	for _, i := range factor.Sides() {
		p.updateCost(i, Point[T]{z[factor.W], y[factor.H]}) // so H sees the new W
		op, joint := p.at(i, y[i]), p.Kernels.Joint
		if relaxes {
			joint = p.relaxedJoint
		} else if op.L2 > 0 || op.RidgeScale > 0 {
			joint = p.Kernels.JointRidge
		}
		p.own(z[i])
		op.Next, op.Lift, op.Beta, op.Step, op.Times = z[i].Data, lifts, T(beta), T(omega), costs[i]
		totals := p.intoAhead(y[i], joint, op)
		if z[i].SetSums(totals, kernel.NextSum, kernel.NextSquares); relaxes {
			steepness += sum(totals.Sums[kernel.Steepness])
		}
	}
	return steepness
}

// relaxes reports whether JointStep can lengthen its step, and would gain by it. It
// can if every row's total is that of X at a minimum. Where X is mostly zeros, components
// overlap too little to allow a step that repays the work.
func (p *Problem[T]) relaxes() bool {
	for i := range p.sides {
		if s := &p.sides[i]; s.l1+s.l2 > 0 || p.varies(factor.Side(i)) || slices.Contains(s.fixed, true) {
			return false
		}
	}
	return !p.X.Masked() && 2*float64(p.X.Positive) >= float64(p.X.Dims[factor.W])*float64(p.X.Dims[factor.H])
}
