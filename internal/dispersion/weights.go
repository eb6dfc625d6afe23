package dispersion

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/mat"
)

// OfFit returns the dispersion of x around w times the transpose of ht. It visits the stored
// entries of some of the rows, evenly spread. If absent is set, only those are observed.
func OfFit[T mat.Float](x mat.Matrix[T], absent bool, w, ht *mat.Dense[float64]) float64 {
	const enoughRows = 2000 // for a median
	rows, rank := w.Dims()
	cols, _ := ht.Dims()
	totals, masses, gram := columnSums(ht), columnSums(w), mat.NewDense[float64](rank, rank, nil)
	mat.Gemm(true, false, 1, ht, ht, 0, gram)
	var estimate Estimate
	for i := 0; i < rows; i += 1 + rows/enoughRows {
		index, values := pass.Row(x, i)
		r, weights := Row{Freedom: float64(len(values))}, w.Row(i)
		if !absent {
			r.Freedom, r.ZeroMeans = float64(cols), kernel.Dot(weights, totals)
			for l, v := range weights {
				r.ZeroSquares += v * kernel.Dot(weights, gram.Row(l))
			}
		}
		for k, value := range values {
			if value == 0 && !absent {
				continue
			}
			mean := kernel.Dot(weights, ht.Row(pass.Column(index, k)))
			r.ZeroMeans, r.ZeroSquares = max(0, r.ZeroMeans-mean), max(0, r.ZeroSquares-mean*mean)
			if math.IsNaN(float64(value)) {
				r.Freedom--
			} else {
				r.X, r.Means = append(r.X, float64(value)), append(r.Means, mean)
			}
		}
		const inUse = 1e-6 // of the row, as the solvers leave no exact zeros
		whole, leverage := kernel.Dot(weights, totals), 0.0
		for l, v := range weights {
			if v*totals[l] > inUse*whole {
				r.Freedom, leverage = r.Freedom-1, leverage+v/masses[l]
			}
		}
		r.Freedom *= max(0, 1-leverage) // H is fitted too, by each row in proportion to its share
		if r.Freedom >= 1 && whole > 0 {
			estimate.Add(r.Own())
		}
	}
	return estimate.Median()
}

func columnSums(m *mat.Dense[float64]) []float64 {
	rows, cols := m.Dims()
	sums := make([]float64, cols)
	for i := range rows {
		for l, v := range m.Row(i) {
			sums[l] += v
		}
	}
	return sums
}

// A count x says as much as a Poisson count of x/(1 + a·x) does. Weights u and v give it u·x·v,
// and are chosen so that the two have the same sum in every row and column.

// Weights returns those of the rows and the columns of x. The largest of the columns' is 1.
func Weights[T mat.Float](x mat.Matrix[T], a float64) (u, v []float64) {
	const rounds = 20
	rows, cols := x.Dims()
	u, v = make([]float64, rows), slices.Repeat([]float64{1}, cols)
	setRows := func() {
		for i := range u {
			index, values := pass.Row(x, i)
			u[i] = RowWeight(index, values, v, a)
		}
	}
	for range rounds {
		setRows()
		want, have := make([]float64, cols), make([]float64, cols)
		for i := range u {
			index, values := pass.Row(x, i)
			for k, value := range values {
				if j, count := pass.Column(index, k), float64(value); count > 0 {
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
	setRows()
	return u, v
}

// RowWeight returns the weight of one row, given those of the columns. It is 1 for an empty
// row, and where there is no dispersion.
func RowWeight[T mat.Float](index []int32, values []T, v []float64, a float64) float64 {
	if a == 0 {
		return 1
	}
	var want, have float64
	for k, value := range values {
		if count := float64(value); count > 0 {
			want, have = want+count/(1+a*count), have+count*WeightAt(v, pass.Column(index, k))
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
