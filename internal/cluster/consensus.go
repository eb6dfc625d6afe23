package cluster

import (
	"cmp"
	"slices"

	"github.com/go-nmf/nmf/internal/dispersion"
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/mat"
)

// A Consensus is what the H of several fits agree on.
type Consensus[T mat.Float] struct {
	Mean, Lower, Upper *mat.Dense[T]
	Stability          []float64
	Fixed              []bool // the same in every run
}

// Combine matches the components of the runs, whose order does not matter. Unless keepScale is
// set, a component's mean sums to 1.
func Combine[T mat.Float](hs []*mat.Dense[T], keepScale bool) *Consensus[T] {
	hs = slices.SortedFunc(slices.Values(hs), compareRows[T])
	rank, cols := hs[0].Dims()
	c := &Consensus[T]{Mean: hs[0].Clone(), Lower: hs[0].Clone(), Upper: hs[0].Clone(), Fixed: make([]bool, rank)}
	for l := range rank {
		c.Fixed[l] = !slices.ContainsFunc(hs, func(h *mat.Dense[T]) bool { return !slices.Equal(h.Row(l), hs[0].Row(l)) })
	}
	runs := make([]*mat.Dense[float64], len(hs))
	for k, h := range hs {
		runs[k] = mat.NewDense[float64](rank, cols, nil)
		for l := range rank {
			for j, v := range h.Row(l) {
				runs[k].Set(l, j, float64(v))
			}
		}
	}
	matching := Match(runs, c.Fixed)
	c.Stability = matching.Stability
	for l := range rank {
		members := make([][]T, len(hs))
		for k, run := range hs {
			members[k] = run.Row(matching.Member[k][l])
		}
		if !c.Fixed[l] {
			summarise(members, keepScale, c.Mean.Row(l), c.Lower.Row(l), c.Upper.Row(l))
		}
	}
	return c
}

func compareRows[T mat.Float](a, b *mat.Dense[T]) (order int) {
	rows, _ := a.Dims()
	for l := 0; l < rows && order == 0; l++ {
		order = slices.Compare(a.Row(l), b.Row(l))
	}
	return order
}

// summarise sets the mean and the bounds of a component's matches, each taken as shares.
func summarise[T mat.Float](members [][]T, keepScale bool, mean, lower, upper []T) {
	count, sums, scale := float64(len(members)), make([]float64, len(members)), 0.0
	for k, member := range members {
		for _, v := range member {
			sums[k] += float64(v)
		}
		scale += sums[k] / count
	}
	if !keepScale {
		scale = 1
	}
	values := make([]float64, len(members))
	for j := range mean {
		sum := 0.0
		for k, member := range members {
			values[k] = float64(member[j]) / cmp.Or(sums[k], 1) * scale
			sum += values[k]
		}
		low, high := dispersion.Middle95(values)
		mean[j], lower[j], upper[j] = T(sum/count), T(low), T(high)
	}
}

// Cover gives a trace of every free component to a column that has something positive in x,
// but by chance in none of its resamples.
func (c *Consensus[T]) Cover(x mat.Matrix[T]) {
	const trace = 1e-9
	rows, cols := x.Dims()
	covered, largest := make([]bool, cols), make([]T, len(c.Fixed))
	for l := range c.Fixed {
		for j, v := range c.Mean.Row(l) {
			covered[j], largest[l] = covered[j] || v > 0, max(largest[l], v)
		}
	}
	for i := range rows {
		index, values := entry.Row(x, i)
		for k, v := range values {
			j := entry.Column(index, k)
			for l := 0; l < len(c.Fixed) && v > 0 && !covered[j]; l++ {
				if !c.Fixed[l] {
					c.Mean.Set(l, j, largest[l]*trace)
				}
			}
		}
	}
}
