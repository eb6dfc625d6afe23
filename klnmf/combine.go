package klnmf

import (
	"context"
	"slices"

	"github.com/go-nmf/nmf/internal/cluster"
	"github.com/go-nmf/nmf/internal/footprint"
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
	return engineOf[T]().combine(ctx, x, hs, opts)
}

func (compiled[T]) combine(ctx context.Context, x mat.Matrix[T], hs []*mat.Dense[T], opts Options) (*Consensus[T], error) {
	if len(hs) < 2 || slices.Contains(hs, nil) {
		return nil, errorf(ErrShape, "a consensus needs the H of two or more fits")
	}
	rank, _ := hs[0].Dims()
	opts = opts.withoutNilStarts()
	if err := checkConsensus(x, rank, &opts); err != nil {
		return nil, err
	}
	rows, want := x.Dims()
	if err := checkMemory(rows, want, rank, footprint.OfCombining(x, opts.footprint(rank), len(hs))); err != nil {
		return nil, err
	}
	for k, h := range hs {
		if r, n := h.Dims(); r != rank || n != want {
			return nil, errorf(ErrShape, "H %d is %d×%d, want %d×%d", k, r, n, rank, want)
		}
		if _, err := checkEntries[T]("H", h, MissingNone); err != nil {
			return nil, err
		}
	}

	keepScale := opts.L1W+opts.L1H+opts.L2W+opts.L2H > 0 || opts.PenaltyW != nil || opts.PenaltyH != nil
	c := cluster.Combine(hs, keepScale)
	c.Cover(x)
	res, err := solveW(ctx, x, c.Mean, opts)
	if res == nil {
		return nil, err
	}
	res.Fitted.Options.FixH = nil // which solving for W set to all
	for l, fixed := range c.Fixed {
		if fixed {
			res.Fitted.Options.FixH = append(res.Fitted.Options.FixH, l)
		}
	}
	return &Consensus[T]{Result: res, Stability: c.Stability, Fixed: c.Fixed, Lower: c.Lower, Upper: c.Upper, Runs: len(hs)}, err
}
