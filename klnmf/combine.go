package klnmf

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/cluster"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/mat"
)

// Combine returns the consensus of two or more fits of x, or of its resamples, given
// the H of each. Their order does not matter.
//
// The components of each run are matched one to one with a set of centres, by the exact
// assignment with the largest sum of cosines, and the centres are moved to their matches
// until they rest. A component that is the same in every run, as a fixed one is, takes no
// part in that, and keeps its place and its bits.
//
// W is then solved for as [Model.Transform] does, under the penalties and missing data of
// opts. Its solver, start and stopping rule are not used.
func Combine[T mat.Float](ctx context.Context, x mat.Matrix[T], hs []*mat.Dense[T], opts Options) (*Consensus[T], error) {
	if len(hs) < 2 || slices.Contains(hs, nil) {
		return nil, errorf(ErrShape, "a consensus needs the H of two or more fits")
	}
	rank, _ := hs[0].Dims()
	opts = opts.withoutNilStarts()
	if err := checkConsensus(x, rank, &opts); err != nil {
		return nil, err
	}
	_, want := x.Dims()
	for k, h := range hs {
		if r, n := h.Dims(); r != rank || n != want {
			return nil, errorf(ErrShape, "H %d is %d×%d, want %d×%d", k, r, n, rank, want)
		}
		if _, err := checkEntries[T]("H", h, MissingNone); err != nil {
			return nil, err
		}
	}

	hs = slices.SortedFunc(slices.Values(hs), compareRows[T])
	runs := make([]*mat.Dense[float64], len(hs))
	for k, h := range hs {
		runs[k], _ = convertFrom[float64]("H", h) // checked above
	}
	fixed := make([]bool, rank)
	for l := range fixed {
		fixed[l] = !slices.ContainsFunc(hs, func(h *mat.Dense[T]) bool { return !slices.Equal(h.Row(l), hs[0].Row(l)) })
	}
	matching := cluster.Match(runs, fixed)

	h := hs[0].Clone()
	c := &Consensus[T]{Stability: matching.Stability, Lower: h.Clone(), Upper: h.Clone(), Runs: len(hs)}
	keepScale := opts.L1W+opts.L1H+opts.L2W+opts.L2H > 0 || opts.PenaltyW != nil || opts.PenaltyH != nil
	for l := range rank {
		members := make([][]T, len(hs))
		for k, run := range hs {
			members[k] = run.Row(matching.Member[k][l])
		}
		if !fixed[l] {
			summarise(members, keepScale, h.Row(l), c.Lower.Row(l), c.Upper.Row(l))
		}
	}
	coverColumns(x, h, fixed)

	var err error
	if c.Result, err = solveW(ctx, x, h, opts); c.Result == nil {
		return nil, err
	}
	return c, err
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
	quantile := func(p float64) T {
		whole, part := math.Modf(max(0, min(count-1, p*(count+1)-1)))
		return T(values[int(whole)]*(1-part) + values[min(int(whole)+1, len(values)-1)]*part)
	}
	for j := range mean {
		sum := 0.0
		for k, member := range members {
			values[k] = float64(member[j]) / cmp.Or(sums[k], 1) * scale
			sum += values[k]
		}
		slices.Sort(values)
		mean[j], lower[j], upper[j] = T(sum/count), quantile(0.025), quantile(0.975)
	}
}

// coverColumns gives a trace of every free component to a column that has something
// positive in x, but by chance in none of its resamples.
func coverColumns[T mat.Float](x mat.Matrix[T], h *mat.Dense[T], fixed []bool) {
	_, heights := columnPeaks(h)
	_, largest := columnPeaks(h.Transpose())
	rows, _ := x.Dims()
	for i := range rows {
		index, values := pass.Row(x, i)
		for k, v := range values {
			if j := pass.Column(index, k); v > 0 && heights[j] == 0 {
				for l, isFixed := range fixed {
					if !isFixed {
						h.Set(l, j, largest[l]*1e-9)
					}
				}
			}
		}
	}
}
