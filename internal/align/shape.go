package align

import (
	"cmp"
	"math"
	"slices"

	"github.com/go-nmf/nmf/mat"
)

// Cosine returns that of the angle between two nonnegative vectors, or 0 if either is zero.
func Cosine(x, y []float64) float64 {
	// Dividing by the largest entries keeps the squares in range.
	largestX, largestY := cmp.Or(slices.Max(x), 1), cmp.Or(slices.Max(y), 1)
	var xy, xx, yy float64
	for k := range x {
		u, v := x[k]/largestX, y[k]/largestY
		xy += u * v
		xx += u * u
		yy += v * v
	}
	return xy / cmp.Or(math.Sqrt(xx*yy), 1)
}

// SameShape reports whether two components are alike enough to go by one name. The bar is the
// one that studies of mutational signatures use.
func SameShape(x, y []float64) bool { return Cosine(x, y) >= 0.9 || slices.Equal(x, y) }

// FittingNames returns the names of components, without those whose row of h has left the shape
// that was named. Only a component that has a name needs a shape.
func FittingNames[T mat.Float](names []string, shapes [][]float64, h *mat.Dense[T]) []string {
	names = slices.Clone(names)
	for l, name := range names {
		if name == "" {
			continue
		}
		now := mat.ConvertDense[float64](h.SliceRows(l, l+1))
		if !SameShape(shapes[l], now.Data()) {
			names[l] = ""
		}
	}
	return names
}
