package problem

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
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
	f.Objective = divergence + p.penalty(z, p.gains)
	var norms [2]float64
	for _, i := range factor.Sides() {
		s := &p.sides[i]
		p.updateCost(i, z)
		op := p.at(i, z[i])
		op.LeastPrice = p.leastPrices(i, z)
		totals := p.sweeper.Run(p.Kernels.Residual, op)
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

// leastPrices returns, for each component, a size below which a gradient is lost in
// the floors and rounding of the other factor. That happens where a component lies
// wholly in a row's gaps, or where ℓ2 has crushed it.
func (p *Problem[T]) leastPrices(i factor.Side, z Point[T]) []T {
	s := &p.sides[i]
	ridge := math.Sqrt(s.l2 * p.X.Total / float64(p.X.Dims[i])) // its slope at an entry that matters
	for l := range s.scratch {
		s.scratch[l] = factor.Tiny[T]()
	}
	for l, sum := range z[i.Other()].Sum {
		s.scratch[l] += T(1e-6 * (sum + ridge))
	}
	return s.scratch
}

// LineSlack is [Findings.Slack] for the worst row or column of X, on that line's own
// scale. z must be the point last inspected.
func (p *Problem[T]) LineSlack(z Point[T]) (worst float64) {
	least := 2 * factor.Tiny[T]() // an entry can go no lower, whatever its gradient
	for i, f := range z {
		s, c := &p.sides[i], p.custom(factor.Side(i))
		for row := range f.Rows {
			gain, cost := p.gains[i][row*f.Stride:][:f.Rank], s.cost.Data[row*s.cost.Stride:][:f.Rank]
			var slack, scale float64
			if !p.X.Active[i][row] { // it has no scale of its own
				scale = p.X.Total / float64(f.Rows)
			}
			for l, entry := range f.Row(row) {
				v, l2 := float64(entry), s.l2
				if c != nil {
					l2 += float64(c.ridge[row*f.Stride+l])
				}
				share := v * float64(gain[l])
				if scale += share; entry > least && !s.fixed[l] {
					slack += math.Abs(v*(float64(cost[l])+s.l1+l2*v) - share)
				}
			}
			if slack > worst*scale {
				worst = slack / scale
			}
		}
	}
	return worst
}

// Underflows looks for an entry of X whose model value is too small for the pass,
// which would misjudge it. Only fixed components can bring that about.
func (p *Problem[T]) Underflows(z Point[T]) (i, j int, found bool) {
	if !slices.Contains(p.Given[factor.W].Fixed, true) && !slices.Contains(p.Given[factor.H].Fixed, true) {
		return 0, 0, false
	}
	tiny := factor.Tiny[T]()
	negligible := T(p.Unscaled(float64(tiny)))
	i, j, _, found = Uncovered(p.X, negligible, p.Rank, func(i, j, l int) bool { return z[factor.W].Row(i)[l]*z[factor.H].Row(j)[l] >= tiny*tiny })
	return i, j, found
}

// Swamped reports whether a few huge entries make rounding hide the rest of X: it
// is then large beside both the objective and the sum of typical rows or columns.
func (p *Problem[T]) Swamped(objective float64) bool {
	return p.Resolution() > visible*objective && swamps(p.X, p.Resolution())
}

const visible = 1e-3 // as a share

// swamps reports whether rounding of the given size would be visible beside what x
// would sum to, if all its rows or all its columns were like the median one.
func swamps(x *pass.Data, rounding float64) bool {
	for _, sums := range x.Sums {
		var lines, small float64
		for _, sum := range sums {
			if sum > 0 {
				lines++
			}
		}
		for _, sum := range sums {
			if sum > 0 && visible*sum*lines < rounding {
				small++
			}
		}
		if 2*small > lines {
			return true
		}
	}
	return false
}
