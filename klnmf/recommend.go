package klnmf

import (
	"slices"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// Recommend returns the k columns with the largest values in row i of WH, largest first, leaving
// out those that the row has. They may be in any order, and [mat.CSR.Row] gives them.
//
// Use a model that was fitted with [MissingNone], so that what a row lacks counts as evidence of its
// taste. One with missing values predicts the rating that a row would give, and not what it would
// choose: its lists favour rare columns, and do far worse than the most popular ones.
func (m *Model[T]) Recommend(i, k int, has []int32) []Ranked { return m.recommend(m.w.Row(i), k, has) }

// RecommendFor is [Model.Recommend] for a new row, given its row of W from [Model.Transform].
// It too needs a model that was fitted with [MissingNone].
func (m *Model[T]) RecommendFor(w []T, k int, has []int32) ([]Ranked, error) {
	if err := m.checkMade(); err != nil {
		return nil, err
	}
	if _, _, rank := m.Dims(); len(w) != rank {
		return nil, errorf(ErrShape, "%d weights for %d components", len(w), rank)
	}
	if _, err := checkEntries[T]("W", mat.NewDense(1, len(w), w), MissingNone); err != nil {
		return nil, err
	}
	return m.recommend(w, k, has), nil
}

// recommend screens the columns by a product in T, and ranks the few that pass as Predict would.
func (m *Model[T]) recommend(w []T, k int, has []int32) []Ranked {
	_, cols, rank := m.Dims()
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
	product := &kernel.Product[T]{C: scores, B: weights, Depth: rank, StrideC: set.Lanes, StrideB: set.Lanes, RowStepA: rank, DepthStepA: 1}
	for first := 0; first < cols; first += block {
		product.A, product.Rows = m.ht.Data()[first*rank:], min(block, cols-first)
		set.Multiply(product, set.Lanes)
		const rounding, underflow = 1e-3, 1e-36 // of float32, at any rank
		least := r.bar*(1-rounding) - underflow
		for n := range product.Rows {
			if float64(scores[n*set.Lanes]) < least {
				continue
			}
			if _, had := slices.BinarySearch(has, int32(first+n)); !had {
				r.offer(first+n, kernel.Dot(w, m.ht.Row(first+n)))
			}
		}
	}
	return r.finish(m.opts.ColLabels)
}
