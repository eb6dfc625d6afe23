package dataset

import (
	"math"
	"math/rand/v2"

	"github.com/go-nmf/nmf/mat"
)

// Cohort returns factors like those of tumours. Each row of h is spiky, and sums to 1. Each row
// of w has a few of the components, in amounts from hundreds to tens of thousands.
func Cohort(rng *rand.Rand, rows, cols, rank int) (w, h *mat.Dense[float64]) {
	w, h = mat.NewDense[float64](rows, rank, nil), mat.NewDense[float64](rank, cols, nil)
	for l := range rank {
		sum := 0.0
		for j := range cols {
			h.Set(l, j, math.Exp(1.6*rng.NormFloat64()))
			sum += h.At(l, j)
		}
		for j := range cols {
			h.Set(l, j, h.At(l, j)/sum)
		}
	}
	for i := range rows {
		size := 1000 * math.Exp(1.2*rng.NormFloat64())
		for l := range rank {
			if l == i%rank || rng.Float64() < 1.5/float64(rank) {
				w.Set(i, l, size*(0.3+rng.Float64()))
			}
		}
	}
	return w, h
}

// Dispersed replaces each entry μ of x by a count of that mean and the variance μ + a·μ², and
// returns x. The extra noise is log-normal, and so not of the kind that the library draws.
func Dispersed(rng *rand.Rand, x *mat.Dense[float64], a float64) *mat.Dense[float64] {
	variance := math.Log1p(a)
	for k := range x.Data() {
		x.Data()[k] *= math.Exp(math.Sqrt(variance)*rng.NormFloat64() - variance/2)
	}
	return Poisson(rng, x)
}
