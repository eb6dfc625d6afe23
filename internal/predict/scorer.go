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

// A RowScore is the divergence of a row, in two parts.
type RowScore struct {
	known   float64 // that of the entries which the model can explain
	unknown float64 // the sum of the others
	total   float64 // the sum of all
}

// ScoreRow compares a row with w·H, with its columns weighted. The row is as [entry.Row] gives it.
func ScoreRow[T mat.Float](s *Scorer, ht *mat.Dense[T], index []int32, values, w []T) (r RowScore) {
	// Where nothing is stored, x is zero and adds y. Those are found as the rest of Σy.
	stored, rest := 0.0, kernel.Dot(w, s.Sizes)
	for k, value := range values {
		j := entry.Column(index, k)
		weight := dispersion.WeightAt(s.weights, j)
		x, y := weight*float64(value), weight*kernel.Dot(w, ht.Row(j))
		rest -= y
		switch {
		case x > 0 && y == 0:
			r.unknown += x
		case x > 0:
			stored += x*(math.Log(x)-math.Log(y)) - x + y
		case x == 0: // and not NaN
			stored += y
		}
		if value > 0 {
			r.total += float64(value)
		}
	}
	if cols, _ := ht.Dims(); s.absent || len(values) == cols {
		rest = 0
	}
	r.known = max(0, stored) + max(0, rest)
	return r
}

// AddUnknown adds counts in columns that the model lacks.
func (r *RowScore) AddUnknown(counts float64) {
	r.unknown += counts
	r.total += counts
}

// Divergence returns the whole, for a model that has seen so many counts. Had it seen this row too, a
// column that only this row has would be fitted with about y = x·total/seen.
func (r RowScore) Divergence(seen float64) float64 {
	const leastRarity = 1024 // for a model that has seen little, or does not say
	if r.unknown == 0 {
		return r.known
	}
	logRarity := max(math.Log(leastRarity), math.Log(seen)-math.Log(r.total)) // of x/y
	return r.known + r.unknown*(logRarity-1+math.Exp(-logRarity))
}
