package align

import (
	"cmp"
	"math"
	"slices"

	"github.com/go-nmf/nmf/mat"
)

// Cosine returns that of the angle between two nonnegative vectors, or 0 if either is zero.
func Cosine[T mat.Float](x, y []T) float64 {
	// Dividing by the largest entries keeps the squares in range.
	largestX, largestY := float64(cmp.Or(slices.Max(x), 1)), float64(cmp.Or(slices.Max(y), 1))
	var xy, xx, yy float64
	for k := range x {
		u, v := float64(x[k])/largestX, float64(y[k])/largestY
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

// Empty marks the components that have next to nothing of any row of WH. It goes by rows, so that one
// huge row cannot make the components of the others look empty.
func Empty[T mat.Float](w, h *mat.Dense[T]) []bool {
	const leastShare = 1e-6
	rows, rank := w.Dims()
	sizes, empty := h.RowSums(), slices.Repeat([]bool{true}, rank)
	for i := range rows {
		total := 0.0
		for l, v := range w.Row(i) {
			total += float64(v) * sizes[l]
		}
		for l, v := range w.Row(i) {
			empty[l] = empty[l] && float64(v)*sizes[l] <= leastShare*total
		}
	}
	return empty
}

// AllAlike reports whether the listed components all have the first one's shape, in W and in H too.
// Spectra that overlap are alike in H alone.
func AllAlike[T mat.Float](w, h *mat.Dense[T], components []int) bool {
	const leastCosine = 0.99
	rows, _ := w.Dims()
	column := func(l int) []T {
		values := make([]T, rows)
		for i := range values {
			values[i] = w.At(i, l)
		}
		return values
	}
	first := components[0]
	for _, l := range components[1:] {
		if Cosine(h.Row(first), h.Row(l)) < leastCosine || Cosine(column(first), column(l)) < leastCosine {
			return false
		}
	}
	return true
}
