package problem

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
)

// Quality is what the caller is told of a point, in the caller's units.
type Quality struct{ Objective, Divergence, RelativeError, KKTW, KKTH float64 }

// Findings describe a point.
type Findings struct {
	Quality   Quality
	Objective float64

	// Two measures of the KKT conditions that do not depend on any scale.
	Slack     float64 // Σ|z·g| over the sum of X, for complementarity
	Violation float64 // the largest −g as a fraction of g's positive part
}

// Inspect measures z, in one pass. It leaves the record alone.
func (p *Problem[T]) Inspect(z Point[T]) (f Findings) {
	p.majoriser = Majoriser[T]{}
	divergence := p.pass.Divergence(z, p.gains)
	f.Objective = divergence + p.penalty(z)
	var norms [2]float64
	for _, i := range factor.Sides() {
		s := &p.sides[i]
		p.updateCost(i, z)
		totals := p.sweeper.Run(p.Kernels.Residual, p.at(i, z[i]))
		for l, squares := range z[i].Squares {
			if squares > 0 && !s.fixed[l] {
				norms[i] += totals.Sums[kernel.SlackSquares][l] / squares
			}
		}
		norms[i] = math.Ldexp(math.Sqrt(norms[i]), 2*p.X.Exponent-s.exponent)
		f.Slack = max(f.Slack, s.sumFree(totals.Sums[kernel.Slack])/p.X.Total)
		f.Violation = max(f.Violation, s.maxFree(totals.Peaks))
	}
	f.Quality = Quality{p.Unscaled(f.Objective), p.Unscaled(divergence), divergence / p.baseline, norms[factor.W], norms[factor.H]}
	return f
}
