package klnmf

import (
	"context"
	"time"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/internal/start"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// Fit factorises the m×n matrix x as an m×rank W times a rank×n H. It reads x in
// place, so x must not change during the call.
//
// Running out of iterations is not an error: see [Result.Status]. If ctx ends,
// Fit returns the best factors so far together with the context's error, within
// about two passes over x. With any other error the result is nil.
func Fit[T mat.Float](ctx context.Context, x mat.Matrix[T], rank int, opts Options) (*Result[T], error) {
	ctx, opts, began := team.Yielding(ctx), opts.withoutNilStarts(), time.Now()
	spec, err := checkProblem(x, []int{rank}, &opts)
	if err != nil {
		return nil, err
	}
	data := pass.NewData(x, spec)
	res, err := fit(ctx, data, rank, opts, began)
	if res != nil {
		res.Warnings = warnings(x, spec.Largest, data.Mean(), res, &opts)
	}
	return res, err
}

// fit is Fit for checked data and options.
func fit[T mat.Float](ctx context.Context, data *pass.Data[T], rank int, opts Options, began time.Time) (*Result[T], error) {
	opts.fillDefaults()
	given, err := readGiven(data, rank, &opts)
	if err != nil {
		return nil, err
	}
	set := kernel.Named[T](opts.Kernel)
	workers := team.New(min(team.Limit(opts.Threads), data.UsefulThreads(set, rank)))
	defer workers.Close()
	spec := problem.Spec[T]{Rank: rank, Penalty: opts.penalties(), Shrink: opts.Shrink, Given: given, Kernels: set, Team: workers, Context: ctx}
	if opts.settleInit(rank, spec.GivenComponents()); opts.Init == InitMerged {
		spec.Widest = start.Widest(rank, rank-spec.GivenComponents())
	}
	p, ok := problem.New(data, spec)
	if !ok {
		return nil, errorf(ErrRange, "the penalties are too large for the scale of X")
	}

	var best *Result[T]
	for number := range opts.Starts {
		res, err := solve(p, &opts, number, began)
		if err != nil {
			return nil, err
		}
		if best == nil || res.Objective < best.Objective {
			best = res
		}
		switch res.Status {
		case Canceled:
			best.Status = Canceled
			return best, ctx.Err()
		case TargetReached:
			return best, nil
		}
		began = time.Now()
	}
	return best, nil
}
