package dataset

import (
	"math"
	"math/rand/v2"

	"github.com/go-nmf/nmf/mat"
)

// Poisson replaces each entry of x by a count with that mean, and returns x.
func Poisson(rng *rand.Rand, x *mat.Dense[float64]) *mat.Dense[float64] {
	for k, mean := range x.Data() {
		count := 0.0
		if mean > 1000 {
			count = math.Round(mean + math.Sqrt(mean)*rng.NormFloat64())
		} else {
			for t := rng.ExpFloat64(); t < mean; t += rng.ExpFloat64() {
				count++
			}
		}
		x.Data()[k] = count
	}
	return x
}

// Blocks returns the factors of a block-diagonal matrix. Its blocks have 3 to 20
// rows and columns, and means from 2 to 200.
func Blocks(rng *rand.Rand, blocks int) (w, h *mat.Dense[float64]) {
	side := func(scale func() float64) *mat.Dense[float64] {
		var values []float64
		for l := range blocks {
			size := scale()
			for range 3 + rng.IntN(18) {
				row := make([]float64, blocks)
				row[l] = size * (0.5 + rng.Float64())
				values = append(values, row...)
			}
		}
		return mat.NewDense(len(values)/blocks, blocks, values)
	}
	return side(func() float64 { return 2 * math.Pow(100, rng.Float64()) }), side(func() float64 { return 1 }).Transpose()
}

// Parts returns factors whose components overlap. Each entry is kept with the given
// probability, and is log-normal with the given σ.
func Parts(rng *rand.Rand, rows, cols, rank int, density, sigma float64) (w, h *mat.Dense[float64]) {
	side := func(n int) *mat.Dense[float64] {
		f := mat.NewDense[float64](n, rank, nil)
		for i := range n {
			for l := range rank {
				if l == i%rank || rng.Float64() < density {
					f.Set(i, l, 2*math.Exp(sigma*rng.NormFloat64()))
				}
			}
		}
		return f
	}
	return side(rows), side(cols).Transpose()
}
