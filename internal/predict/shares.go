package predict

import (
	"cmp"
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// LineShares returns the share of WH in each row, and in each column. If W has no rows, the
// components count alike.
func LineShares[T mat.Float](w, ht *mat.Dense[T]) (shares [2][]float64) {
	sums := [2][]float64{w.ColSums(), ht.ColSums()}
	if rows, _ := w.Dims(); rows == 0 {
		for l, size := range sums[factor.H] {
			sums[factor.W][l] = 1 / cmp.Or(size, 1)
		}
	}
	total := kernel.Dot(sums[factor.W], sums[factor.H])
	for _, side := range factor.Sides() {
		f := [2]*mat.Dense[T]{w, ht}[side]
		lines, _ := f.Dims()
		for i := range lines {
			shares[side] = append(shares[side], kernel.Dot(f.Row(i), sums[side.Other()])/total)
		}
	}
	return shares
}

// Distinctiveness returns the function that gives p·log(p/q) for a line of the factor f. Here p is the line's
// share of component l, and q its share of WH.
func Distinctiveness[T mat.Float](f *mat.Dense[T], shares []float64, l int) func(line int) float64 {
	size := 0.0
	for i := range shares {
		size += float64(f.At(i, l))
	}
	return func(i int) float64 {
		if p, q := float64(f.At(i, l))/size, shares[i]; p > 0 && q > 0 {
			return max(-0.5, p*math.Log(p/q)) // which only rounding could go below
		}
		return 0
	}
}
