package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/go-nmf/nmf/internal/inert"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/output"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
)

type recommendCommand struct {
	model, row string
	top        int
	json       bool
	input      input.Flags
}

// A recommendation is an item of the JSON output of the command recommend.
type recommendation struct {
	Row  string         `json:"row"`
	Cols []report.Entry `json:"top_cols"`
}

func (*recommendCommand) help() help {
	return help{
		name: "recommend", summary: "list the best columns that each row lacks", flags: "-model MODEL [flags]", operand: manyFiles,
		details: "Recommend lists, for each row of FILE, the columns with the largest predictions\n" +
			"among those that the row does not have. It finds the row's weights as transform\n" +
			"does. A row with nothing that the model knows gets the most popular columns.\n" +
			"Fit the model without -missing: what a row lacks is then evidence of its taste.\n" +
			"Each line has a row, a column and a value. The rows need not fit in memory.\n\n" + aboutFiles,
		examples: []string{"-model result -triplets user,film,rating -top 5 new-ratings.csv", "-model result -triplets user,film,rating -row alice ratings.csv"},
	}
}

func (cmd *recommendCommand) declare(f *cli.FlagSet) {
	cmd.top = defaultTop
	g := f.Group(mainGroup)
	g.Func("model", "the `MODEL`: a model file or an -out folder of klnmf fit", cli.Into(&cmd.model, cli.ParseText))
	g.Func("row", "recommend only for `ROW`, a label or, where there are none, a number", cli.Into(&cmd.row, cli.ParseText))
	g = f.Group(outputGroup)
	g.Func("top", fmt.Sprintf("list `K` columns for each row (default %d)", defaultTop), cli.Into(&cmd.top, cli.ParseCount))
	g.BoolVar(&cmd.json, "json", false, jsonUsage)
	cmd.input.Declare(f)
}

func (cmd *recommendCommand) run(ctx context.Context, c *cli.Console, f *cli.FlagSet) error {
	if cmd.model == "" {
		return cli.Usagef("recommend needs -model")
	}
	p, err := project(ctx, c, f, cmd.model, cmd.input, new(output.Flags))
	if err != nil {
		return err
	}
	defer p.Close()
	model := p.model
	if trained := model.Options().Missing; trained != klnmf.MissingNone {
		c.Warnf("this model was fitted with -missing %v, so it predicts the value that a row would give a column, and not which columns it would choose; "+
			"its lists favour rare columns, and do far worse than the most popular ones; to recommend, fit without -missing, with any empty cells as zeros", trained)
	}
	average, done, printed, cold := averageWeights(model), 0, 0, 0
	for b, err := range p.Spool.InOrder() {
		if err != nil {
			return err
		}
		w, err := p.solve(ctx, b.X)
		if err != nil {
			return err
		}
		for i, label := range b.Labels() {
			if label = cmp.Or(label, strconv.Itoa(done+i+1)); cmd.row != "" && label != cmd.row {
				continue
			}
			weights := w.Row(i)
			if slices.Max(weights) == 0 {
				weights = average
				cold++
			}
			top, err := model.RecommendFor(weights, cmd.top, p.has(b.X, i))
			if err == nil {
				err = cmd.print(c, recommendation{label, report.Entries(top)}, printed == 0)
			}
			if err != nil {
				return err
			}
			printed++
		}
		done += b.Len()
	}
	if printed == 0 {
		return cli.Usagef("-row: %s has no row %q, to say what that has already (see klnmf show -row)", p.Name, cmd.row)
	}
	if cmd.json {
		c.Printf("]}\n")
	}
	if cold > 0 {
		c.Notef("gave the most popular columns to %s with nothing that the model knows", cli.Plural(cold, "row"))
	}
	return nil
}

// print writes each row as it is found, since all of them together may not fit in memory.
func (cmd *recommendCommand) print(c *cli.Console, r recommendation, first bool) error {
	if !cmd.json {
		row := inert.Cell(inert.Text(r.Row))
		for _, e := range r.Cols {
			c.Printf("%s\t%s\t%.6g\n", row, inert.Cell(inert.Text(e.Name())), e.Value)
		}
		return nil
	}
	if first {
		c.Printf(`{"recommendations":[`)
	} else {
		c.Printf(",")
	}
	return c.PrintJSONValue(r)
}

// averageWeights returns those of the average row. If the model knows no rows, its components count alike.
func averageWeights(model *klnmf.Model[float64]) []float64 {
	weights := model.Evidence().Components
	if slices.Max(weights) == 0 {
		weights = slices.Repeat([]float64{1}, len(weights))
	}
	for l, size := range model.H().RowSums() {
		weights[l] /= cmp.Or(size, 1)
	}
	return weights
}
