package main

import (
	"cmp"
	"context"
	"time"

	"github.com/go-nmf/nmf/klnmf"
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

func (j *fitJob) declare(f *flagSet, rankUsage string) {
	f.group(mainGroup).Func("rank", rankUsage, into(&j.rank, parseCount))
	j.factors.declare(f, "W, H and "+modelFile)
	j.listing.declare(f)
	g := f.group(outputGroup)
	g.Func("report", "write a page of charts to the HTML `FILE`", into(&j.report, parseText))
	j.solver.declare(f)
	f.group(penaltyGroup).Func("min-volume", "draw overlapping components together with the weight `V`; auto spends 1% of the divergence", j.parseVolume)
}

// declareSingle adds the flags that apply only to a single fit.
func (j *fitJob) declareSingle(f *flagSet) {
	g := f.group(outputGroup)
	g.Func("trace", "write the objective and KKT norms of the iterates to the CSV `FILE`", into(&j.trace, parseText))
	g.Func("trace-every", "trace every `N`th iterate (default 1)", into(&j.solver.opts.TraceEvery, parseCount))
	f.group(stoppingGroup).Func("target", "stop once the objective is at most `V`", into(&j.solver.opts.Target, parsePositive))
}

// prepare makes the checks that need no data.
func (j *fitJob) prepare(f *flagSet) (err error) {
	j.opts, err = j.solver.options(f)
	if err := cmp.Or(err, f.needs("format", "out"), f.needs("trace-every", "trace")); err != nil {
		return err
	}
	if j.trace != "" {
		j.opts.TraceEvery = max(1, j.opts.TraceEvery)
	}
	return checkWritable(append(j.extra, j.factors.path("W"), j.factors.path("H"), j.factors.inFolder(modelFile), j.factors.inFolder(ledgerFile), j.trace, j.report)...)
}

func runFit[T mat.Float](ctx context.Context, c *console, j *fitJob, matrix mat.Matrix[T], x input) error {
	ctx, release := catchInterrupt(ctx)
	defer release()

	opts := j.opts
	if err := settleShrink(ctx, c, &j.solver, matrix, j.rank, &opts); err != nil {
		return explainFit(err, x, "-rank")
	}
	if err := settleVolume(ctx, c, j, matrix, &opts); err != nil {
		return explainFit(err, x, "-rank")
	}
	line := newProgressLine(c, preparing)
	var objectives [][]float64 // by start and iteration
	opts.Progress = func(p klnmf.Progress) {
		line.update(p)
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
	line.clear()
	if res == nil { // an interrupted fit has both a result and an error
		return explainFit(fitErr, x, "-rank")
	}

	return cmp.Or(present(c, j, x, outcomeOf[T]{&klnmf.Consensus[T]{Result: res}, &opts, elapsed, objectives}), fitErr)
}
