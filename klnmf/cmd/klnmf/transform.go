package main

import (
	"context"
	"fmt"

	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/mat"
)

type transformCommand struct {
	model   string
	json    bool
	factors factorFlags
	input   inputFlags
}

// A transformSummary is the JSON output of the command transform.
type transformSummary struct {
	shape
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
	cmd.factors.declare(f, "W")
	f.Group(outputGroup).BoolVar(&cmd.json, "json", false, "print a summary as one JSON object")
	cmd.input.declare(f)
}

func (cmd *transformCommand) run(ctx context.Context, c *cli.Console, f *cli.FlagSet) error {
	if cmd.model == "" || cmd.factors.folder == "" {
		return cli.Usagef("transform needs -model and -out")
	}
	if err := checkWritable(cmd.factors.path("W")); err != nil {
		return err
	}
	unlock, err := cmd.factors.lock(ctx, c)
	if err != nil {
		return err
	}
	defer unlock()
	model, data, p, err := project(ctx, c, f, cmd.model, cmd.input, cmd.factors.folder)
	if err != nil {
		return err
	}
	defer data.rows.Close()
	_, _, rank := model.Dims()
	w, err := findWeights(c, data, rank, func(x *mat.CSR[float64]) (*mat.Dense[float64], error) { return p.solve(ctx, x) })
	if err != nil {
		return fmt.Errorf("%s: %w", data.name, err)
	}
	defer w.rows.Close()
	model, order, err := inOrder(&cmd.factors, model)
	if err != nil {
		return err
	}
	if err := save(c, w.file(&cmd.factors, model, order)); err != nil || !cmd.json {
		return err
	}
	return c.PrintJSON(transformSummary{data.shape, rank, p.unknown, p.absent})
}
