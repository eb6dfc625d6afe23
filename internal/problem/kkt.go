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

// Inspect measures z, in one pass unless it is the latest anchor. It leaves the record alone.
func (p *Problem[T]) Inspect(z Point[T]) (f Findings) {
	at := p.majoriseUnrecorded(z)
	f.Objective = at.Objective
	var norms [2]float64
	for _, i := range factor.Sides() {
		s, totals := &p.sides[i], p.residuals(i, z)
		for l, squares := range z[i].Squares {
			if squares > 0 && !s.fixed[l] {
				norms[i] += totals.Sums[kernel.SlackSquares][l] / squares
			}
		}
		norms[i] = math.Ldexp(math.Sqrt(norms[i]), p.Units.x-p.Units.factors[i])
		f.Slack = max(f.Slack, s.sumFree(totals.Sums[kernel.Slack])/p.X.Total)
		f.Violation = max(f.Violation, s.maxFree(totals.Peaks))
	}
	f.Quality = Quality{p.Units.Unscaled(f.Objective), p.Units.Unscaled(at.divergence), at.divergence / p.baseline, norms[factor.W], norms[factor.H]}
	return f
}

// lostShare is the part of its usual size below which a gradient is lost in the floors and the
// rounding of the other factor. That happens where a component lies wholly in a row's gaps.
const lostShare = 1e-6

// residuals measures the KKT conditions for one factor of the latest anchor, z.
func (p *Problem[T]) residuals(i factor.Side, z Point[T]) *factor.Totals {
	p.updateCost(i, z)
	op := p.at(i, z[i])
	op.LeastPrice = p.sides[i].scratch
	for l := range op.LeastPrice {
		op.LeastPrice[l] = factor.Tiny[T]()
	}
	for l, sum := range z[i.Other()].Sum {
		op.LeastPrice[l] += T(lostShare * sum)
	}
	return p.sweeper.Run(p.Kernels.Residual, op)
}

const (
	// closeFit is the objective, as a share of X, below which the KKT test gets no stricter.
	closeFit = 1e-4
	// leeway is how much worse than the whole of X one entry or one line may be.
	leeway = 10
)

// Optimal is the KKT test, for the point last inspected. Near a minimum the objective's excess
// is quadratic in the gradient, hence the root of the tolerance. Gradients also shrink with
// the residuals, so a close fit is held to a stricter bound. None is below rounding.
func (p *Problem[T]) Optimal(z Point[T], f Findings, tol float64) bool {
	bound := math.Sqrt(tol*min(1, max(closeFit, f.Objective/p.X.Total))) + leeway*factor.Epsilon[T]()
	return f.Slack <= bound && f.Violation <= leeway*bound && p.lineSlack(z) <= leeway*bound
}

// lineSlack is [Findings.Slack] for the worst row or column of X, on that line's own scale.
func (p *Problem[T]) lineSlack(z Point[T]) (worst float64) {
	least := 2 * factor.Tiny[T]() // an entry can go no lower, whatever its gradient
	for i, f := range z {
		s, t, c := &p.sides[i], &p.Penalties.sides[i], p.Penalties.custom(factor.Side(i))
		for row := range f.Rows {
			gain, cost := p.gains[i][row*f.Stride:][:f.Rank], s.cost.Data[row*s.cost.Stride:][:f.Rank]
			var slack, scale float64
			if !p.X.Active[i][row] { // it has no scale of its own
				scale = p.X.Total / float64(f.Rows)
			}
			for l, entry := range f.Row(row) {
				v, l2 := float64(entry), t.l2
				if c != nil {
					l2 += float64(c.ridge[row*f.Stride+l])
				}
				share := v * float64(gain[l])
				scale += share
				if entry > least && !s.fixed[l] {
					slack += math.Abs(v*(float64(cost[l])+t.l1+l2*v) - share)
				}
			}
			if slack > worst*scale {
				worst = slack / scale
			}
		}
	}
	return worst
}
