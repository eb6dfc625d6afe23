// Package predict reads answers off finished factors: the largest predictions, what sets a component apart,
// and how well a row is explained. It never forms WH. It takes H transposed, with a row for each column of X.
package predict

import (
	"cmp"
	"slices"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// A Candidate is a row or a column, with its value.
type Candidate struct {
	Index int
	Value float64
}

// Top returns the k largest of n values, largest first. Ties go to the lower index.
func Top(k, n int, value func(int) float64) []Candidate {
	r := newRanking(k, n)
	for i := 0; i < n && r.k > 0; i++ {
		r.offer(i, value(i))
	}
	return r.cut()
}

// A ranking takes O(n·log k) time and O(k) memory. It collects candidates, and cuts
// them back to the best k whenever they have doubled.
type ranking struct {
	k    int
	bar  float64 // which a candidate must exceed
	best []Candidate
}

func newRanking(k, n int) *ranking { return &ranking{k: max(0, min(k, n)), bar: -1} }

// offer takes candidates in increasing order of their indices.
func (r *ranking) offer(index int, value float64) {
	if value > r.bar {
		r.best = append(r.best, Candidate{index, value})
		if len(r.best) == 2*r.k {
			r.bar = r.cut()[r.k-1].Value
		}
	}
}

// cut keeps the best k, and returns them.
func (r *ranking) cut() []Candidate {
	slices.SortFunc(r.best, func(a, b Candidate) int { return cmp.Or(cmp.Compare(b.Value, a.Value), a.Index-b.Index) })
	r.best = r.best[:min(r.k, len(r.best))]
	return r.best
}

// Best returns the k columns with the largest values in w·H, but for those that the row has. It screens the
// columns by a fast product in T, and ranks the few that pass by their values in float64.
func Best[T mat.Float](w []T, ht *mat.Dense[T], k int, has []int32) []Candidate {
	cols, rank := ht.Dims()
	r := newRanking(k, cols)
	if r.k == 0 {
		return nil
	}
	if !slices.IsSorted(has) {
		has = slices.Sorted(slices.Values(has))
	}
	const block = 256
	set := kernel.Named[T]("")
	weights, scores := kernel.Aligned[T](rank*set.Lanes), kernel.Aligned[T](block*set.Lanes)
	for l, v := range w {
		weights[l*set.Lanes] = v
	}
	product := &kernel.Product[T]{C: scores, B: weights, Depth: rank, StrideC: set.Lanes, StrideB: set.Lanes, RowStepA: ht.Stride(), DepthStepA: 1}
	for first := 0; first < cols; first += block {
		product.A, product.Rows = ht.Data()[first*ht.Stride():], min(block, cols-first)
		set.Multiply(product, set.Lanes)
		const rounding, underflow = 1e-3, 1e-36 // of float32, at any rank
		least := r.bar*(1-rounding) - underflow
		for n := range product.Rows {
			if float64(scores[n*set.Lanes]) < least {
				continue
			}
			if _, had := slices.BinarySearch(has, int32(first+n)); !had {
				r.offer(first+n, kernel.Dot(w, ht.Row(first+n)))
			}
		}
	}
	return r.cut()
}
