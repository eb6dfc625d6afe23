package attribute

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/kernel"
)

// A component leads a row if it stands out there. A patch for the catalogue's errors hardly ever does, and
// a true component mostly does in some row. So leaders are the components to adapt, and the calls to trust.

// leadingLength is the least length of a leader's part of a row's fit, over the length of that fit.
// A share of the counts would not do: a component with sharp peaks is plain to see at a few percent.
// On real tumours, 0.37 to 0.46 serve about equally.
const leadingLength = 0.42

// leaders returns the components that lead the row under f. Its largest always does.
func (r *row) leaders(f fit) (leaders []int) {
	length := func(v []float64) float64 { return math.Sqrt(kernel.Dot(v, v)) }
	shares := sharesOf(f.amounts) // whose squares are in range
	whole := length(r.observed(r.allMeans(fit{set: f.set, amounts: shares})))
	for l, k := range f.set {
		part := shares[l] * length(r.observed(r.catalogue[k]))
		if part >= leadingLength*whole || shares[l] == slices.Max(shares) {
			leaders = append(leaders, k)
		}
	}
	return leaders
}

// leaders returns the components that lead some voter, in increasing order.
func (s *survey) leaders() (leaders []int) {
	for _, row := range s.rows {
		leaders = append(leaders, row.leaders...)
	}
	slices.Sort(leaders)
	return slices.Compact(leaders)
}

// weak returns the components that some row has, and that lead none. A row with few counts can
// seem to be led by anything, so its pool speaks for it.
func (c *cohort) weak(s *survey, rows []Row) (weak []int) {
	leads := make([]bool, len(c.Catalogue))
	for i, m := range c.members {
		var leaders []int
		if m.pooled != nil {
			leaders = s.rows[i].leaders
		} else if !m.inPool {
			leaders = rows[i].leaders
		}
		for _, k := range leaders {
			leads[k] = true
		}
	}
	for k, leader := range leads {
		if !leader && slices.ContainsFunc(rows, func(r Row) bool { return r.Amounts != nil && r.Amounts[k] > 0 }) {
			weak = append(weak, k)
		}
	}
	return weak
}
