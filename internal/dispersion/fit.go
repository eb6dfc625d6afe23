package dispersion

import (
	"cmp"
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// OfFit returns the dispersion of x around w times the transpose of ht. It visits some of the rows,
// evenly spread. If absent is set, only their stored entries are observed.
func OfFit[T mat.Float](x mat.Matrix[T], absent bool, w, ht *mat.Dense[float64]) float64 {
	const enoughRows = 2000 // for a median
	rows, rank := w.Dims()
	totals, masses, gram := ht.ColSums(), w.ColSums(), mat.NewDense[float64](rank, rank, nil)
	mat.Gemm(true, false, 1, ht, ht, 0, gram)
	heavy := heavyColumns(ht, masses)

	var estimate Estimate
	for i := 0; i < rows; i += 1 + rows/enoughRows {
		var r Row
		weights := w.Row(i)
		// Σμ and Σμ² over the whole row. Each cell that is taken by itself comes off them.
		whole := kernel.Dot(weights, totals)
		means, squares := whole, 0.0
		for l, v := range weights {
			squares += v * kernel.Dot(weights, gram.Row(l))
		}
		take := func(j int, count float64) {
			mean := kernel.Dot(weights, ht.Row(j))
			means, squares = max(0, means-mean), max(0, squares-mean*mean)
			if !math.IsNaN(count) {
				r.Add(count, mean)
			}
		}
		index, values := entry.Row(x, i)
		for k, value := range values {
			if value != 0 || absent {
				take(entry.Column(index, k), float64(value))
			}
		}
		if !absent {
			for _, j := range heavy {
				if x.At(i, j) == 0 {
					take(j, 0)
				}
			}
			if cols, _ := ht.Dims(); len(heavy) < cols {
				r.AddZeros(means, squares)
			}
		}

		const inUse = 1e-6 // of the row, as the solvers leave no exact zeros
		components, leverage := 0, 0.0
		for l, v := range weights {
			if v*totals[l] > inUse*whole {
				components++
				leverage += v / masses[l] // each row has a part in H, in proportion to its share
			}
		}
		estimate.Add(&r, components, leverage)
	}
	return estimate.Median()
}

// heavyColumns returns those with the largest sums in the model. A zero in any other has a small
// mean, so two sums can stand for them all, and the cost does not grow with the width of X.
func heavyColumns(ht *mat.Dense[float64], masses []float64) []int {
	const most = 1000
	cols, _ := ht.Dims()
	order, sums := make([]int, cols), make([]float64, cols)
	for j := range cols {
		order[j], sums[j] = j, kernel.Dot(masses, ht.Row(j))
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sums[b], sums[a]) })
	return order[:min(most, cols)]
}
