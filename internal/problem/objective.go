package problem

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/mat"
)

// A Majoriser is the paper's upper bound f̂ on the divergence, which touches it at
// one point, the anchor. The steps that take one need it to be the latest made,
// with no other point inspected since.
type Majoriser[T mat.Float] struct {
	Objective  float64 // at the anchor; NaN if it was left out
	divergence float64
	anchor     Point[T]
}

// Majorise builds the majoriser at z, in one pass over X. Asking again for the
// latest one costs nothing.
func (p *Problem[T]) Majorise(z Point[T]) Majoriser[T] {
	f := p.majoriseUnrecorded(z)
	p.offer(z, f.Objective)
	return f
}

func (p *Problem[T]) majoriseUnrecorded(z Point[T]) Majoriser[T] {
	if p.majoriser.anchor != z {
		divergence := p.pass.Divergence(z, p.gains)
		p.majoriser = Majoriser[T]{divergence + p.Penalties.at(z, p.gains), divergence, z}
	}
	return p.majoriser
}

// offer puts z's objective on the record, and returns it.
func (p *Problem[T]) offer(z Point[T], objective float64) float64 {
	p.Best.offer(z, objective, p.Rounding.Noise(objective))
	return objective
}

// MajoriseQuickly is Majorise without the objective, which costs logarithms.
func (p *Problem[T]) MajoriseQuickly(z Point[T]) Majoriser[T] {
	p.majoriser = Majoriser[T]{}
	p.pass.Gains(z, p.gains)
	p.Penalties.at(z, p.gains)
	return Majoriser[T]{Objective: math.NaN(), anchor: z}
}

// MajoriseSide builds a majoriser that serves for a step of one factor, in less
// time. The objective costs logarithms, and is left out unless asked for.
func (p *Problem[T]) MajoriseSide(i factor.Side, z Point[T], withObjective bool) Majoriser[T] {
	p.majoriser = Majoriser[T]{}
	if withObjective {
		return Majoriser[T]{Objective: p.offer(z, p.evaluate(z, p.gains.Only(i))), anchor: z}
	}
	p.pass.Gains(z, p.gains.Only(i))
	p.Penalties.fold(i, z[i], p.gains[i])
	return Majoriser[T]{Objective: math.NaN(), anchor: z}
}

// Objective returns the divergence at z plus the penalties.
func (p *Problem[T]) Objective(z Point[T]) float64 { return p.offer(z, p.evaluate(z, pass.Gains[T]{})) }

func (p *Problem[T]) evaluate(z Point[T], gains pass.Gains[T]) float64 {
	return p.pass.Divergence(z, gains) + p.Penalties.at(z, gains)
}

// ModelTotal returns the sum of WH over the observed entries.
func (p *Problem[T]) ModelTotal(z Point[T]) float64 { return p.pass.ModelTotal(z) }
