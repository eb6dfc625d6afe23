package main

import (
	"context"
	"strings"

	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/godocs"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

type demoCommand struct{ job fitJob }

func (*demoCommand) help() help {
	return help{
		name: "demo", summary: "find the topics of Go's standard library; needs no file", flags: "[flags]",
		details: "Demo fits a built-in table that counts the words in the doc comments of Go's\n" +
			"standard packages, written by the Go Authors. It prints the topic form.",
		examples: []string{"-report demo.html", "-rank 16 -out demo"},
	}
}

func (cmd *demoCommand) declare(f *cli.FlagSet) {
	job := &cmd.job
	job.rank, job.solver.opts.Starts, job.factors.Topics = 12, 20, true
	job.declare(f, "the number `R` of topics (default 12)")
	job.declareSingle(f)
	job.listing.rowNoun, job.listing.colNoun = "packages", "words"
}

func (cmd *demoCommand) run(ctx context.Context, c *cli.Console, f *cli.FlagSet) error {
	release, err := cmd.job.claim(ctx, c, f)
	if err != nil {
		return err
	}
	defer release()
	if cmd.job.solver.float32 {
		return fitDemo[float32](ctx, c, &cmd.job)
	}
	return fitDemo[float64](ctx, c, &cmd.job)
}

func fitDemo[T mat.Float](ctx context.Context, c *cli.Console, job *fitJob) error {
	t, err := matio.Read[T](strings.NewReader(godocs.CSV), matio.Options{})
	if err != nil {
		return err
	}
	x := input.Describe("Words in the doc comments of Go's standard packages", t)
	c.Notef("finding topics among %d words in the doc comments of %d standard Go packages", x.Cols, x.Rows)
	job.start.Rank = job.rank
	return runFit(ctx, c, job, t.Matrix, x, false)
}
