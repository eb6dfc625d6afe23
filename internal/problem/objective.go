package problem

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/mat"
)

// A Majoriser is the paper's upper bound f̂ on the divergence, which touches it at
// one point, the anchor. The steps that take one need it to be the latest made,
// with no call of [Problem.Inspect] since.
type Majoriser[T mat.Float] struct {
	Objective float64 // at the anchor; NaN from MajoriseSide
	anchor    Point[T]
}

// Majorise builds the majoriser at z, in one pass over X. Asking again for the
// latest one costs nothing.
func (p *Problem[T]) Majorise(z Point[T]) Majoriser[T] {
	if p.majoriser.anchor != z {
		p.majoriser = Majoriser[T]{p.evaluate(z, p.gains), z}
	}
	p.offer(z, p.majoriser.Objective)
	return p.majoriser
}

// MajoriseSide builds a majoriser that serves for a step of one factor, in less
// time. The objective costs logarithms, and is left out unless asked for.
func (p *Problem[T]) MajoriseSide(i factor.Side, z Point[T], withObjective bool) Majoriser[T] {
	p.majoriser = Majoriser[T]{}
	if withObjective {
		return Majoriser[T]{p.offer(z, p.evaluate(z, p.gains.Only(i))), z}
	}
	p.pass.Gains(z, p.gains.Only(i))
	return Majoriser[T]{math.NaN(), z}
}

// Objective returns the divergence at z plus the penalties.
func (p *Problem[T]) Objective(z Point[T]) float64 { return p.offer(z, p.evaluate(z, pass.Gains[T]{})) }

func (p *Problem[T]) evaluate(z Point[T], gains pass.Gains[T]) float64 {
	return p.pass.Divergence(z, gains) + p.penalty(z)
}

// ModelTotal returns the sum of WH over the observed entries.
func (p *Problem[T]) ModelTotal(z Point[T]) float64 { return p.pass.ModelTotal(z) }

// Noise returns how much rounding can change an objective of the given size.
func (p *Problem[T]) Noise(objective float64) float64 {
	return p.pass.Noise() + factor.Epsilon[T]()*math.Sqrt(objective)*math.Sqrt(max(objective, p.X.Total))
}

// Resolution returns the objective below which rounding cannot tell a fit from
// an exact one.
func (p *Problem[T]) Resolution() float64 { return p.pass.Resolution() }

// Rose reports whether the objective went up by more than rounding, or is NaN.
func (p *Problem[T]) Rose(from, to float64) bool { return !(to <= from+p.Noise(from)) }
