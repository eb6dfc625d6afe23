// Package dataset makes the seeded matrices that tests and benchmarks share.
package dataset

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/go-nmf/nmf/mat"
)

// Rand returns the generator for a seed.
func Rand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0xda7a)) }

// Uniform returns a matrix with entries uniform on (0, 1].
func Uniform(rng *rand.Rand, rows, cols int) *mat.Dense[float64] {
	m := mat.NewDense[float64](rows, cols, nil)
	for k := range m.Data() {
		m.Data()[k] = 1 - rng.Float64()
	}
	return m
}

// Product returns w·h.
func Product(w, h *mat.Dense[float64]) *mat.Dense[float64] {
	rows, _ := w.Dims()
	_, cols := h.Dims()
	x := mat.NewDense[float64](rows, cols, nil)
	mat.Gemm(false, false, 1, w, h, 0, x)
	return x
}

// Paper returns the synthetic X = WH of Takahashi, Tanaka and Ikeda: W is uniform
// and each row of H is Dirichlet(2, …, 2). A density below 1 then keeps each
// entry of W with that probability. Their text thins H too, but their code does not.
func Paper(rng *rand.Rand, rows, cols, rank int, density float64) *mat.Dense[float64] {
	w, h := Uniform(rng, rows, rank), mat.NewDense[float64](rank, cols, nil)
	for l := range rank {
		row, sum := h.Row(l), 0.0
		for j := range row {
			row[j] = rng.ExpFloat64() + rng.ExpFloat64() // Gamma(2)
			sum += row[j]
		}
		for j := range row {
			row[j] /= sum
		}
	}
	return Product(Thin(rng, w, density), h)
}

// Thin keeps each entry of m with the given probability, and returns m.
func Thin(rng *rand.Rand, m *mat.Dense[float64], density float64) *mat.Dense[float64] {
	for k := range m.Data() {
		if density < 1 && rng.Float64() >= density {
			m.Data()[k] = 0
		}
	}
	return m
}

// Counts returns Poisson counts with the given overall mean, around a product of
// two skewed factors of the given rank.
func Counts(rng *rand.Rand, rows, cols, rank int, mean float64) *mat.Dense[float64] {
	w, h := Uniform(rng, rows, rank), Uniform(rng, rank, cols)
	for _, f := range [][]float64{w.Data(), h.Data()} {
		for k, v := range f {
			f[k] = 5 * v * v * v * v // with a mean of 1
		}
	}
	x := Product(w, h)
	for k := range x.Data() {
		x.Data()[k] *= mean / float64(rank)
	}
	return Poisson(rng, x)
}

// Ratings returns a sparse matrix of exactly the given number of half-star
// ratings, with at least one in each row. Row lengths and column popularity are
// log-normal, as skewed as those of MovieLens.
func Ratings(rng *rand.Rand, rows, cols, entries int) *mat.CSR[float64] {
	rowPtr := rowLengths(rng, rows, cols, entries)
	popular := skewedDraw(rng, cols, 1.1)
	colIdx, values, takenBy := make([]int32, entries), make([]float64, entries), make([]int, cols)
	for i := range rows {
		row := colIdx[rowPtr[i]:rowPtr[i+1]]
		for k := range row {
			j := popular()
			for takenBy[j] == i+1 {
				j = popular()
			}
			row[k], takenBy[j] = int32(j), i+1
			values[rowPtr[i]+k] = float64(max(1+rng.IntN(10), 1+rng.IntN(10))) / 2
		}
		slices.Sort(row)
	}
	return must(mat.NewCSR(rows, cols, rowPtr, colIdx, values))
}

// rowLengths returns the row pointers. No row is more than half full.
func rowLengths(rng *rand.Rand, rows, cols, entries int) []int {
	rowPtr, long := make([]int, rows+1), skewedDraw(rng, rows, 1.6)
	for left := entries - rows; left > 0; {
		if i := long(); rowPtr[i+1] < cols/2 {
			rowPtr[i+1]++
			left--
		}
	}
	for i := range rows {
		rowPtr[i+1] += rowPtr[i] + 1
	}
	return rowPtr
}

// skewedDraw returns a function that draws from [0, n), with log-normal weights.
func skewedDraw(rng *rand.Rand, n int, sigma float64) func() int {
	const ticketsEach = 16 // on average
	var tickets []int32
	for i := range n {
		weight := ticketsEach * math.Exp(sigma*rng.NormFloat64()-sigma*sigma/2)
		for range max(1, int(weight)) {
			tickets = append(tickets, int32(i))
		}
	}
	return func() int { return int(tickets[rng.IntN(len(tickets))]) }
}

// Sparse returns the nonzero entries of x, NaNs included.
func Sparse[T mat.Float](x *mat.Dense[T]) *mat.CSR[T] {
	return Select(x, func(v T) bool { return v != 0 })
}

// Select returns a sparse matrix that stores the entries of x that keep accepts.
func Select[T mat.Float](x *mat.Dense[T], keep func(T) bool) *mat.CSR[T] {
	rows, cols := x.Dims()
	var is, js []int
	var values []T
	for i := range rows {
		for j, v := range x.Row(i) {
			if keep(v) {
				is, js, values = append(is, i), append(js, j), append(values, v)
			}
		}
	}
	return must(mat.FromTriplets(rows, cols, is, js, values))
}

// As returns a copy of x with elements of type T, stored as x is.
func As[T, From mat.Float](x mat.Matrix[From]) mat.Matrix[T] {
	rows, cols := x.Dims()
	if sparse, ok := x.(*mat.CSR[From]); ok {
		rowPtr, colIdx, values := sparse.Data()
		return must(mat.NewCSR(rows, cols, rowPtr, colIdx, convert[T](values)))
	}
	return mat.NewDense(rows, cols, convert[T](x.(*mat.Dense[From]).Clone().Data()))
}

func convert[T, From mat.Float](values []From) []T {
	out := make([]T, len(values))
	for k, v := range values {
		out[k] = T(v)
	}
	return out
}

func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

// Rows returns the given rows of x, stored as x is.
func Rows(x mat.Matrix[float64], rows []int) mat.Matrix[float64] {
	_, width := x.Dims()
	var values []float64
	if dense, ok := x.(*mat.Dense[float64]); ok {
		for _, i := range rows {
			values = append(values, dense.Row(i)...)
		}
		return mat.NewDense(len(rows), width, values)
	}
	rowPtr, cols := []int{0}, []int32{}
	for _, i := range rows {
		index, row := x.(*mat.CSR[float64]).Row(i)
		cols, values = append(cols, index...), append(values, row...)
		rowPtr = append(rowPtr, len(cols))
	}
	return must(mat.NewCSR(len(rows), width, rowPtr, cols, values))
}
