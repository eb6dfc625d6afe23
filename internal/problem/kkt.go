package problem

import (
	"math"
	"sync/atomic"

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

// Bound returns that of the KKT test, at a point with the given objective. Near a minimum the
// objective's excess is quadratic in the gradient, hence the root of the tolerance. Gradients also
// shrink with the residuals, so a close fit is held to a stricter bound. None is below rounding.
func (p *Problem[T]) Bound(objective, tol float64) float64 {
	return math.Sqrt(tol*min(1, max(closeFit, objective/p.X.Total))) + leeway*factor.Epsilon[T]()
}

// Optimal is the KKT test, for the point last inspected.
func (p *Problem[T]) Optimal(z Point[T], f Findings, tol float64) bool {
	bound := p.Bound(f.Objective, tol)
	if !(f.Slack <= bound && f.Violation <= leeway*bound) {
		return false
	}
	var fails atomic.Bool
	for _, i := range factor.Sides() {
		p.Points.Rows(z[i], func(first, end int) {
			for row := first; row < end && !fails.Load(); row++ {
				if slack, _ := p.lineResiduals(i, z, row); slack > leeway*bound {
					fails.Store(true)
				}
			}
		})
	}
	return !fails.Load()
}

// lineResiduals returns [Findings.Slack] and [Findings.Violation] for one row or column of X, on
// that line's own scale. Its gains and costs must be those at z.
func (p *Problem[T]) lineResiduals(i factor.Side, z Point[T], row int) (slack, violation float64) {
	f, s, t, c := z[i], &p.sides[i], &p.Penalties.sides[i], p.Penalties.custom(i)
	values := f.Row(row)
	gains, costs, sizes := p.gains[i][row*f.Stride:][:len(values)], s.cost.Data[row*s.cost.Stride:][:len(values)], z[i.Other()].Sum[:len(values)]
	least := 2 * factor.Tiny[T]() // an entry can go no lower, whatever its gradient
	scale := 0.0
	if !p.X.Active[i][row] { // it has no scale of its own
		scale = p.X.Total / float64(f.Rows)
	}
	for l, entry := range values {
		v, gain, l2 := float64(entry), float64(gains[l]), t.l2
		if c != nil {
			l2 += float64(c.ridge[row*f.Stride+l])
		}
		scale += v * gain
		if s.fixed[l] {
			continue
		}
		price := float64(costs[l]) + t.l1 + l2*v
		if entry > least {
			slack += v * math.Abs(price-gain)
		}
		if gain-price > violation*price {
			violation = max(violation, (gain-price)/max(price, lostShare*sizes[l], float64(factor.Tiny[T]())))
		}
	}
	if slack > 0 {
		slack /= scale
	}
	return slack, violation
}
