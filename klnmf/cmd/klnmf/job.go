package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/given"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/ledger"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/output"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/room"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/mat"
)

// A fitJob is a fit and its output: what the commands fit, demo and consensus share.
type fitJob struct {
	rank          int
	solver        solverFlags
	factors       output.Flags
	listing       listingFlags
	report, trace string
	autoVolume    bool

	opts  klnmf.Options // set by claim
	start given.Start   // its rank is the job's, once the data is read
	peak  float64       // bytes
}

func (j *fitJob) declare(f *cli.FlagSet, rankUsage string) {
	f.Group(mainGroup).Func("rank", rankUsage, cli.Into(&j.rank, cli.ParseCount))
	j.factors.Declare(f.Group(outputGroup), "W, H and "+input.ModelFile)
	j.listing.declare(f)
	g := f.Group(outputGroup)
	g.Func("report", "write a page of charts to the HTML `FILE`", cli.Into(&j.report, cli.ParseText))
	j.solver.declare(f)
	f.Group(penaltyGroup).Func("min-volume", "draw overlapping components together with the weight `V`; auto chooses V, and needs the right rank", j.parseVolume)
}

// declareSingle adds the flags that apply only to a single fit.
func (j *fitJob) declareSingle(f *cli.FlagSet) {
	g := f.Group(outputGroup)
	g.Func("trace", "write the objective and KKT norms of the iterates to the CSV `FILE`", cli.Into(&j.trace, cli.ParseText))
	g.Func("trace-every", "trace every `N`th iterate (default 1)", cli.Into(&j.solver.opts.TraceEvery, cli.ParseCount))
	f.Group(stoppingGroup).Func("target", "stop once the objective is at most `V`", cli.Into(&j.solver.opts.Target, cli.ParsePositive))
}

// claim makes the checks that need no data, and takes the folder. The job may write more files than its own.
func (j *fitJob) claim(ctx context.Context, c *cli.Console, f *cli.FlagSet, more ...string) (release func(), err error) {
	j.opts, err = j.solver.options(f)
	if err := cmp.Or(err, f.Needs("format", "out"), f.Needs("trace-every", "trace")); err != nil {
		return nil, err
	}
	if j.trace != "" {
		j.opts.TraceEvery = max(1, j.opts.TraceEvery)
	}
	out := &j.factors
	return out.Claim(ctx, c, append(more, out.Path("W"), out.Path("H"), out.InFolder(input.ModelFile), out.InFolder(ledger.File), j.trace, j.report)...)
}

// settle finds out whether there is room for the job, which the plan adds to, and then chooses its weights.
func settle[T mat.Float](ctx context.Context, c *cli.Console, j *fitJob, matrix mat.Matrix[T], plan room.Plan) (err error) {
	plan.Rank, plan.Options = j.start.Rank, j.opts
	plan.Volume, plan.Topics = j.autoVolume, j.factors.Topics
	if j.peak, err = checkRoom(&j.solver, matrix, plan); err != nil {
		return err
	}
	return settleWeights(ctx, c, &j.solver, matrix, j.start.Rank, &j.opts)
}

// settlePenalties chooses those that the flags leave to the data.
func settlePenalties[T mat.Float](ctx context.Context, c *cli.Console, j *fitJob, matrix mat.Matrix[T]) error {
	if err := settleShrink(ctx, c, &j.solver, matrix, j.start.Rank, &j.opts); err != nil {
		return err
	}
	return settleVolume(ctx, c, j, matrix, &j.opts)
}

// runFit makes a single fit, of the matrix or of a resample of it.
func runFit[T mat.Float](ctx context.Context, c *cli.Console, j *fitJob, matrix mat.Matrix[T], x input.Data, resample bool) error {
	ctx, release := cli.CatchInterrupt(ctx)
	defer release()
	err := settle(ctx, c, j, matrix, room.Plan{Resample: resample})
	if err == nil && resample {
		matrix, err = klnmf.ResampleDispersed(matrix, dispersionOf(&j.opts), j.opts.Seed)
	}
	if err == nil {
		err = settlePenalties(ctx, c, j, matrix)
	}
	if err != nil {
		return x.Explain(err, "-rank")
	}

	opts := j.opts
	line := cli.NewProgressLine(c, cli.Preparing)
	var objectives [][]float64 // by start and iteration
	opts.Progress = func(p klnmf.Progress) {
		line.Update(p)
		if j.report != "" {
			for len(objectives) <= p.Run {
				objectives = append(objectives, nil)
			}
			objectives[p.Run] = append(objectives[p.Run], p.Objective)
		}
	}
	began := time.Now()
	res, fitErr := klnmf.Fit(ctx, matrix, j.start.Rank, opts)
	elapsed := time.Since(began)
	line.Clear()
	if res == nil { // an interrupted fit has both a result and an error
		return x.Explain(fitErr, "-rank")
	}

	return cmp.Or(present(c, j, x, outcomeOf[T]{&klnmf.Consensus[T]{Result: res}, elapsed, objectives}), fitErr)
}

func traceFile(path string, trace []klnmf.TracePoint) staged.File {
	return staged.File{Path: path, Write: func(w io.Writer) error {
		_, err := fmt.Fprintln(w, "iteration,seconds,objective,divergence,relative_error,kkt_w,kkt_h")
		for _, p := range trace {
			if err == nil {
				_, err = fmt.Fprintf(w, "%d,%g,%g,%g,%g,%g,%g\n",
					p.Iteration, p.Elapsed.Seconds(), p.Objective, p.Divergence, p.RelativeError, p.KKTW, p.KKTH)
			}
		}
		return err
	}}
}
