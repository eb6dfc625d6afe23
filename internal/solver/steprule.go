package solver

import (
	"cmp"
	"slices"

	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// A StepRule says how MMBPG and MMBPGe take λ.
type StepRule struct {
	// Proven picks the rule of the paper's text, in place of that of its tables.
	Proven bool
	// Split, if either is set, gives each side its own L, and multiplies its step.
	// The one left at zero means 1.
	Split [2]float64
}

// provenMargin keeps λL below 1, as the theorems require.
const provenMargin = 1 - 0x1p-10

// stepSizes returns, for each side, the rule's λ and the longest that is proven.
func stepSizes[T mat.Float](b problem.Bregman[T], f problem.Majoriser[T], rule StepRule) (lambda, proven [2]float64) {
	shares := b.LargestShares(f)
	if rule.Split == [2]float64{} {
		both := slices.Max(shares[:])
		shares = [2]float64{both, both}
	}
	for i, l := range shares {
		times := cmp.Or(rule.Split[i], 1)
		proven[i] = provenMargin / max(l, b.LongerAxis())
		lambda[i] = times * proven[i]
		if !rule.Proven && l > 0 {
			lambda[i] = times / l
		}
	}
	return lambda, proven
}
