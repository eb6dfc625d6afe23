package rowfit

import (
	"slices"
)

// What follows serves an H that is still being learnt.

// NewDraft returns a Basis whose owner writes H, between rows, through Column and
// SetTotals. It gives each component divided by its unit, and may change the prior too.
func NewDraft(cols int, unit []float64, l1, l2 float64, prior *Prior) *Basis {
	b := blankBasis(cols, len(unit), l1, l2, prior)
	b.unit, b.known = unit, slices.Repeat([]bool{true}, cols)
	return b
}

// Column returns column j of a draft, which needs a positive entry before it is used.
func (b *Basis) Column(j int) []float64 { return b.row(j) }

// SetTotals gives the sum of each component of a draft. Whole says that rows will be begun
// without absent, so that all the prior's Columns are needed.
func (b *Basis) SetTotals(totals []float64, whole bool) {
	copy(b.total, totals)
	if whole {
		b.sumPrior()
	}
}

// Estimate is Solve by so many multiplicative steps, which leave every weight positive, and
// then up to so many of Newton's. It sets weights, for the components as the draft has them. It sets inflated to what they
// would be if the ℓ1 and ℓ2 penalties went into them, which leaves H no reason to grow.
//
// It returns x/y for each positive entry, valid until the next row, and the sum of x·log(x/y).
func (s *Solver) Estimate(steps, newtonSteps int, weights, inflated []float64) (ratios []float64, misfit float64) {
	entries := len(s.x) // before the prior adds its own
	largest, sum := s.pose()
	if sum == 0 {
		return nil, 0
	}
	s.warmUp(steps)
	for step := 0; step < newtonSteps && s.newtonStep(); step++ {
	}
	s.differentiate()
	for l, w := range s.w {
		weights[l] = w * sum * largest
		penalty := s.l1 / s.unit[l]
		inflated[l] = weights[l]
		if s.linear[l] > penalty {
			inflated[l] *= 1 + (penalty+s.ridge[l]*w)/(s.linear[l]-penalty)
		}
	}
	copy(s.y[entries:], s.x[entries:])
	s.line.Y = s.y
	s.set.Divergence(&s.line)
	divergence, model := s.set.Sums(&s.line)
	return s.ratio, (divergence - model + 1) * sum * largest
}
