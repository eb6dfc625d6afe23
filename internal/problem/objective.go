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
	_         incomparable
	Objective float64 // at the anchor; NaN if it was left out
	anchor    Point[T]
}

// Majorise builds the majoriser at z, in one pass over X. Asking again for the
// latest one costs nothing.
func (p *Problem[T]) Majorise(z Point[T]) Majoriser[T] {
	if p.majoriser.anchor != z {
		p.majoriser = Majoriser[T]{Objective: p.evaluate(z, p.gains), anchor: z}
	}
	p.offer(z, p.majoriser.Objective)
	return p.majoriser
}

// MajoriseQuickly is Majorise without the objective, which costs logarithms.
func (p *Problem[T]) MajoriseQuickly(z Point[T]) Majoriser[T] {
	p.majoriser = Majoriser[T]{}
	p.pass.Gains(z, p.gains)
	p.penalty(z, p.gains)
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
	p.fold(i, z[i], p.gains[i])
	return Majoriser[T]{Objective: math.NaN(), anchor: z}
}

// Objective returns the divergence at z plus the penalties.
func (p *Problem[T]) Objective(z Point[T]) float64 { return p.offer(z, p.evaluate(z, pass.Gains[T]{})) }

func (p *Problem[T]) evaluate(z Point[T], gains pass.Gains[T]) float64 {
	return p.pass.Divergence(z, gains) + p.penalty(z, gains)
}

// ModelTotal returns the sum of WH over the observed entries.
func (p *Problem[T]) ModelTotal(z Point[T]) float64 { return p.pass.ModelTotal(z) }

// Noise returns how much rounding can change an objective of the given size.
func (p *Problem[T]) Noise(objective float64) float64 {
	objective = math.Abs(objective) // a Custom can be negative
	return p.pass.Noise() + factor.Epsilon[T]()*math.Sqrt(objective)*math.Sqrt(max(objective, p.X.Total))
}

// Resolution returns the objective below which rounding cannot tell a fit from
// an exact one.
func (p *Problem[T]) Resolution() float64 { return p.pass.Resolution() }

// Rose reports whether the objective went up by more than rounding, or is NaN.
//
//go:noinline
func (p *Problem[T]) Rose(from, to float64) bool { return !(to <= from+p.Noise(from)) }

// Unexplained multiplies E = max(X − WH, 0)² ⊘ X by the other side's factor. The
// product is shaped like side i's Data, and lasts until the next pass.
func (p *Problem[T]) Unexplained(i factor.Side, z Point[T]) []T {
	p.majoriser = Majoriser[T]{}
	p.pass.Excess(z, p.gains.Only(i))
	return p.gains[i]
}

// Margins returns each component's part of the row sums and of the column sums of
// WH. Gaps are filled in with the component's mean over the rest of their line, as
// its own values there can be wild. The margins last until the next pass.
func (p *Problem[T]) Margins(z Point[T]) (margins Point[T]) {
	p.majoriser = Majoriser[T]{}
	for _, i := range factor.Sides() {
		costs := p.divergenceCost(i, z)
		f, s := factor.On(p.gains[i], z[i].Rows, p.Rank), &p.sides[i]
		p.Rows(f, func(first, end int) {
			for row := first; row < end; row++ {
				fill := s.whole[row] / max(T(p.X.Sums[i][row]), factor.Tiny[T]())
				cost, out := costs.Data[row*costs.Stride:][:f.Stride], f.Data[row*f.Stride:][:f.Stride]
				for l, v := range z[i].Data[row*f.Stride:][:f.Stride] {
					out[l] = v * cost[l] * fill
				}
			}
		})
		p.Measure(i, f)
		margins[i] = f
	}
	return margins
}
