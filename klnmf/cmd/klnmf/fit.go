package main

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/given"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/update"
	"github.com/go-nmf/nmf/mat"
)

type fitCommand struct {
	job      fitJob
	input    input.Flags
	start    given.Flags
	resample bool
	online   bool
	passes   int
	halfLife float64
}

func (*fitCommand) help() help {
	return help{
		name: "fit", summary: "factorise a matrix", flags: "-rank R [flags]", operand: manyFiles,
		details: "Fit finds nonnegative W (rows × R) and H (R × columns) whose product is close to\n" +
			"the matrix in FILE. Ctrl-C stops it and keeps the best factors so far.\n\n" + aboutFiles,
		examples: []string{
			"-rank 10 -out result -report result.html counts.csv",
			"-rank 20 -triplets user,film,rating -missing absent -shrink auto -out to-predict-ratings ratings.csv",
			"-rank 20 -triplets user,film,rating -shrink auto -out to-recommend ratings.csv",
			"-rank 3 -min-volume auto -report result.html spectra.csv",
			"-rank 20 -solver mmbpge -l1 0.5 -step-w 10/3 -step-h 10 -iters 6000 -tol 0 x.mtx",
			"-rank 7 -h0 five-signatures.csv -fix-h all samples.csv",
			"-online -rank 20 -transpose -out result samples/*",
			"-online -from result -out result new-rows.csv",
			"-from result -tol 1e-9 -out result counts.csv",
		},
	}
}

func (cmd *fitCommand) declare(f *cli.FlagSet) {
	cmd.job.declare(f, "the number `R` of components, unless a start gives it; klnmf rank helps to choose it")
	cmd.job.declareSingle(f)
	f.Group(mainGroup).BoolVar(&cmd.resample, "resample", false, "fit a resample of the counts, drawn from -seed, for klnmf consensus")
	g := f.Group("Data larger than memory")
	g.BoolVar(&cmd.online, "online", false, "learn from batches of rows; the same command resumes a run that was stopped")
	g.Func("passes", fmt.Sprintf("go through the rows `N` times (default %d, or more if they are few)", update.UsualPasses), cli.Into(&cmd.passes, cli.ParseCount))
	g.Func("half-life", "forget old rows: their weight halves with every `N` new ones", cli.Into(&cmd.halfLife, cli.ParsePositive))
	cmd.start.Declare(f.Group(startGroup))
	cmd.input.Declare(f)
}

func (cmd *fitCommand) run(ctx context.Context, c *cli.Console, f *cli.FlagSet) error {
	if !f.Given["rank"] && !cmd.start.GivesRank() {
		return cli.Usagef("fit needs -rank (klnmf rank helps to choose one)")
	}
	var checkpoint string
	if cmd.online {
		if err := cmd.checkOnline(f); err != nil {
			return err
		}
		checkpoint = cmd.job.factors.InFolder(update.CheckpointFile)
	} else if f.Given["passes"] || f.Given["half-life"] {
		return cli.Usagef("-passes and -half-life need -online")
	}
	if err := cmp.Or(f.Excludes("from", "w0", "h0"), f.Needs("h0-flags", "h0"), f.Needs("w0-flags", "w0")); err != nil {
		return err
	}
	// The lock comes before -from is read, so that an update which had to wait goes on from the other's.
	release, err := cmd.job.claim(ctx, c, f, checkpoint)
	if err != nil {
		return err
	}
	defer release()

	if cmd.online {
		return cmd.runOnline(ctx, c, f)
	}
	var earlier *klnmf.Model[float64]
	if f.Given["from"] {
		if earlier, err = input.ReadModel(cmd.start.From); err != nil {
			return err
		}
		cmd.resume(c, f, earlier)
	}
	if cmd.job.solver.float32 {
		return readAndFit[float32](ctx, c, cmd, f.Operands(), earlier)
	}
	return readAndFit[float64](ctx, c, cmd, f.Operands(), earlier)
}

// resume takes from an earlier model what the flags leave open, and says what they leave behind.
func (cmd *fitCommand) resume(c *cli.Console, f *cli.FlagSet, model *klnmf.Model[float64]) {
	_, _, rank := model.Dims()
	cmd.job.rank = cmp.Or(cmd.job.rank, rank)
	earlier := model.Options()
	if !f.Given["missing"] && earlier.Missing != klnmf.MissingNone {
		cmd.input.Missing = earlier.Missing
		c.Notef("using -missing %v, as the model did", earlier.Missing)
	}
	if cmd.online { // an update keeps them
		earlier.Weights = nil
	}
	warnOfLeftPenalties(c, earlier, &cmd.job)
	var freed []string
	for _, l := range earlier.FixH {
		if !cmd.start.FixesH(l) {
			freed = append(freed, strconv.Itoa(l+1))
		}
	}
	if freed != nil {
		c.Warnf("this fit leaves behind the model's -fix-h %s, so those components may change", strings.Join(freed, ","))
	}
}

// warnOfLeftPenalties names those of a model that the job lacks.
func warnOfLeftPenalties(c *cli.Console, earlier klnmf.ModelOptions, job *fitJob) {
	var left []string
	note := func(name string, had, has float64) {
		if had != has && had > 0 {
			left = append(left, fmt.Sprintf("-%s %g", name, had))
		}
	}
	note("l1w", earlier.L1W, job.opts.L1W)
	note("l1h", earlier.L1H, job.opts.L1H)
	note("l2w", earlier.L2W, job.opts.L2W)
	note("l2h", earlier.L2H, job.opts.L2H)
	if earlier.Prior != nil && !job.solver.autoShrink {
		note("shrink", earlier.Prior.Shrink, job.opts.Shrink)
	}
	if !job.autoVolume {
		note("min-volume", earlier.MinVolume, volumeOf(&job.opts))
	}
	if earlier.Weights != nil && !job.solver.autoWeights {
		left = append(left, "-weights auto")
	}
	if earlier.OwnPenalty {
		left = append(left, "penalty from Go")
	}
	if left != nil {
		c.Warnf("this fit leaves behind the model's %s, and may undo what that did", strings.Join(left, " "))
	}
}

func readAndFit[T mat.Float](ctx context.Context, c *cli.Console, cmd *fitCommand, paths []string, earlier *klnmf.Model[float64]) error {
	job := &cmd.job
	cmd.input.Record, job.opts.Missing = job.factors.Folder != "", cmd.input.Missing
	matrix, x, err := input.Read[T](ctx, c, paths, cmd.input)
	if err != nil {
		return err
	}
	var labels []string
	if earlier != nil {
		cmd.start.TakeModel(earlier)
		labels = earlier.Options().ColLabels
	}
	if job.start, err = cmd.start.Apply(c, x, job.rank, &job.opts); err != nil {
		return err
	}
	if x.ColLabels == nil { // its columns were matched by position
		x.ColLabels = labels
	}
	return runFit(ctx, c, job, matrix, x, cmd.resample)
}
