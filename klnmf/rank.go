package klnmf

import (
	"context"
	"slices"

	"github.com/go-nmf/nmf/internal/holdout"
	"github.com/go-nmf/nmf/mat"
)

// RankChoice is the outcome of [ChooseRank].
type RankChoice struct {
	// Rank is the smallest that the folds cannot tell from the one with the lowest
	// held-out divergence.
	Rank int
	// Curve has a point for each rank tried, in increasing order.
	Curve []RankScore
}

// RankScore is how well one rank did, as means over the folds.
type RankScore struct {
	Rank     int
	HeldOut  float64 // the divergence on the hidden entries, with outliers capped
	Training float64 // the divergence on the others
}

// ChooseRank compares ranks by how well they predict entries of x that the fit
// has not seen. Each of three folds hides a tenth of the cells, zeros included,
// and fits every rank with opts. A sparse x stays sparse. Options.Seed also
// picks the cells, and the default Tol of StopKKT is 1e-5.
// W0, H0, Target and TraceEvery must not be set.
//
// One wild prediction could outweigh all the others. So no row, or no column,
// counts for much more than it does under the best smaller model.
//
// If ctx ends, ChooseRank returns nil and the context's error.
func ChooseRank[T mat.Float](ctx context.Context, x mat.Matrix[T], ranks []int, opts Options) (*RankChoice, error) {
	return engineOf[T]().chooseRank(ctx, x, ranks, opts)
}

func (compiled[T]) chooseRank(ctx context.Context, x mat.Matrix[T], ranks []int, opts Options) (*RankChoice, error) {
	opts = opts.withoutNilStarts()
	const unused = "means nothing when choosing the rank"
	if err := firstBroken(
		rule{opts.W0 != nil, "W0", unused}, rule{opts.H0 != nil, "H0", unused},
		rule{opts.Target != 0, "Target", unused}, rule{opts.TraceEvery != 0, "TraceEvery", unused},
	); err != nil {
		return nil, err
	}
	if len(ranks) == 0 {
		return nil, errorf(ErrRank, "no ranks to choose from")
	}
	ranks = slices.Compact(slices.Sorted(slices.Values(ranks)))
	t, err := newTask(ctx, x, ranks, &opts)
	if err != nil {
		return nil, err
	}
	defer t.workers.Close()
	if err := t.checkRoomForFolds(opts.footprint(slices.Max(ranks))); err != nil {
		return nil, err
	}

	if opts.Tol == 0 && opts.Stop == StopKKT {
		opts.Tol = 10 * defaultTol // the folds differ by far more
	}
	curve, total, hidden := make([]RankScore, len(ranks)), 0.0, 0.0
	plain := Options{Missing: opts.Missing, Shrink: opts.Shrink, Threads: opts.Threads, Kernel: opts.Kernel, MaxIter: 20}
	runs := newSeries(&opts, holdout.Folds*len(ranks))
	for number := range holdout.Folds {
		f, err := t.newFold(opts.Seed, number)
		if err != nil {
			return nil, err
		}
		_, best, err := t.try(f, 1, plain)
		if err != nil {
			return nil, err
		}
		for k, rank := range ranks {
			res, losses, err := t.try(f, rank, opts)
			if err != nil {
				return nil, err
			}
			runs.done++
			curve[k].Rank = rank
			curve[k].HeldOut += losses.CappedBy(best) / holdout.Folds
			curve[k].Training += res.Divergence / holdout.Folds
			if losses.Total() < best.Total() {
				best = losses
			}
		}
		total, hidden = f.Total, hidden+f.Hidden()/holdout.Folds
	}
	var scores []float64
	for _, score := range curve {
		if !finite(score.HeldOut) {
			return nil, errorf(ErrRange, "the held-out divergence overflows at rank %d", score.Rank)
		}
		scores = append(scores, score.HeldOut)
	}
	return &RankChoice{ranks[holdout.FirstOfTheBest(scores, total, hidden)], curve}, nil
}
