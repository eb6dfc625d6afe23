package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/internal/inert"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
	"github.com/go-nmf/nmf/mat"
)

type recommendCommand struct {
	model, row string
	top        int
	json       bool
	input      inputFlags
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
			"Fit the model without -missing: what a row lacks is then evidence of its taste.\n\n" + aboutFiles,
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
	cmd.input.declare(f)
}

func (cmd *recommendCommand) run(ctx context.Context, c *cli.Console, f *cli.FlagSet) error {
	if cmd.model == "" {
		return cli.Usagef("recommend needs -model")
	}
	model, data, p, err := project(ctx, c, f, cmd.model, cmd.input, "")
	if err != nil {
		return err
	}
	defer data.rows.Close()
	if trained := model.Options().Missing; trained != klnmf.MissingNone {
		c.Warnf("this model was fitted with -missing %v, so it predicts the value that a row would give a column, and not which columns it would choose; "+
			"its lists favour rare columns, and do far worse than the most popular ones; to recommend, fit without -missing, with any empty cells as zeros", trained)
	}
	has, err := newPossessions(data, model, p.missing)
	if err != nil {
		return err
	}
	average, done, printed, cold := averageWeights(model), 0, 0, 0
	for b, err := range data.rows.InOrder() {
		if err != nil {
			return err
		}
		w, err := p.solve(ctx, b.X)
		if err != nil {
			return fmt.Errorf("%s: %w", data.name, err)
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
			top, err := model.RecommendFor(weights, cmd.top, has.of(b.X, i))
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
		return cli.Usagef("-row: %s has no row %q, to say what that has already (see klnmf show -row)", data.name, cmd.row)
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
	weights, h := model.Evidence().Components, model.H()
	if slices.Max(weights) == 0 {
		weights = slices.Repeat([]float64{1}, len(weights))
	}
	for l := range weights {
		weights[l] /= cmp.Or(kernel.Sum(h.Row(l)), 1)
	}
	return weights
}

// possessions tell which of a model's columns a row of the data has: those that it observes or,
// if nothing is missing, those where it is positive.
type possessions struct {
	places  []int32 // of the data's columns, among the model's or after them
	missing klnmf.Missing
}

func newPossessions(data *stack, model *klnmf.Model[float64], missing klnmf.Missing) (possessions, error) {
	var union align.Union
	_, cols, _ := model.Dims()
	union.Add(model.Options().ColLabels, cols, false)
	places, err := union.Add(data.colLabels, data.Cols, false)
	return possessions{places, missing}, err
}

func (p possessions) of(x *mat.CSR[float64], i int) (has []int32) {
	cols, values := x.Row(i)
	if p.missing == klnmf.MissingNaN {
		for j, place := range p.places {
			if !math.IsNaN(x.At(i, j)) {
				has = append(has, place)
			}
		}
		return has
	}
	for k, j := range cols {
		if values[k] > 0 || p.missing == klnmf.MissingAbsent {
			has = append(has, p.places[j])
		}
	}
	return has
}
