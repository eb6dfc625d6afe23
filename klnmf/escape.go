package klnmf

import (
	"math"
	"math/rand/v2"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

// escape is JMMe's answer to a KKT point at which two components do the work
// of one, as happens on data with blocks. Such a point is rarely a minimum, but
// no gradient shows that. Escape merges the two, draws the freed one afresh, and
// reports whether there is something new to try.
func (s *jmme[T]) escape(rng *rand.Rand) bool {
	const maxFruitless = 3
	if s.fruitless++; s.best.lowest < s.escapedFrom*(1-1e-3) {
		s.fruitless = 0
	}
	if s.fruitless == maxFruitless {
		return false
	}
	a, b, found := s.findSpare(s.best.point, s.best.lowest)
	if !found {
		return false
	}
	s.escapedFrom = s.best.lowest
	s.assign(s.z, s.best.point)
	merge(s.z, a, b)
	for side, f := range s.z {
		const share = 0.1 // of a typical component, on each side
		size := share * sum(f.Sum) / float64(s.rank) / s.Total
		for row, mass := range s.Mass[side] {
			f.Row(row)[b] = max(factor.Tiny[T](), mass*T(size*(0.5+rng.Float64())))
		}
		f.Measure()
	}
	s.assign(s.y, s.z)
	s.momentum.restart()
	s.objective = math.Inf(1)
	return true
}

// findSpare looks for a free component b that would merge into a at almost no
// cost, because it is nearly parallel to a on either side, or nearly zero.
func (p *problem[T]) findSpare(z factor.Pair[T], objective float64) (a, b int, found bool) {
	free := func(l int) bool { return !p.sides[sideW].fixed[l] && !p.sides[sideH].fixed[l] }
	mass := func(l int) float64 { return z[sideW].Sum[l] * z[sideH].Sum[l] }
	short, long := z[sideW], z[sideH]
	if short.Rows > long.Rows {
		short, long = long, short
	}
	for a := range p.rank {
		for b := range p.rank {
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
func merge[T mat.Float](z factor.Pair[T], a, b int) {
	w, h := z[sideW].Sum, z[sideH].Sum
	weights := [2]float64{h[b] / h[a], w[b] / w[a]}
	scales := [2]float64{1, 1 / (1 + weights[sideW]*weights[sideH])}
	for i, f := range z {
		for row := range f.Rows {
			f.Row(row)[a] = T(scales[i] * (float64(f.Row(row)[a]) + weights[i]*float64(f.Row(row)[b])))
		}
	}
}
