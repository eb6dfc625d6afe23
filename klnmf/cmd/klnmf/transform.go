package main

import (
	"context"
	"fmt"

	"github.com/go-nmf/nmf/mat/matio"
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
		name: "transform", summary: "find W for new rows, with a model's H fixed", flags: "-model MODEL -out DIR [flags]", operand: "FILE",
		details: "Transform finds the weights of a model's components in each row of FILE. Columns\n" +
			"are matched by label if both have labels, and otherwise by position. The\n" +
			"penalties and the default of -missing are the model's.\n\n" + aboutFile,
		examples: []string{"-model result/model.klnmf -out new new-counts.csv"},
	}
}

func (cmd *transformCommand) declare(f *flagSet) {
	f.group(mainGroup).Func("model", "the `MODEL`: a model file or an -out folder of klnmf fit", into(&cmd.model, parseText))
	cmd.factors.declare(f, "W")
	f.group(outputGroup).BoolVar(&cmd.json, "json", false, "print a summary as one JSON object")
	cmd.input.declare(f)
}

func (cmd *transformCommand) run(ctx context.Context, c *console, f *flagSet) error {
	if cmd.model == "" || cmd.factors.folder == "" {
		return usagef("transform needs -model and -out")
	}
	if err := checkWritable(cmd.factors.path("W")); err != nil {
		return err
	}
	model, err := loadModel(cmd.model)
	if err != nil {
		return err
	}
	if !f.given["missing"] {
		cmd.input.missing = model.Options().Missing
	}
	matrix, x, err := readInput[float64](c, f.operand, cmd.input)
	if err != nil {
		return err
	}
	p := projection{x: matrix, h: model.H(), opts: model.Options()}
	p.opts.Missing, p.opts.RowLabels = cmd.input.missing, nil
	if err := p.matchColumns(c, x); err != nil {
		return fmt.Errorf("%s: %w", x.name, err)
	}
	w, err := p.solve(ctx)
	if err == nil && cmd.factors.topics {
		w, err = topicWeights(w, model)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", x.name, err)
	}
	shown, _, err := inForm(&cmd.factors, model)
	if err != nil {
		return err
	}
	err = save(c, factorFile(&cmd.factors, "W", matio.Table[float64]{Matrix: w, RowLabels: x.rowLabels, ColLabels: componentLabels(shown)}))
	if err != nil || !cmd.json {
		return err
	}
	_, rank := w.Dims()
	return c.printJSON(transformSummary{x.shape, rank, p.unknown, p.absent})
}
