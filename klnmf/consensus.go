package klnmf

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/go-nmf/nmf/internal/footprint"
	"github.com/go-nmf/nmf/mat"
)

// ConsensusOptions adjust [FitConsensus].
type ConsensusOptions struct {
	// Options are those of every run. Run k is seeded Seed + k·Starts. Progress is
	// called once after each run. W0, Target and TraceEvery must not be set.
	Options
	// Runs is how many fits to make, at least 2. Zero means 20.
	Runs int
	// Resample gives each run its own [Resample] of X, from its seed. Stability
	// then measures the noise in the data too, and not only the choice of start.
	// The draws have the dispersion of Options.Weights.
	Resample bool
}

// Consensus is what several fits agree on.
type Consensus[T mat.Float] struct {
	// Result holds the mean of the matched rows of H, and W fitted to X under it.
	// Each row sums to 1, unless there is an ℓ1 or ℓ2 penalty or a Penalty, or it is the
	// same in every run.
	*Result[T]
	// Stability is, for each component, the mean cosine silhouette of its matches. It is
	// near 1 if every run finds the component, and near or below 0 if it is noise.
	Stability []float64
	// Fixed marks the components that were held fixed, whose Stability means nothing.
	// [Combine] knows them by their being the same in every run.
	Fixed []bool
	// Lower and Upper bound the middle 95% of the runs, for each entry of H. If the runs
	// were of resamples, that is a bootstrap confidence interval.
	Lower, Upper *mat.Dense[T]
	// Runs is how many fits were combined.
	Runs int
}

// Stable reports whether every component's Stability is at least 0.5, and their mean at least
// 0.8. The largest rank whose consensus is stable is the usual choice for mutational signatures.
func (c *Consensus[T]) Stable() bool {
	const least, leastMean = 0.5, 0.8
	mean := 0.0
	for _, v := range c.Stability {
		mean += v / float64(len(c.Stability))
	}
	return mean >= leastMean && slices.Min(c.Stability) >= least
}

// FitConsensus fits x many times, and gives their [Combine]. The result does not depend
// on the number of threads. It keeps each run's H, and not its W.
//
// If ctx ends after two runs or more are done, it combines those, which is not
// interrupted. It returns them with the status Canceled and the context's error.
func FitConsensus[T mat.Float](ctx context.Context, x mat.Matrix[T], rank int, opts ConsensusOptions) (*Consensus[T], error) {
	return engineOf[T]().fitConsensus(ctx, x, rank, opts)
}

func (compiled[T]) fitConsensus(ctx context.Context, x mat.Matrix[T], rank int, opts ConsensusOptions) (*Consensus[T], error) {
	opts.Options, opts.Runs = opts.withoutNilStarts(), cmp.Or(opts.Runs, 20)
	if err := firstBroken(rule{opts.Runs < 2, "Runs", "must be at least 2"}); err != nil {
		return nil, err
	}
	if err := checkConsensus(x, rank, &opts.Options); err != nil {
		return nil, err
	}
	rows, cols := x.Dims()
	if err := checkMemory(rows, cols, rank, footprint.OfConsensus(x, opts.footprint(rank), opts.Runs)); err != nil {
		return nil, err
	}
	hs, err := fitRuns(ctx, x, rank, opts)
	interrupted := err != nil && errors.Is(err, ctx.Err())
	if err != nil && (!interrupted || len(hs) < 2) {
		return nil, err
	}
	c, failed := Combine(context.WithoutCancel(ctx), x, hs, opts.Options)
	if failed != nil {
		return nil, failed
	}
	c.Fitted.Options.FixH = slices.Sorted(slices.Values(opts.FixH))
	for l := range c.Fixed {
		c.Fixed[l] = slices.Contains(opts.FixH, l)
	}
	if interrupted {
		c.Status = Canceled
	}
	return c, err
}

func checkConsensus[T mat.Float](x mat.Matrix[T], rank int, opts *Options) error {
	const unused = "means nothing in a consensus"
	if err := firstBroken(rule{opts.W0 != nil, "W0", unused}, rule{opts.Target != 0, "Target", unused}, rule{opts.TraceEvery != 0, "TraceEvery", unused}); err != nil {
		return err
	}
	_, err := checkProblem(x, []int{rank}, opts)
	return err
}

// fitRuns returns the H of each run that finished, in any order.
func fitRuns[T mat.Float](ctx context.Context, x mat.Matrix[T], rank int, opts ConsensusOptions) (hs []*mat.Dense[T], err error) {
	each, together := opts.Options, footprint.RunsAtOnce(x, opts.footprint(rank), opts.Runs)
	each.Progress = nil
	if together > 1 {
		each.Threads = 1
	}
	type outcome struct {
		res *Result[T]
		err error
	}
	one := func(ctx context.Context, number int) (o outcome) {
		settings, data := each, x
		settings.Seed += uint64(number * max(1, each.Starts))
		if opts.Resample {
			data, o.err = ResampleDispersed(x, opts.Weights.dispersion(), settings.Seed)
		}
		if o.err == nil {
			o.res, o.err = Fit(ctx, data, rank, settings)
		}
		return o
	}

	ctx, stop := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer stop()
	outcomes, began := make(chan outcome, together), time.Now()
	for started, ended := 0, 0; ended < started || started < opts.Runs && err == nil; ended++ {
		for ; started < min(opts.Runs, ended+together) && err == nil; started++ {
			if together == 1 {
				outcomes <- one(ctx, started)
				continue
			}
			running.Add(1)
			go func(number int) {
				defer running.Done()
				outcomes <- one(ctx, number)
			}(started)
		}
		o := <-outcomes
		if o.err != nil {
			err = cmp.Or(err, o.err)
			stop()
			continue
		}
		hs = append(hs, o.res.H)
		if opts.Progress != nil {
			limit := cmp.Or(each.MaxIter, defaultMaxIter)
			opts.Progress(Progress{len(hs) - 1, opts.Runs, rank, o.res.Iterations, limit, o.res.Objective, time.Since(began)})
		}
	}
	return hs, err
}
