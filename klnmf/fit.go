package klnmf

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/jmme"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// Fit factorises the m×n matrix x as an m×rank W times a rank×n H. It never
// writes to x, which must not change during the call. The rank may exceed min(m, n), up to
// 4,096. (m + n)·rank must stay below 2³¹, or 2²⁷ on 32-bit machines.
//
// Running out of iterations is not an error: see [Result.Status]. If ctx ends,
// Fit returns the best factors so far together with the context's error, within
// about two passes over x once it is set up. Setting up takes three to seven passes for a sparse x,
// and is always finished, so that there is a start to return. With any other error the result is nil.
func Fit[T mat.Float](ctx context.Context, x mat.Matrix[T], rank int, opts Options) (*Result[T], error) {
	return engineOf[T]().fit(ctx, x, rank, opts)
}

func (compiled[T]) fit(ctx context.Context, x mat.Matrix[T], rank int, opts Options) (*Result[T], error) {
	began, opts := time.Now(), opts.withoutNilStarts()
	t, err := newTask(ctx, x, []int{rank}, &opts)
	if err != nil {
		return nil, err
	}
	defer t.workers.Close()
	data := pass.NewData(t.x, t.spec, t.workers)
	res, err := t.fit(data, rank, opts, began)
	return t.deliver(data, res, err, &opts)
}

// deliver completes a result, which may be nil, of the whole of the task's X.
func (t *task[T]) deliver(data *pass.Data, res *Result[T], err error, opts *Options) (*Result[T], error) {
	if res == nil {
		opts.Weights.unweighEntry(err)
		return nil, err
	}
	res.Warnings = warnings(t.x, t.spec.Largest, data.Mean(), res, opts)
	res.Fitted.Observers = observers(t.x, opts.Missing)
	if failed := unweigh(res, opts); failed != nil {
		return nil, failed
	}
	return res, err
}

// A task is a checked X, and the threads that will fit it.
type task[T mat.Float] struct {
	ctx     context.Context
	x       mat.Matrix[T] // with any weights multiplied in
	spec    pass.Spec
	set     *kernel.Set[T]
	workers *team.Team // for the caller to close
}

func newTask[T mat.Float](ctx context.Context, x mat.Matrix[T], ranks []int, opts *Options) (*task[T], error) {
	spec, err := checkProblem(x, ranks, opts)
	if err != nil {
		return nil, err
	}
	if opts.Weights != nil {
		if x, spec, err = weigh(x, opts); err != nil {
			return nil, err
		}
	}
	set := kernel.Named[T](opts.Kernel)
	workers := team.New(min(team.Limit(opts.Threads), pass.UsefulThreads(x, set.Lanes, slices.Max(ranks))))
	return &task[T]{ctx: team.Yielding(ctx), x: x, spec: spec, set: set, workers: workers}, nil
}

// newProblem poses the problem for some part of the task's X, and settles the defaults of opts.
func (t *task[T]) newProblem(data *pass.Data, rank int, opts *Options) (*problem.Problem[T], error) {
	opts.fillDefaults()
	given, err := readGiven[T](data, rank, opts)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(weighStart(&given[factor.W], opts.Weights.side(factor.W)), weighStart(&given[factor.H], opts.Weights.side(factor.H))); err != nil {
		return nil, err
	}
	spec := problem.Spec[T]{Rank: rank, Penalty: opts.penalties(), Shrink: opts.Shrink, Given: given, Team: t.workers, Context: t.ctx}
	opts.Init = opts.settledInit(rank, spec.GivenComponents())
	if opts.Init == InitMerged {
		spec.Widest = jmme.Widest(rank, rank-spec.GivenComponents())
	}
	spec.Kernels = pass.KernelsFor(t.x, t.set, rank, spec.Widest)
	p, ok := problem.New(data, spec)
	if !ok {
		return nil, errorf(ErrRange, "the penalties are too large for the scale of X")
	}
	return p, nil
}

// fit is Fit for some part of the task's X.
func (t *task[T]) fit(data *pass.Data, rank int, opts Options, began time.Time) (*Result[T], error) {
	p, err := t.newProblem(data, rank, &opts)
	if err != nil {
		return nil, err
	}
	var coarse *problem.Problem[float32]
	if opts.Solver == JMMe {
		coarse = jmme.InFloat32(p, pass.Effort(t.x, t.set.Lanes, rank), t.set.Name, (&run{opts: &opts}).settings())
	}

	var best *Result[T]
	for number := range opts.Starts {
		res, err := solve(&run{opts: &opts, rank: rank, number: number, began: began}, p, coarse)
		if err != nil {
			return nil, err
		}
		res.Kernel = t.set.Name
		if best == nil || res.Objective < best.Objective {
			best = res
		}
		switch res.Status {
		case Canceled:
			best.Status = Canceled
			return best, t.ctx.Err()
		case TargetReached:
			return best, nil
		}
		began = time.Now()
	}
	return best, nil
}
