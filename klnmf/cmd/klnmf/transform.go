package main

import (
	"context"

	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/output"
	"github.com/go-nmf/nmf/mat"
)

type transformCommand struct {
	model   string
	json    bool
	factors output.Flags
	input   input.Flags
}

// A transformSummary is the JSON output of the command transform.
type transformSummary struct {
	input.Shape
	Rank    int `json:"rank"`
	Unknown int `json:"unknown_cols"`
	Absent  int `json:"absent_cols"`
}

func (*transformCommand) help() help {
	return help{
		name: "transform", summary: "find W for new rows, with a model's H fixed", flags: "-model MODEL -out DIR [flags]", operand: manyFiles,
		details: "Transform finds the weights of a model's components in each row of FILE. Columns\n" +
			"are matched by label if both have labels, and otherwise by position. The\n" +
			"penalties and the default of -missing are the model's. The rows need not fit\nin memory.\n\n" + aboutFiles,
		examples: []string{"-model result/model.klnmf -out new new-counts.csv"},
	}
}

func (cmd *transformCommand) declare(f *cli.FlagSet) {
	f.Group(mainGroup).Func("model", "the `MODEL`: a model file or an -out folder of klnmf fit", cli.Into(&cmd.model, cli.ParseText))
	cmd.factors.Declare(f.Group(outputGroup), "W")
	f.Group(outputGroup).BoolVar(&cmd.json, "json", false, "print a summary as one JSON object")
	cmd.input.Declare(f)
}

func (cmd *transformCommand) run(ctx context.Context, c *cli.Console, f *cli.FlagSet) error {
	if cmd.model == "" || cmd.factors.Folder == "" {
		return cli.Usagef("transform needs -model and -out")
	}
	release, err := cmd.factors.Claim(ctx, c, cmd.factors.Path("W"))
	if err != nil {
		return err
	}
	defer release()
	p, err := project(ctx, c, f, cmd.model, cmd.input, &cmd.factors)
	if err != nil {
		return err
	}
	defer p.Close()
	_, _, rank := p.model.Dims()
	w, err := output.FindWeights(c, p.Stack, rank, func(x *mat.CSR[float64]) (*mat.Dense[float64], error) { return p.solve(ctx, x) })
	if err != nil {
		return err
	}
	defer w.Close()
	view, err := output.Show(&cmd.factors, p.model)
	if err != nil {
		return err
	}
	if err := cmd.factors.Save(c, w.File(&cmd.factors, view)); err != nil || !cmd.json {
		return err
	}
	return c.PrintJSON(transformSummary{p.Shape, rank, len(p.columns.Unknown), len(p.columns.Absent())})
}
