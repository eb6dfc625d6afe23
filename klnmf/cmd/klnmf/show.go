package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/go-nmf/nmf/internal/inert"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/output"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/room"
)

type showCommand struct {
	row, col  string
	match     input.SideFile
	component int
	factors   output.Flags
	listing   listingFlags
}

func (*showCommand) help() help {
	return help{
		name: "show", summary: "list a model's components, or predict from it", flags: "[flags]", operand: "MODEL",
		details: "Show reads MODEL, a model file or an -out folder of klnmf fit, and lists its\n" +
			"components. A row or column goes by its label or, if the model has none, by\nits number from 1. A catalogue's labels decide whether it is matched with H or W.",
		examples: []string{"result", "-component 2 -top 30 result", "-row alice result", "-row alice -col Casablanca result", "-topics -out topics result", "-match cosmic.tsv result"},
	}
}

func (cmd *showCommand) declare(f *cli.FlagSet) {
	g := f.Group(mainGroup)
	g.Func("component", "list the top columns and rows of component `N`, with their shares", cli.Into(&cmd.component, cli.ParseCount))
	g.StringVar(&cmd.row, "row", "", "list the columns with the largest predictions in `ROW`")
	g.StringVar(&cmd.col, "col", "", "with -row, predict the one entry in column `COL`")
	cmd.match.Declare(g, "match", "give each component's closest in the table `CATALOGUE` of known ones, by cosine")
	cmd.factors.Declare(f.Group(outputGroup), "W and H")
	cmd.listing.declare(f)
}

func (cmd *showCommand) run(ctx context.Context, c *cli.Console, f *cli.FlagSet) error {
	err := cmp.Or(f.Needs("col", "row"), f.Needs("match-flags", "match"), f.Needs("format", "out"), f.Excludes("col", "top"),
		f.Excludes("row", "component", "topics", "out"), f.Excludes("component", "out"),
		f.Excludes("match", "row", "component", "out", "top", "largest"), f.Excludes("row", "largest"))
	if err != nil {
		return err
	}
	release, err := cmd.factors.Claim(ctx, c, cmd.factors.Path("W"), cmd.factors.Path("H"))
	if err != nil {
		return err
	}
	defer release()
	model, err := input.ReadModel(f.Operand)
	if err != nil {
		return err
	}
	if f.Given["row"] {
		return cmd.predict(c, model, f.Given["col"])
	}
	rows, cols, rank := model.Dims()
	peak := room.ToShow(rows, cols, rank, cmd.factors.Topics)
	var known input.Catalogue
	if f.Given["match"] {
		if known, err = input.ReadCatalogue(c, cmd.match); err != nil {
			return fmt.Errorf("-match: %w", err)
		}
		peak += room.ToLineUp(known.Values.Dims())
	}
	if err := room.Check(f.Operand, peak); err != nil {
		return err
	}
	view, err := output.Show(&cmd.factors, model)
	switch {
	case err != nil:
		return err
	case f.Given["match"]:
		return showMatches(c, view, known, cmd.match.Path, cmd.listing.json)
	case f.Given["component"]:
		return cmd.showComponent(c, view)
	}
	return cmd.showModel(c, view)
}

func (cmd *showCommand) showModel(c *cli.Console, v output.View[float64]) error {
	if err := cmd.factors.Save(c, v.WFile(&cmd.factors), v.HFile(&cmd.factors, "H", v.H)); err != nil {
		return err
	}
	rows, cols, rank := v.Model.Dims()
	missing, components := v.Model.Options().Missing, digest(v, cmd.listing.top)
	if cmd.listing.json {
		return c.PrintJSON(map[string]any{"rows": rows, "cols": cols, "rank": rank, "missing": missing, "components": components})
	}
	c.Printf("%d × %d, rank %d, missing %v\n", rows, cols, rank, missing)
	cmd.listing.printComponents(c, components)
	return nil
}

func (cmd *showCommand) showComponent(c *cli.Console, v output.View[float64]) error {
	if _, _, rank := v.Model.Dims(); cmd.component > rank {
		return cli.Usagef("-component: the model has only %s", cli.Plural(rank, "component"))
	}
	component := digest(v, cmd.listing.top)[cmd.component-1]
	if cmd.listing.json {
		return c.PrintJSON(component)
	}
	rows, cols := component.Shown(cmd.listing.largest)
	c.Printf("component %s, %.1f%% of the total\n\ncolumns\n", inert.Text(component.Title()), 100*component.Share)
	printEntries(c, cols)
	c.Printf("\nrows\n")
	printEntries(c, rows)
	return nil
}

func (cmd *showCommand) predict(c *cli.Console, model *klnmf.Model[float64], oneEntry bool) error {
	rows, cols, _ := model.Dims()
	labels := model.Options()
	i, err := find(cmd.row, labels.RowLabels, rows)
	if err != nil {
		return cli.Usagef("-row: %w", err)
	}
	if !oneEntry {
		top := report.Entries(model.TopPredictions(i, cmd.listing.top))
		if cmd.listing.json {
			return c.PrintJSON(map[string]any{"top_cols": top})
		}
		printEntries(c, top)
		return nil
	}
	j, err := find(cmd.col, labels.ColLabels, cols)
	if err != nil {
		return cli.Usagef("-col: %w", err)
	}
	if cmd.listing.json {
		return c.PrintJSON(map[string]any{"value": model.Predict(i, j)})
	}
	c.Printf("%g\n", model.Predict(i, j))
	return nil
}

// find returns the index of one of n rows or columns. A number is never taken as
// a position where there are labels, since labels are often numbers.
func find(name string, labels []string, n int) (int, error) {
	if labels == nil {
		number, err := cli.ParseCount(name)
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

func printEntries(c *cli.Console, entries []report.Entry) {
	for _, e := range entries {
		c.Printf("%-12.6g %s\n", e.Value, inert.Text(e.Name()))
	}
}
