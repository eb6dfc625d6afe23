package predict

import (
	"math"

	"github.com/go-nmf/nmf/internal/dispersion"
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// A Scorer finds the divergence of rows from their fits. It is safe for concurrent use.
type Scorer struct {
	weights []float64 // by column, or nil
	Sizes   []float64 // the sum of each component over the weighted columns
	absent  bool      // what a row does not store is unobserved
}

// NewScorer returns one for the transpose of H. It keeps the weights.
func NewScorer[T mat.Float](ht *mat.Dense[T], weights []float64, absent bool) *Scorer {
	cols, rank := ht.Dims()
	s := &Scorer{weights, make([]float64, rank), absent}
	for j := range cols {
		for l, h := range ht.Row(j) {
			s.Sizes[l] += dispersion.WeightAt(weights, j) * float64(h)
		}
	}
	return s
}

// Divergence returns that of a row from w·H, with its columns weighted. The row is as [entry.Row] gives it.
func Divergence[T mat.Float](s *Scorer, ht *mat.Dense[T], index []int32, values, w []T) float64 {
	// Where nothing is stored, x is zero and adds y. Those are found as the rest of Σy.
	stored, rest := 0.0, kernel.Dot(w, s.Sizes)
	for k, value := range values {
		j := entry.Column(index, k)
		weight := dispersion.WeightAt(s.weights, j)
		x, y := weight*float64(value), weight*kernel.Dot(w, ht.Row(j))
		rest -= y
		if x > 0 {
			stored += x*(math.Log(x)-math.Log(y)) - x + y
		} else if x == 0 { // and not NaN
			stored += y
		}
	}
	if cols, _ := ht.Dims(); s.absent || len(values) == cols {
		rest = 0
	}
	return max(0, stored) + max(0, rest)
}
