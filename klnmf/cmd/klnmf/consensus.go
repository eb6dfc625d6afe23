package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/given"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/room"
	"github.com/go-nmf/nmf/mat"
)

// usualRuns is the default of [klnmf.ConsensusOptions].
const usualRuns = 20

type consensusCommand struct {
	job      fitJob
	input    input.Flags
	start    given.Flags
	runs     int
	resample bool

	files, models []string
}

func (*consensusCommand) help() help {
	return help{
		name: "consensus", summary: "find the components that many fits agree on", flags: "[-rank R] [flags]", operand: "FILE... [MODEL...]",
		details: "Consensus fits FILE many times, or takes the fits in two or more MODELs. It matches\n" +
			"their components, and gives the mean H with W refitted to FILE. A component's\n" +
			"stability is near 1 if every fit finds it. Ctrl-C keeps the fits that are done.\n" +
			"With MODELs, give their penalties and -missing again.\n\n" + aboutFiles,
		examples: []string{"-rank 8 -runs 100 -resample -out result -report result.html counts.csv", "-out result counts.csv run1 run2 run3"},
	}
}

func (cmd *consensusCommand) declare(f *cli.FlagSet) {
	cmd.job.declare(f, "the number `R` of components, unless MODELs or -h0 give it")
	g := f.Group(mainGroup)
	g.Func("runs", "make `N` fits, seeded S, S+1 and so on (default 20)", cli.Into(&cmd.runs, cli.ParseCount))
	g.BoolVar(&cmd.resample, "resample", false, "the fits are of resamples of the counts; give intervals for H")
	cmd.start.DeclareH(f.Group(startGroup))
	cmd.input.Declare(f)
}

func (cmd *consensusCommand) run(ctx context.Context, c *cli.Console, f *cli.FlagSet) error {
	cmd.files, cmd.models = input.SplitModels(f.Operands())
	switch {
	case len(cmd.models) == 0 && !f.Given["rank"] && !cmd.start.GivesRank():
		return cli.Usagef("consensus needs -rank, or two or more models after its files")
	case len(cmd.models) == 1:
		return cli.Usagef("consensus needs two or more models, not one")
	}
	for _, name := range []string{"runs", "seed", "starts", "init", "h0", "fix-h"} {
		if len(cmd.models) > 0 && f.Given[name] {
			return cli.Usagef("-%s has no effect on models that are already fitted", name)
		}
	}
	if len(cmd.models) > 0 && cmd.job.autoVolume {
		return cli.Usagef("-min-volume auto has no effect on models that are already fitted")
	}
	var bounds []string
	if cmd.resample {
		bounds = []string{cmd.job.factors.Path("H-lower"), cmd.job.factors.Path("H-upper")}
	}
	if err := f.Needs("h0-flags", "h0"); err != nil {
		return err
	}
	release, err := cmd.job.claim(ctx, c, f, bounds...)
	if err != nil {
		return err
	}
	defer release()
	if cmd.job.solver.float32 {
		return findConsensus[float32](ctx, c, cmd)
	}
	return findConsensus[float64](ctx, c, cmd)
}

func findConsensus[T mat.Float](ctx context.Context, c *cli.Console, cmd *consensusCommand) error {
	job := &cmd.job
	cmd.input.Record, job.opts.Missing = job.factors.Folder != "", cmd.input.Missing
	matrix, x, err := input.Read[T](ctx, c, cmd.files, cmd.input)
	if err != nil {
		return err
	}
	plan := room.Plan{Models: len(cmd.models)}
	var first *klnmf.Model[float64]
	if plan.Models == 0 {
		plan.Runs = cmp.Or(cmd.runs, usualRuns)
		job.start, err = cmd.start.Apply(c, x, job.rank, &job.opts)
	} else {
		first, err = job.takeFirstRun(c, cmd.models[0])
	}
	if err != nil {
		return err
	}

	ctx, release := cli.CatchInterrupt(ctx)
	defer release()
	err = settle(ctx, c, job, matrix, plan)
	if err == nil && plan.Models > 0 && cmd.resample {
		_, err = klnmf.Resample(matrix, 0) // only to refuse what is not counts
	}
	if err == nil {
		err = settlePenalties(ctx, c, job, matrix)
	}
	if err != nil {
		return x.Explain(err, "-rank")
	}
	hs, err := loadRuns[T](c, job, first, cmd.models, x)
	if err != nil {
		return err
	}
	opts := job.opts
	line, began := cli.NewProgressLine(c, cli.Preparing), time.Now()
	var found *klnmf.Consensus[T]
	if hs != nil {
		found, err = klnmf.Combine(ctx, matrix, hs, opts)
	} else {
		opts.Progress = line.CountRuns
		found, err = klnmf.FitConsensus(ctx, matrix, job.start.Rank, klnmf.ConsensusOptions{Options: opts, Runs: cmd.runs, Resample: cmd.resample})
	}
	line.Clear()
	if found == nil { // an interrupted one has both a result and an error
		return x.Explain(err, "-rank")
	}
	if !cmd.resample { // the spread of the starts is no confidence interval
		found.Lower, found.Upper = nil, nil
	}
	return cmp.Or(present(c, job, x, outcomeOf[T]{Consensus: found, elapsed: time.Since(began)}), err)
}

// takeFirstRun reads a model, and gives the job its rank and its names.
func (j *fitJob) takeFirstRun(c *cli.Console, path string) (*klnmf.Model[float64], error) {
	model, err := input.ReadModel(path)
	if err != nil {
		return nil, err
	}
	_, _, rank := model.Dims()
	j.start = given.Start{Rank: cmp.Or(j.rank, rank), Names: model.Options().ComponentNames}
	warnOfLeftPenalties(c, model.Options(), j)
	return model, nil
}

// loadRuns returns the H of each model, with x's columns, given the first.
// The job keeps its names if the models agree on them.
func loadRuns[T mat.Float](c *cli.Console, job *fitJob, model *klnmf.Model[float64], paths []string, x input.Data) (hs []*mat.Dense[T], err error) {
	columns := x.Columns()
	for k, path := range paths {
		if k > 0 {
			if model, err = input.ReadModel(path); err != nil {
				return nil, err
			}
		}
		if _, _, rank := model.Dims(); rank != job.start.Rank {
			return nil, fmt.Errorf("%s has rank %d, want %d", path, rank, job.start.Rank)
		}
		// Combine knows a fixed component by its place, which -topics may have changed.
		if model, err = placedLike(model, job.start.Names); err != nil {
			return nil, err
		}
		stored := model.Options()
		if !slices.Equal(job.start.Names, stored.ComponentNames) {
			job.start.Names = nil
		}
		h, err := given.LineUp(c, input.Catalogue{Values: model.H(), Labels: stored.ColLabels}, path, columns)
		if err != nil {
			return nil, err
		}
		hs = append(hs, mat.ConvertDense[T](h))
	}
	return hs, nil
}

// placedLike returns the model with its components in the order of the names, if it has the same ones.
func placedLike(model *klnmf.Model[float64], names []string) (*klnmf.Model[float64], error) {
	own := model.Options().ComponentNames
	if own == nil || !slices.Equal(slices.Sorted(slices.Values(own)), slices.Sorted(slices.Values(names))) {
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
