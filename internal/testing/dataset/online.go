package dataset

import (
	"context"
	"math"
	"slices"

	"github.com/go-nmf/nmf/mat"
)

// Texts lists the data sets that online fits are measured on. Both are sorted by subject.
func Texts() []Real { return []Real{AllReal()[1], Newsgroups()} }

// A Learner takes batches of rows.
type Learner interface {
	Learn(context.Context, mat.Matrix[float64]) error
}

// Teach gives l the rows of x in the given order, in batches of the given size.
func Teach(ctx context.Context, l Learner, x mat.Matrix[float64], order []int, size int) error {
	for batch := range slices.Chunk(order, size) {
		if err := l.Learn(ctx, Rows(x, batch)); err != nil {
			return err
		}
	}
	return nil
}

// Divergence returns D(x, wh) for a sparse x of positive entries.
func Divergence(x *mat.CSR[float64], w, h *mat.Dense[float64]) (sum float64) {
	rows, rank := w.Dims()
	sizes, ht := make([]float64, rank), h.Transpose()
	for l := range sizes {
		for _, v := range h.Row(l) {
			sizes[l] += v
		}
	}
	dot := func(a, b []float64) (sum float64) {
		for l, v := range a {
			sum += v * b[l]
		}
		return sum
	}
	for i := range rows {
		sum += dot(w.Row(i), sizes)
		cols, values := x.Row(i)
		for k, v := range values {
			sum += v*math.Log(v/dot(w.Row(i), ht.Row(int(cols[k])))) - v
		}
	}
	return sum
}
