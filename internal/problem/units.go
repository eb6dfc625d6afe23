package problem

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

// splitExponent divides X's scale 4^exponent between the two factors, so that
// the given ones come out near 1, or equally far from it.
func splitExponent[T mat.Float](exponent int, g [2]Given[T]) [2]int {
	w, h := g[factor.W].Largest, g[factor.H].Largest
	shift := 0
	switch {
	case w > 0 && h > 0:
		shift = (math.Ilogb(w) - math.Ilogb(h)) / 2
	case w > 0:
		shift = math.Ilogb(w) - exponent
	case h > 0:
		shift = exponent - math.Ilogb(h)
	}
	room := 1020 - max(exponent, -exponent) // keeps both powers of two finite
	shift = max(-room, min(room, shift))
	return [2]int{exponent + shift, exponent - shift}
}

// Unit returns the caller's value of an entry of 1 in one factor.
func (p *Problem[T]) Unit(i factor.Side) float64 { return math.Ldexp(1, p.sides[i].exponent) }

// Unscaled returns an objective in the caller's units.
func (p *Problem[T]) Unscaled(objective float64) float64 {
	return math.Ldexp(objective, 2*p.X.Exponent)
}

// Export returns W and H in the caller's units, unless they overflow. Fixed
// components are those given, to the bit.
func (p *Problem[T]) Export(z Point[T]) (w, h *mat.Dense[T], ok bool) {
	var out [2]*mat.Dense[T]
	for _, i := range factor.Sides() {
		f, unit := z[i], p.Unit(i)
		out[i] = mat.NewDense[T](f.Rows, f.Rank, nil)
		for row := range f.Rows {
			values := out[i].Row(row)
			for l, z := range f.Row(row) {
				if p.sides[i].fixed[l] {
					values[l] = p.Given[i].Start.At(row, l)
				} else if values[l] = T(float64(z) * unit); !(float64(values[l]) <= math.MaxFloat64) {
					return nil, nil, false
				}
			}
		}
	}
	return out[factor.W], out[factor.H].Transpose(), true
}
