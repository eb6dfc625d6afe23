package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/go-nmf/nmf/internal/inert"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
)

type showCommand struct {
	row, col  string
	match     sideFile
	component int
	factors   factorFlags
	listing   listingFlags
}

func (*showCommand) help() help {
	return help{
		name: "show", summary: "list a model's components, or predict from it", flags: "[flags]", operand: "MODEL",
		details: "Show reads MODEL, a model file or an -out folder of klnmf fit, and lists its\n" +
			"components. A row or column goes by its label or, if the model has none, by\nits number from 1.",
		examples: []string{"result", "-component 2 -top 30 result", "-row alice result", "-row alice -col Casablanca result", "-topics -out topics result", "-match cosmic.tsv result"},
	}
}

func (cmd *showCommand) declare(f *flagSet) {
	g := f.group(mainGroup)
	g.Func("component", "list the top columns and rows of component `N`, with their shares", into(&cmd.component, parseCount))
	g.StringVar(&cmd.row, "row", "", "list the columns with the largest predictions in `ROW`")
	g.StringVar(&cmd.col, "col", "", "with -row, predict the one entry in column `COL`")
	cmd.match.declare(g, "match", "give each component's closest in the table `CATALOGUE` of known ones, by cosine")
	cmd.factors.declare(f, "W and H")
	cmd.listing.declare(f)
}

func (cmd *showCommand) run(ctx context.Context, c *console, f *flagSet) error {
	err := cmp.Or(f.needs("col", "row"), f.needs("match-flags", "match"), f.needs("format", "out"), f.excludes("col", "top"),
		f.excludes("row", "component", "topics", "out"), f.excludes("component", "out"),
		f.excludes("match", "row", "component", "out", "top", "largest"), f.excludes("row", "largest"),
		checkWritable(cmd.factors.path("W"), cmd.factors.path("H")))
	if err != nil {
		return err
	}
	unlock, err := cmd.factors.lock(ctx, c)
	if err != nil {
		return err
	}
	defer unlock()
	model, err := loadModel(f.operand)
	if err != nil {
		return err
	}
	if model, _, err = inOrder(&cmd.factors, model); err != nil {
		return err
	}
	switch {
	case f.given["match"]:
		return showMatches(c, model, cmd.match, cmd.listing.json)
	case f.given["row"]:
		return cmd.predict(c, model, f.given["col"])
	case f.given["component"]:
		return cmd.showComponent(c, model)
	}
	return cmd.showModel(c, model)
}

func (cmd *showCommand) showModel(c *console, model *klnmf.Model[float64]) error {
	if err := save(c, factorFiles(&cmd.factors, model)...); err != nil {
		return err
	}
	rows, cols, rank := model.Dims()
	missing, components := model.Options().Missing, report.Digest(model, cmd.listing.top)
	if cmd.listing.json {
		return c.printJSON(map[string]any{"rows": rows, "cols": cols, "rank": rank, "missing": missing, "components": components})
	}
	c.printf("%d × %d, rank %d, missing %v\n", rows, cols, rank, missing)
	cmd.listing.printComponents(c, components)
	return nil
}

func (cmd *showCommand) showComponent(c *console, model *klnmf.Model[float64]) error {
	if _, _, rank := model.Dims(); cmd.component > rank {
		return usagef("-component: the model has only %s", plural(rank, "component"))
	}
	component := report.Digest(model, cmd.listing.top)[cmd.component-1]
	if cmd.listing.json {
		return c.printJSON(component)
	}
	rows, cols := component.Shown(cmd.listing.largest)
	c.printf("component %s, %.1f%% of the total\n\ncolumns\n", inert.Text(component.Title()), 100*component.Share)
	printEntries(c, cols)
	c.printf("\nrows\n")
	printEntries(c, rows)
	return nil
}

func (cmd *showCommand) predict(c *console, model *klnmf.Model[float64], oneEntry bool) error {
	rows, cols, _ := model.Dims()
	labels := model.Options()
	i, err := find(cmd.row, labels.RowLabels, rows)
	if err != nil {
		return usagef("-row: %w", err)
	}
	if !oneEntry {
		top := report.Entries(model.TopPredictions(i, cmd.listing.top))
		if cmd.listing.json {
			return c.printJSON(map[string]any{"top_cols": top})
		}
		printEntries(c, top)
		return nil
	}
	j, err := find(cmd.col, labels.ColLabels, cols)
	if err != nil {
		return usagef("-col: %w", err)
	}
	if cmd.listing.json {
		return c.printJSON(map[string]any{"value": model.Predict(i, j)})
	}
	c.printf("%g\n", model.Predict(i, j))
	return nil
}

// find returns the index of one of n rows or columns. A number is never taken as
// a position where there are labels, since labels are often numbers.
func find(name string, labels []string, n int) (int, error) {
	if labels == nil {
		number, err := parseCount(name)
		if err != nil || number > n {
			return 0, fmt.Errorf("the model has no labels there, so want a number from 1 to %d", n)
		}
		return number - 1, nil
	}
	switch k := slices.Index(labels, name); {
	case k < 0:
		return 0, fmt.Errorf("the model has no label %q there", name)
	case slices.Contains(labels[k+1:], name):
		return 0, fmt.Errorf("the model has the label %q more than once", name)
	default:
		return k, nil
	}
}

func printEntries(c *console, entries []report.Entry) {
	for _, e := range entries {
		c.printf("%-12.6g %s\n", e.Value, inert.Text(e.Name()))
	}
}
