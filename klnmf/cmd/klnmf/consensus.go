package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/mat"
)

type consensusCommand struct {
	job      fitJob
	input    inputFlags
	start    startFlags
	runs     int
	resample bool
}

func (*consensusCommand) help() help {
	return help{
		name: "consensus", summary: "find the components that many fits agree on", flags: "[-rank R] [flags]", operand: "FILE [MODEL...]",
		details: "Consensus fits FILE many times, or takes the fits in two or more MODELs. It matches\n" +
			"their components, and gives the mean H with W refitted to FILE. A component's\n" +
			"stability is near 1 if every fit finds it. Ctrl-C keeps the fits that are done.\n\n" + aboutFile,
		examples: []string{"-rank 8 -runs 100 -resample -out result -report result.html counts.csv", "-out result counts.csv run1 run2 run3"},
	}
}

func (cmd *consensusCommand) declare(f *cli.FlagSet) {
	cmd.job.declare(f, "the number `R` of components, unless MODELs or -h0 give it")
	g := f.Group(mainGroup)
	g.Func("runs", "make `N` fits, seeded S, S+1 and so on (default 20)", cli.Into(&cmd.runs, cli.ParseCount))
	g.BoolVar(&cmd.resample, "resample", false, "the fits are of resamples of the counts; give intervals for H")
	cmd.start.declareH(f)
	cmd.input.declare(f)
}

func (cmd *consensusCommand) run(ctx context.Context, c *cli.Console, f *cli.FlagSet) error {
	switch {
	case len(f.More) == 0 && !f.Given["rank"] && !cmd.start.givesRank():
		return cli.Usagef("consensus needs -rank, or two or more models")
	case len(f.More) == 1:
		return cli.Usagef("consensus needs two or more models, not one")
	}
	for _, name := range []string{"runs", "seed", "starts", "init", "h0", "fix-h"} {
		if len(f.More) > 0 && f.Given[name] {
			return cli.Usagef("-%s has no effect on models that are already fitted", name)
		}
	}
	if len(f.More) > 0 && cmd.job.autoVolume {
		return cli.Usagef("-min-volume auto has no effect on models that are already fitted")
	}
	if cmd.resample {
		cmd.job.extra = []string{cmd.job.factors.path("H-lower"), cmd.job.factors.path("H-upper")}
	}
	if err := cmp.Or(f.Needs("h0-flags", "h0"), cmd.job.prepare(f)); err != nil {
		return err
	}
	unlock, err := cmd.job.factors.lock(ctx, c)
	if err != nil {
		return err
	}
	defer unlock()
	cmd.input.record = cmd.job.factors.folder != ""
	if cmd.job.solver.float32 {
		return findConsensus[float32](ctx, c, cmd, f)
	}
	return findConsensus[float64](ctx, c, cmd, f)
}

func findConsensus[T mat.Float](ctx context.Context, c *cli.Console, cmd *consensusCommand, f *cli.FlagSet) error {
	matrix, x, err := readInput[T](c, f.Operand, cmd.input)
	if err != nil {
		return err
	}
	job := &cmd.job
	job.opts.Missing = cmd.input.missing
	hs, err := loadRuns[T](c, cmd, f.More, x)
	if err == nil && hs == nil {
		err = cmd.start.apply(c, x, job)
	}
	if err == nil && hs != nil && cmd.resample {
		_, err = klnmf.Resample(matrix, 0) // only to refuse what is not counts
		err = explainFit(err, x, "-rank")
	}
	if err != nil {
		return err
	}

	ctx, release := catchInterrupt(ctx)
	defer release()
	opts := job.opts
	if err := settleWeights(ctx, c, &job.solver, matrix, job.rank, &opts); err != nil {
		return explainFit(err, x, "-rank")
	}
	if err := settleShrink(ctx, c, &job.solver, matrix, job.rank, &opts); err != nil {
		return explainFit(err, x, "-rank")
	}
	if err := settleVolume(ctx, c, job, matrix, &opts); err != nil {
		return explainFit(err, x, "-rank")
	}
	line, began := cli.NewProgressLine(c, cli.Preparing), time.Now()
	var found *klnmf.Consensus[T]
	if hs != nil {
		found, err = klnmf.Combine(ctx, matrix, hs, opts)
	} else {
		opts.Progress = line.CountRuns
		found, err = klnmf.FitConsensus(ctx, matrix, job.rank, klnmf.ConsensusOptions{Options: opts, Runs: cmd.runs, Resample: cmd.resample})
	}
	line.Clear()
	if found == nil { // an interrupted one has both a result and an error
		return explainFit(err, x, "-rank")
	}
	if !cmd.resample { // the spread of the starts is no confidence interval
		found.Lower, found.Upper = nil, nil
	}
	return cmp.Or(present(c, job, x, outcomeOf[T]{Consensus: found, opts: &opts, elapsed: time.Since(began)}), err)
}

// loadRuns returns the H of each model, with x's columns. It sets the job's rank, and
// its names where the models agree on them.
func loadRuns[T mat.Float](c *cli.Console, cmd *consensusCommand, paths []string, x input) (hs []*mat.Dense[T], err error) {
	for k, path := range paths {
		model, err := loadModel(path)
		if err != nil {
			return nil, err
		}
		// Combine knows a fixed component by its place, which -topics may have changed.
		if model, err = placedLike(model, cmd.job.names); err != nil {
			return nil, err
		}
		_, cols, rank := model.Dims()
		stored, job := model.Options(), &cmd.job
		h := startFactor{letter: "h", along: "column", sideFile: sideFile{path: path}, values: model.H(), labels: stored.ColLabels}
		job.rank = cmp.Or(job.rank, rank)
		if rank != job.rank {
			return nil, fmt.Errorf("%s has rank %d, want %d", path, rank, job.rank)
		}
		if err := h.load(c, x.Cols, x.colLabels, rank); err != nil {
			return nil, err
		}
		if k == 0 {
			job.names = stored.ComponentNames
			warnOfLeftPenalties(c, stored, job)
		} else if !slices.Equal(job.names, stored.ComponentNames) {
			job.names = nil
		}
		values := make([]T, rank*cols)
		for k, v := range h.values.Data() {
			values[k] = T(v)
		}
		hs = append(hs, mat.NewDense(rank, cols, values))
	}
	return hs, nil
}

// placedLike returns the model with its components in the order of the names, if it has the same ones.
func placedLike(model *klnmf.Model[float64], names []string) (*klnmf.Model[float64], error) {
	own := model.Options().ComponentNames
	if own == nil || !slices.Equal(sorted(own), sorted(names)) {
		return model, nil
	}
	var order []int
	for _, name := range names {
		l := 0
		for own[l] != name || slices.Contains(order, l) {
			l++
		}
		order = append(order, l)
	}
	return model.WithComponents(order)
}
