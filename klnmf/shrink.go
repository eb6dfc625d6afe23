package klnmf

import (
	"context"
	"math"

	"github.com/go-nmf/nmf/internal/holdout"
	"github.com/go-nmf/nmf/mat"
)

// ShrinkChoice is the outcome of [ChooseShrink].
type ShrinkChoice struct {
	// Shrink has the lowest held-out divergence. Pass it as Options.Shrink.
	Shrink float64
	// Curve has a point for each value tried, in increasing order.
	Curve []ShrinkScore
}

// ShrinkScore is how well one value of Options.Shrink did.
type ShrinkScore struct {
	Shrink  float64
	HeldOut float64 // the divergence on the hidden entries, as a mean over the folds
}

// ChooseShrink finds the Options.Shrink with which a fit of the given rank best
// predicts entries of x that it has not seen, to within a factor of √2. It tries
// some nine values, on the folds of [ChooseRank]; one fold serves if x has 50,000
// positive entries. Shrink, ExactZeros, Target and TraceEvery must not be set.
//
// If ctx ends, ChooseShrink returns nil and the context's error.
func ChooseShrink[T mat.Float](ctx context.Context, x mat.Matrix[T], rank int, opts Options) (*ShrinkChoice, error) {
	return engineOf[T]().chooseShrink(ctx, x, rank, opts)
}

func (compiled[T]) chooseShrink(ctx context.Context, x mat.Matrix[T], rank int, opts Options) (*ShrinkChoice, error) {
	opts = opts.withoutNilStarts()
	const unused = "means nothing when choosing the shrinkage"
	if err := firstBroken(
		rule{opts.Shrink != 0, "Shrink", unused}, rule{opts.ExactZeros, "ExactZeros", unused},
		rule{opts.Target != 0, "Target", unused}, rule{opts.TraceEvery != 0, "TraceEvery", unused},
	); err != nil {
		return nil, err
	}
	t, err := newTask(ctx, x, []int{rank}, &opts)
	if err != nil {
		return nil, err
	}
	defer t.workers.Close()
	if err := t.checkRoomForFolds(opts.footprint(rank)); err != nil {
		return nil, err
	}
	const enough = 45_000 // positive entries seen, beside 5,000 hidden
	var folds []*holdout.Fold[T]
	for len(folds) == 0 || len(folds) < holdout.Folds && folds[0].Seen.Positive < enough {
		f, err := t.newFold(opts.Seed, len(folds))
		if err != nil {
			return nil, err
		}
		folds = append(folds, f)
	}

	runs := newSeries(&opts, 9*len(folds))
	guess := folds[0].Seen.Mean() / math.Sqrt(float64(rank))
	best, curve, err := holdout.SearchShrink(guess, func(shrink float64) (score float64, err error) {
		opts.Shrink = shrink
		for _, f := range folds {
			_, losses, err := t.try(f, rank, opts)
			if err != nil {
				return 0, err
			}
			runs.done++
			score += losses.Total() / float64(len(folds))
		}
		return score, nil
	})
	if err != nil {
		return nil, err
	}
	if !finite(best.HeldOut) {
		return nil, errorf(ErrRange, "the held-out divergence overflows")
	}
	choice := &ShrinkChoice{Shrink: best.Shrink}
	for _, trial := range curve {
		choice.Curve = append(choice.Curve, ShrinkScore(trial))
	}
	return choice, nil
}
