package main

import (
	"cmp"
	"context"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

type fitCommand struct {
	job   fitJob
	input inputFlags
	start startFlags
}

func (*fitCommand) help() help {
	return help{
		name: "fit", summary: "factorise a matrix", flags: "-rank R [flags]", operand: "FILE",
		details: "Fit finds nonnegative W (rows × R) and H (R × columns) whose product is close to\n" +
			"the matrix in FILE. Ctrl-C stops it and keeps the best factors so far.\n\n" + aboutFile,
		examples: []string{
			"-rank 10 -out result -report result.html counts.csv",
			"-rank 20 -triplets movieId,userId,rating -missing absent ratings.csv",
			"-rank 20 -solver mmbpge -l1 0.5 -step-w 10/3 -step-h 10 -iters 6000 -tol 0 x.mtx",
			"-rank 7 -h0 five-signatures.csv -fix-h all samples.csv",
			"-from result -tol 1e-9 -out result counts.csv",
		},
	}
}

func (cmd *fitCommand) declare(f *flagSet) {
	cmd.job.declare(f, "the number `R` of components; klnmf rank helps to choose it")
	cmd.start.declare(f)
	cmd.input.declare(f)
}

func (cmd *fitCommand) run(ctx context.Context, c *console, f *flagSet) error {
	if !f.given["rank"] && !f.given["from"] {
		return usagef("fit needs -rank (klnmf rank helps to choose one)")
	}
	if err := cmp.Or(f.excludes("from", "w0", "h0"), cmd.job.prepare(f)); err != nil {
		return err
	}
	if f.given["from"] {
		if err := cmd.resume(c, f); err != nil {
			return err
		}
	}
	if cmd.job.solver.float32 {
		return readAndFit[float32](ctx, c, cmd, f.operand)
	}
	return readAndFit[float64](ctx, c, cmd, f.operand)
}

// resume takes from an earlier model what the flags leave open.
func (cmd *fitCommand) resume(c *console, f *flagSet) error {
	model, err := loadModel(cmd.start.from)
	if err != nil {
		return err
	}
	cmd.start.takeModel(model)
	_, _, rank := model.Dims()
	cmd.job.rank = cmp.Or(cmd.job.rank, rank)
	earlier := model.Options()
	if !f.given["missing"] && earlier.Missing != klnmf.MissingNone {
		cmd.input.missing = earlier.Missing
		c.notef("using -missing %v, as the model did", earlier.Missing)
	}
	// A model does not record the penalties on H, so none is carried over.
	if opts := cmd.job.opts; earlier.L1W != opts.L1W || earlier.L2W != opts.L2W {
		c.warnf("the model had -l1w %g -l2w %g, and this fit has %g and %g", earlier.L1W, earlier.L2W, opts.L1W, opts.L2W)
	}
	return nil
}

func readAndFit[T mat.Float](ctx context.Context, c *console, cmd *fitCommand, path string) error {
	matrix, x, err := readInput[T](c, path, cmd.input)
	if err != nil {
		return err
	}
	job := &cmd.job
	job.opts.Missing = cmd.input.missing
	if err := cmd.start.apply(c, x, job.rank, &job.opts); err != nil {
		return err
	}
	return runFit(ctx, c, job, matrix, x)
}
