package dispersion

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// A count x says as much as a Poisson count of x/(1 + a·x) does. Weights u and v give it u·x·v,
// and are chosen so that the two have the same sum in every row and column.

// Weights returns those of the rows and the columns of x. The largest of the columns' is 1.
func Weights[T mat.Float](x mat.Matrix[T], a float64) (u, v []float64) {
	const rounds = 20
	_, cols := x.Dims()
	v = slices.Repeat([]float64{1}, cols)
	for range rounds {
		u = RowWeights(x, ForNewRows{v, a})
		want, have := make([]float64, cols), make([]float64, cols)
		for i := range u {
			index, values := entry.Row(x, i)
			for k, value := range values {
				if j, count := entry.Column(index, k), float64(value); count > 0 {
					want[j], have[j] = want[j]+count/(1+a*count), have[j]+u[i]*count
				}
			}
		}
		largest := 0.0
		for j := range v {
			if have[j] > 0 {
				largest = max(largest, want[j]/have[j])
			}
		}
		for j := range v {
			if have[j] > 0 {
				v[j] = want[j] / have[j] / largest
			}
		}
	}
	return RowWeights(x, ForNewRows{v, a}), v
}

// ForNewRows is what gives a row its weight. The zero value weighs nothing.
type ForNewRows struct {
	Cols       []float64 // or nil
	Dispersion float64
}

// RowWeights returns the weight of each row of x.
func RowWeights[T mat.Float](x mat.Matrix[T], by ForNewRows) []float64 {
	rows, _ := x.Dims()
	u := make([]float64, rows)
	for i := range u {
		index, values := entry.Row(x, i)
		u[i] = RowWeight(index, values, by)
	}
	return u
}

// RowWeight returns the weight of one row. It is 1 for an empty row, and where there is no dispersion.
func RowWeight[T mat.Float](index []int32, values []T, by ForNewRows) float64 {
	v, a := by.Cols, by.Dispersion
	if a == 0 {
		return 1
	}
	var want, have float64
	for k, value := range values {
		if count := float64(value); count > 0 {
			want, have = want+count/(1+a*count), have+count*WeightAt(v, entry.Column(index, k))
		}
	}
	if have == 0 {
		return 1
	}
	return want / have
}

// WeightAt returns one of the weights, which are all 1 if the list is nil.
func WeightAt(weights []float64, k int) float64 {
	if weights == nil {
		return 1
	}
	return weights[k]
}

// Apply multiplies the rows and columns of x by their weights. It reports whether every positive entry stayed finite
// and positive.
func Apply[T mat.Float](x mat.Matrix[T], byRow, byColumn []float64) (ok bool) {
	rows, _ := x.Dims()
	for i := range rows {
		index, values := entry.Row(x, i)
		for k, v := range values {
			values[k] = T(float64(v) * WeightAt(byRow, i) * WeightAt(byColumn, entry.Column(index, k)))
			if v > 0 && !(values[k] > 0 && float64(values[k]) <= math.MaxFloat64) {
				return false
			}
		}
	}
	return true
}

// Undo divides the rows and columns of a factor by their weights.
func Undo[T mat.Float](f *mat.Dense[T], byRow, byColumn []float64) {
	rows, _ := f.Dims()
	for i := range rows {
		row := f.Row(i)
		for j, v := range row {
			row[j] = T(float64(v) / WeightAt(byRow, i) / WeightAt(byColumn, j))
		}
	}
}

// GuessMeanRowWeights is [MeanRowWeights] where the weights of the rows are lost. It weighs some
// rows of WH as new rows.
func GuessMeanRowWeights[T mat.Float](w, ht *mat.Dense[T], by ForNewRows) []float64 {
	const enoughRows = 2000
	rows, _ := w.Dims()
	cols, _ := ht.Dims()
	fitted := make([]float64, cols)
	return MeanRowWeights(w, 1+rows/enoughRows, func(i int) float64 {
		for j := range fitted {
			fitted[j] = kernel.Dot(w.Row(i), ht.Row(j))
		}
		return RowWeight(nil, fitted, by)
	})
}

// MeanRowWeights returns Σᵢ uᵢ·Wᵢₗ / Σᵢ Wᵢₗ for each component l, where uᵢ is the weight of row i. It
// takes one row in so many, and gives 1 to a component that those lack.
func MeanRowWeights[T mat.Float](w *mat.Dense[T], stride int, weightOf func(i int) float64) []float64 {
	rows, rank := w.Dims()
	means, sums := make([]float64, rank), make([]float64, rank)
	for i := 0; i < rows; i += stride {
		u := weightOf(i)
		for l, v := range w.Row(i) {
			means[l] += u * float64(v)
			sums[l] += float64(v)
		}
	}
	for l := range means {
		if means[l] /= sums[l]; !(means[l] > 0 && means[l] <= math.MaxFloat64) {
			means[l] = 1
		}
	}
	return means
}
