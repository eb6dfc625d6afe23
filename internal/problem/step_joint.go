package problem

import (
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// Joint is the step of JMMe, which moves both factors on one majoriser.
type Joint[T mat.Float] struct {
	p           *Problem[T]
	lengthened  func(*kernel.Sweep[T]) // the kernel for longer steps, or nil
	anchorCosts [2][]T                 // which it needs
}

// NewJoint returns the step for p at its current rank.
func NewJoint[T mat.Float](p *Problem[T]) *Joint[T] {
	j := &Joint[T]{p: p}
	if j.canLengthen() {
		stride := p.Kernels.Pad(p.Rank)
		j.lengthened, j.anchorCosts = p.Kernels.RelaxedJoint, [2][]T{make([]T, stride), make([]T, stride)}
	}
	return j
}

// canLengthen reports whether a longer step is possible, and would pay. It is possible if every
// row's total at a minimum is that of X. Where X is mostly zeros, components overlap too
// little to allow a step that repays the work.
func (j *Joint[T]) canLengthen() bool {
	p := j.p
	for _, i := range factor.Sides() {
		if p.Penalties.any(i) || slices.Contains(p.sides[i].fixed, true) {
			return false
		}
	}
	return !p.X.Masked() && 2*float64(p.X.Positive) >= float64(p.X.Dims[factor.W])*float64(p.X.Dims[factor.H])
}

// lightShare is the part of an even share of X below which a component is lifted less, in
// proportion. Otherwise a huge row would swamp all else that the component holds.
const lightShare = 0.25

// Step moves z to the minimum of f̂ + g over W, and then over H. The anchor
// of f is replaced by z's move, extrapolated by β so that it stays positive.
// An entry whose gradient is negative gets at least lift times an even share of its row,
// up to all of it.
//
// Where it can, the step is omega times as long, but for the total of each row and column.
// Step then returns a squared norm of the gradient that it lengthened, and otherwise 0.
func (j *Joint[T]) Step(z Point[T], f Majoriser[T], lift, beta, omega float64) (steepness float64) {
	p, y := j.p, f.anchor
	lifts := p.sides[factor.H].scratch
	for l := range p.Rank {
		w, h := y[factor.W].Sum[l], y[factor.H].Sum[l]
		share := lift * min(1/float64(p.Rank), w*h/p.X.Total/lightShare)
		lifts[l] = max(T(min(share, 1)), factor.Floor[T]())
		if j.lengthened != nil {
			j.anchorCosts[factor.W][l], j.anchorCosts[factor.H][l] = T(h), T(w)
		}
	}
	for _, i := range factor.Sides() {
		p.updateCost(i, Point[T]{z[factor.W], y[factor.H]}) // so H sees the new W
		op, joint := p.at(i, y[i]), p.Kernels.Joint
		if j.lengthened != nil {
			joint = j.lengthened
		} else if op.L2 > 0 || op.RidgeScale > 0 {
			joint = p.Kernels.JointRidge
		}
		p.Points.own(z[i])
		op.Next, op.Lift, op.Beta, op.Step, op.Times = z[i].Data, lifts, T(beta), T(omega), j.anchorCosts[i]
		totals := p.intoAhead(y[i], joint, op)
		z[i].SetSums(totals, kernel.NextSum, kernel.NextSquares)
		if j.lengthened != nil {
			steepness += kernel.Sum(totals.Sums[kernel.Steepness])
		}
	}
	return steepness
}
