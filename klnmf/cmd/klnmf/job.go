package main

import (
	"cmp"
	"context"
	"time"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/ledger"
	"github.com/go-nmf/nmf/mat"
)

// A fitJob is a fit and its output: what the commands fit, demo and consensus share.
type fitJob struct {
	rank          int
	solver        solverFlags
	factors       factorFlags
	listing       listingFlags
	report, trace string
	autoVolume    bool

	names []string      // of the components, or nil
	extra []string      // more files that it will write
	opts  klnmf.Options // set by prepare
}

func (j *fitJob) declare(f *cli.FlagSet, rankUsage string) {
	f.Group(mainGroup).Func("rank", rankUsage, cli.Into(&j.rank, cli.ParseCount))
	j.factors.declare(f, "W, H and "+modelFile)
	j.listing.declare(f)
	g := f.Group(outputGroup)
	g.Func("report", "write a page of charts to the HTML `FILE`", cli.Into(&j.report, cli.ParseText))
	j.solver.declare(f)
	f.Group(penaltyGroup).Func("min-volume", "draw overlapping components together with the weight `V`; auto spends 1% of the divergence", j.parseVolume)
}

// declareSingle adds the flags that apply only to a single fit.
func (j *fitJob) declareSingle(f *cli.FlagSet) {
	g := f.Group(outputGroup)
	g.Func("trace", "write the objective and KKT norms of the iterates to the CSV `FILE`", cli.Into(&j.trace, cli.ParseText))
	g.Func("trace-every", "trace every `N`th iterate (default 1)", cli.Into(&j.solver.opts.TraceEvery, cli.ParseCount))
	f.Group(stoppingGroup).Func("target", "stop once the objective is at most `V`", cli.Into(&j.solver.opts.Target, cli.ParsePositive))
}

// prepare makes the checks that need no data.
func (j *fitJob) prepare(f *cli.FlagSet) (err error) {
	j.opts, err = j.solver.options(f)
	if err := cmp.Or(err, f.Needs("format", "out"), f.Needs("trace-every", "trace")); err != nil {
		return err
	}
	if j.trace != "" {
		j.opts.TraceEvery = max(1, j.opts.TraceEvery)
	}
	return checkWritable(append(j.extra, j.factors.path("W"), j.factors.path("H"), j.factors.inFolder(modelFile), j.factors.inFolder(ledger.File), j.trace, j.report)...)
}

func runFit[T mat.Float](ctx context.Context, c *cli.Console, j *fitJob, matrix mat.Matrix[T], x input) error {
	ctx, release := catchInterrupt(ctx)
	defer release()

	opts := j.opts
	if err := settleShrink(ctx, c, &j.solver, matrix, j.rank, &opts); err != nil {
		return explainFit(err, x, "-rank")
	}
	if err := settleVolume(ctx, c, j, matrix, &opts); err != nil {
		return explainFit(err, x, "-rank")
	}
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
	res, fitErr := klnmf.Fit(ctx, matrix, j.rank, opts)
	elapsed := time.Since(began)
	line.Clear()
	if res == nil { // an interrupted fit has both a result and an error
		return explainFit(fitErr, x, "-rank")
	}

	return cmp.Or(present(c, j, x, outcomeOf[T]{&klnmf.Consensus[T]{Result: res}, &opts, elapsed, objectives}), fitErr)
}
