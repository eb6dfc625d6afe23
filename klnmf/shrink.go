package klnmf

import (
	"cmp"
	"context"
	"math"
	"slices"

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
	const enough = 45_000 // positive entries seen, beside 5,000 hidden
	var folds []*fold[T]
	for len(folds) == 0 || len(folds) < maxFolds && folds[0].seen.Positive < enough {
		f, err := t.newFold(opts.Seed, len(folds))
		if err != nil {
			return nil, err
		}
		folds = append(folds, f)
	}

	runs := newSeries(&opts, 9*len(folds))
	guess := folds[0].seen.Mean() / math.Sqrt(float64(rank))
	return searchShrink(guess, func(shrink float64) (score float64, err error) {
		opts.Shrink = shrink
		for _, f := range folds {
			_, losses, err := f.try(rank, opts)
			if err != nil {
				return 0, err
			}
			runs.done++
			score += losses.total() / float64(len(folds))
		}
		return score, nil
	})
}

// searchShrink walks from the guess by factors of 4, and then halves that step twice.
func searchShrink(guess float64, score func(shrink float64) (float64, error)) (*ShrinkChoice, error) {
	const (
		stride, farthest = 4, 40 // in half octaves
		level            = 1e-3  // strong values all give the rank-1 model, and so much the same score
	)
	choice, best, lowest := &ShrinkChoice{}, 0, math.Inf(1)
	var err error
	try := func(at int) (gain float64) {
		s := ShrinkScore{Shrink: guess * math.Exp2(float64(at)/2)}
		if err == nil {
			s.HeldOut, err = score(s.Shrink)
		}
		if err != nil {
			return math.Inf(-1)
		}
		if choice.Curve, gain = append(choice.Curve, s), 1-s.HeldOut/lowest; gain > 0 {
			choice.Shrink, best, lowest = s.Shrink, at, s.HeldOut
		}
		return gain
	}
	for at := 0; at >= -farthest && try(at) > -level; at -= stride {
	}
	for at := stride; at <= farthest && best == at-stride && try(at) > level; at += stride {
	}
	for step := stride / 2; step > 0; step /= 2 {
		if centre := best; try(centre+step) <= 0 {
			try(centre - step)
		}
	}
	if err == nil && !finite(lowest) {
		err = errorf(ErrRange, "the held-out divergence overflows")
	}
	if err != nil {
		return nil, err
	}
	slices.SortFunc(choice.Curve, func(a, b ShrinkScore) int { return cmp.Compare(a.Shrink, b.Shrink) })
	return choice, nil
}
