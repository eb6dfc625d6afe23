package problem

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// A Descent is the proximal gradient steps of one factor from one point.
type Descent[T mat.Float] struct {
	p      *Problem[T]
	side   factor.Side
	from   Point[T]
	smooth float64 // the objective there, less L1 and L2
}

// NewDescent takes the gradient for one side at z, whose objective is given. It lasts
// as a [Majoriser] does.
func NewDescent[T mat.Float](p *Problem[T], i factor.Side, z Point[T], objective float64) Descent[T] {
	p.MajoriseSide(i, z, false)
	p.updateCost(i, z)
	return Descent[T]{p: p, side: i, from: z, smooth: objective - p.Penalties.uniform(z)}
}

// Step moves that side of trial, whose other side is the starting point's, by a
// step that at most halves an entry. It returns the bound on the objective there
// that holds if the step is short enough.
func (d Descent[T]) Step(trial Point[T], length float64) (bound float64) {
	p, i := d.p, d.side
	op := p.at(i, d.from[i])
	op.Step = T(length)
	sums := &p.intoNext(trial[i], p.Kernels.Descend, op).Sums
	return d.smooth + p.sides[i].sumFree(sums[kernel.MoveSlope]) + kernel.Sum(sums[kernel.MoveSquares])/(2*length) + p.Penalties.uniform(trial)
}

// StepLength returns the length of a gradient step 1/L, for an L in the units of
// [Bregman.LargestShares].
func (u Units) StepLength(i factor.Side, l float64) float64 { return math.Ldexp(1/l, -2*u.factors[i]) }
