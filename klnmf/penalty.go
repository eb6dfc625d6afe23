package klnmf

import (
	"math"

	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// A Penalty is a term g of the objective that the caller defines, on W or on H.
//
// Its methods get the factor, m×rank or rank×n, whose free entries are positive. They
// are called on Fit's goroutine, and must neither change z nor keep their arguments.
//
// A penalty on one factor alone lets the scale drain into the other, unless that has
// a penalty too, or is fixed. [MinVolume] does not depend on the scale, and needs neither.
//
// It works with every solver but CCD and AGD, and not with ExactZeros. A coefficient that is
// negative or not finite gives an [*EntryError].
type Penalty interface {
	// Value returns g(z).
	Value(z *mat.Dense[float64]) float64
	// Majorise sets a, b and c, which are shaped like z and zero on entry, so that
	//
	//	Σ −a·log x + b·x + c·x²/2
	//
	// plus a constant is at least g(x) for every positive x, and equals it at x = z.
	// Each coefficient must be finite and nonnegative.
	Majorise(z, a, b, c *mat.Dense[float64])
}

// checked adapts the penalty in the named option, and holds it to its contract.
func checked(option string, g Penalty) problem.Custom {
	if g == nil {
		return nil
	}
	names := [3]string{option + ".a", option + ".b", option + ".c"}
	return func(z, a, b, c *mat.Dense[float64]) (float64, error) {
		value := g.Value(z)
		if !(value > math.Inf(-1)) {
			return 0, optionErrorf(option, "its Value is %v", value)
		}
		if a == nil {
			return value, nil
		}
		g.Majorise(z, a, b, c)
		for k, coefficients := range [3]*mat.Dense[float64]{a, b, c} {
			if _, err := checkEntries[float64](names[k], coefficients, MissingNone); err != nil {
				return 0, err
			}
		}
		return value, nil
	}
}
