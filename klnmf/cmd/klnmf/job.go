package main

import (
	"cmp"
	"context"
	"io"
	"path/filepath"
	"time"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/mat"
)

// A fitJob is a fit and its output: what the commands fit and demo share.
type fitJob struct {
	rank          int
	solver        solverFlags
	factors       factorFlags
	listing       listingFlags
	report, trace string

	opts klnmf.Options // set by prepare
}

func (j *fitJob) declare(f *flagSet, rankUsage string) {
	f.group(mainGroup).Func("rank", rankUsage, into(&j.rank, parseCount))
	j.factors.declare(f, "W, H and "+modelFile)
	j.listing.declare(f)
	g := f.group(outputGroup)
	g.Func("report", "write a page of charts to the HTML `FILE`", into(&j.report, parseText))
	g.Func("trace", "write the objective and KKT norms of the iterates to the CSV `FILE`", into(&j.trace, parseText))
	g.Func("trace-every", "trace every `N`th iterate (default 1)", into(&j.solver.opts.TraceEvery, parseCount))
	j.solver.declare(f)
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
	return checkWritable(j.factors.path("W"), j.factors.path("H"), j.factors.inFolder(modelFile), j.trace, j.report)
}

func runFit[T mat.Float](ctx context.Context, c *console, j *fitJob, matrix mat.Matrix[T], x input) error {
	ctx, release := catchInterrupt(ctx)
	defer release()

	opts := j.opts
	if err := settleShrink(ctx, c, &j.solver, matrix, j.rank, &opts); err != nil {
		return explainFit(err, x, "-rank")
	}
	line := newProgressLine(c)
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

	model, err := res.Model(x.rowLabels, x.colLabels)
	if err != nil {
		return err
	}
	shown, err := inForm(&j.factors, model)
	if err != nil {
		return err
	}
	summary := summarize(x, &opts, res, elapsed)
	summary.Components = report.Digest(shown, j.listing.top)
	page := func(w io.Writer) error {
		return report.Page{Title: filepath.Base(x.name), Facts: summary.facts(), Sections: []report.Section{
			report.Convergence(objectives, int(res.Seed-opts.Seed)),
			report.Components(summary.Components, j.listing.rowNoun, j.listing.colNoun),
			report.Factors(shown, j.listing.rowNoun, j.listing.colNoun),
		}}.Write(w)
	}
	// The files come first: a closed pipe on stdout would end the process.
	saveErr := save(c, append(factorFiles(&j.factors, shown),
		staged.File{Path: j.factors.inFolder(modelFile), Write: model.Save},
		traceFile(j.trace, res.Trace),
		staged.File{Path: j.report, Write: page})...)
	printErr := summary.print(c, j.listing)
	summary.warn(c, opts.Stop)
	warnOfFit(c, res.Warnings, x)
	return cmp.Or(saveErr, printErr, fitErr)
}
