package problem

import (
	"math"
	"math/rand/v2"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

// ReuseSpare looks for two components of the best point that do the work of one.
// If it finds them, it sets z to that point with the two merged, and the freed one
// drawn afresh.
func (p *Problem[T]) ReuseSpare(z Point[T], rng *rand.Rand) bool {
	a, b, found := p.findSpare(p.best.Best, p.best.Lowest)
	if !found {
		return false
	}
	p.ReturnToBest(z)
	merge(z, a, b)
	p.Edit(z, func(i factor.Side, f *factor.Factor[T]) {
		const share = 0.1 // of a typical component, on each side
		size := share * f.Total() / float64(p.Rank) / p.X.Total
		for row, sum := range p.X.Sums[i] {
			f.Row(row)[b] = max(factor.Tiny[T](), sum*T(size*(0.5+rng.Float64())))
		}
	})
	return true
}

// findSpare looks for a free component b that would merge into a at almost no
// cost, because it is nearly parallel to a on either side, or nearly zero.
func (p *Problem[T]) findSpare(z Point[T], objective float64) (a, b int, found bool) {
	free := func(l int) bool { return !p.sides[factor.W].fixed[l] && !p.sides[factor.H].fixed[l] }
	mass := func(l int) float64 { return z[factor.W].Sum[l] * z[factor.H].Sum[l] }
	short, long := z[factor.W], z[factor.H]
	if short.Rows > long.Rows {
		short, long = long, short
	}
	for a := range p.Rank {
		for b := 0; b < p.Rank && !p.Interrupted(); b++ {
			if a == b || !free(a) || !free(b) || mass(b) > mass(a) {
				continue
			}
			// Merging costs about b's mass times the square of both distances.
			limit := math.Sqrt(1e-4*objective/mass(b)) / distance(short, a, b, math.Inf(1))
			if distance(long, a, b, limit) < limit {
				return a, b, true
			}
		}
	}
	return 0, 0, false
}

// distance is the ℓ1 distance between two components, each scaled to sum to 1.
// It stops counting at limit.
func distance[T mat.Float](f *factor.Factor[T], a, b int, limit float64) (d float64) {
	scaleA, scaleB := 1/f.Sum[a], 1/f.Sum[b]
	for row := 0; row < f.Rows && d < limit; row++ {
		d += math.Abs(float64(f.Row(row)[a])*scaleA - float64(f.Row(row)[b])*scaleB)
	}
	return d
}

// merge adds component b to a. Their part of WH keeps its row and column sums.
func merge[T mat.Float](z Point[T], a, b int) {
	w, h := z[factor.W].Sum, z[factor.H].Sum
	weights := [2]float64{h[b] / h[a], w[b] / w[a]}
	scales := [2]float64{1, 1 / (1 + weights[factor.W]*weights[factor.H])}
	for i, f := range z {
		for row := range f.Rows {
			f.Row(row)[a] = T(scales[i] * (float64(f.Row(row)[a]) + weights[i]*float64(f.Row(row)[b])))
		}
	}
}
