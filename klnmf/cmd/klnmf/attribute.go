package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/go-nmf/nmf/internal/inert"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/output"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/room"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

const intervalDraws = 40

type attributeCommand struct {
	catalogue       input.SideFile
	only, without   []string
	report          string
	intervals, json bool
	opts            klnmf.AttributeOptions
	output          output.Flags
	input           input.Flags
}

// An attributeSummary is the JSON output of the command attribute.
type attributeSummary struct {
	input.Shape
	Dispersion  float64          `json:"dispersion"`
	Adapted     bool             `json:"adapted"`
	Seconds     float64          `json:"seconds"`
	Components  []attributed     `json:"components"`
	Unexplained []unexplainedRow `json:"unexplained"`
}

type attributed struct {
	Name   string  `json:"name"`
	Rows   int     `json:"rows"` // that have it
	Amount float64 `json:"amount"`
	Weak   bool    `json:"weak"` // it leads no row
}

type unexplainedRow struct {
	Index  int     `json:"index"` // from 1
	Label  string  `json:"label"`
	Cosine float64 `json:"cosine"`
	Misfit float64 `json:"misfit"`
}

func (*attributeCommand) help() help {
	return help{
		name: "attribute", summary: "find which known components each row has", flags: "-catalogue FILE -out DIR [flags]", operand: manyFiles,
		details: "Attribute finds which components of a catalogue are present in each row of counts,\n" +
			"and how many counts each gives. The others get exact zeros. The catalogue is a\n" +
			"table, either way up, or a model. Columns are matched by label. Ctrl-C writes\n" +
			"nothing.\n\n" + aboutFiles,
		examples: []string{"-catalogue cosmic.tsv -out result -report result.html counts.csv", "-catalogue extracted -intervals -out result counts.csv",
			"-catalogue cosmic.tsv -without 'SBS7*,SBS38' -out result counts.csv"},
	}
}

func (cmd *attributeCommand) declare(f *cli.FlagSet) {
	g := f.Group(mainGroup)
	cmd.catalogue.Declare(g, "catalogue", "the known components, in a table or model `FILE`")
	g.Func("only", "offer only the components in `LIST` (names, or patterns such as 'SBS7*')", cli.Into(&cmd.only, cli.ParseNames))
	g.Func("without", "leave out the components in `LIST`", cli.Into(&cmd.without, cli.ParseNames))
	g.BoolVar(&cmd.intervals, "intervals", false, "also give 95% bounds for W, and how often each component was chosen")
	g.Uint64Var(&cmd.opts.Seed, "seed", 0, "seed the draws for -intervals with `S` (default 0)")
	g.IntVar(&cmd.opts.Threads, "threads", 0, "use at most `N` threads (default 0, all); the result is the same")
	g = f.Group(outputGroup)
	g.Func("out", "write W.csv and fit.csv to the folder `DIR`", cli.Into(&cmd.output.Folder, cli.ParseText))
	g.Func("report", "write each row's amounts, stacked in up to 16 colours, to the HTML `FILE`", cli.Into(&cmd.report, cli.ParseText))
	g.BoolVar(&cmd.json, "json", false, jsonUsage)
	cmd.input.Declare(f)
}

func (cmd *attributeCommand) run(ctx context.Context, c *cli.Console, f *cli.FlagSet) error {
	if cmd.catalogue.Path == "" || cmd.output.Folder == "" {
		return cli.Usagef("attribute needs -catalogue and -out")
	}
	if err := f.Needs("seed", "intervals"); err != nil {
		return err
	}
	release, err := cmd.output.Claim(ctx, c, cmd.output.Path("W"), cmd.output.Path("fit"), cmd.report)
	if err != nil {
		return err
	}
	defer release()
	known, err := input.ReadCatalogue(c, cmd.catalogue)
	if err != nil {
		return err
	}
	matrix, x, err := input.Read[float64](ctx, c, f.Operands(), cmd.input)
	if err != nil {
		return err
	}
	offered, err := newOffer(c, known, cmd.catalogue.Path, x)
	if err == nil {
		err = offered.narrow(cmd.only, cmd.without)
	}
	if err != nil {
		return err
	}
	counts, components, err := offered.lineUp(c, matrix, x)
	if err != nil {
		return err
	}
	what := fmt.Sprintf("%s with %s", x.Name, cli.Plural(len(offered.Names), "component"))
	if err := room.Check(what, room.ToAttribute(counts, len(offered.Names), cmd.opts.Threads)); err != nil {
		return err
	}

	ctx, stop := cli.CatchInterrupt(ctx)
	defer stop()
	line, began := cli.NewProgressLine(c, "attributing"), time.Now()
	cmd.opts.Missing = cmd.input.Missing
	cmd.opts.Progress = func(done float64) { line.Show("attributing %s, %.0f%%", cli.Plural(x.Rows, "row"), 100*done) }
	if cmd.intervals {
		cmd.opts.Draws = intervalDraws
	}
	found, err := klnmf.Attribute(ctx, counts, components, cmd.opts)
	line.Clear()
	if err != nil {
		return fmt.Errorf("%s: %w", x.Name, err)
	}
	return cmd.present(c, x, offered.Names, found, time.Since(began))
}

func (cmd *attributeCommand) present(c *cli.Console, x input.Data, names []string, found *klnmf.Attribution[float64], elapsed time.Duration) error {
	rows := orNumbers(x.RowLabels, x.Rows)
	summary := attributeSummary{Shape: x.Shape, Dispersion: found.Dispersion, Adapted: found.Adapted, Seconds: elapsed.Seconds(), Unexplained: []unexplainedRow{}}
	for k, name := range names {
		component := attributed{Name: name, Weak: slices.Contains(found.Weak, k)}
		for i := range rows {
			if amount := found.W.At(i, k); amount > 0 {
				component.Rows, component.Amount = component.Rows+1, component.Amount+amount
			}
		}
		summary.Components = append(summary.Components, component)
	}
	for _, i := range found.Unexplained {
		summary.Unexplained = append(summary.Unexplained, unexplainedRow{i + 1, rows[i], found.Cosine[i], found.Misfit[i]})
	}
	facts := []report.Fact{
		{Name: "matrix", Value: x.Shape.String()},
		{Name: "catalogue", Value: cli.Plural(len(names), "component")},
		{Name: "dispersion", Value: fmt.Sprintf("%.3g", found.Dispersion)},
		{Name: "unexplained", Value: cli.Plural(len(found.Unexplained), "row")},
		{Name: "time", Value: fmt.Sprintf("%.3f s", summary.Seconds)},
	}

	table := func(name string, values *mat.Dense[float64], columns []string) staged.File {
		return output.TableFile(&cmd.output, name, matio.Table[float64]{Matrix: values, RowLabels: rows, ColLabels: columns})
	}
	measures := mat.NewDense(2, x.Rows, slices.Concat(found.Cosine, found.Misfit)).Transpose()
	files := []staged.File{table("W", found.W, names), table("fit", measures, []string{"cosine", "misfit"})}
	if cmd.intervals {
		files = append(files, table("W-lower", found.Lower, names), table("W-upper", found.Upper, names), table("chosen", found.Chosen, names))
	}
	page := report.Page{Title: filepath.Base(x.Name), Facts: facts, Sections: []report.Section{report.Amounts(found.W, rows, names, found.Weak)}}
	saveErr := cmd.output.Save(c, append(files, staged.File{Path: cmd.report, Write: page.Write})...)
	if saveErr == nil && !cmd.intervals { // an earlier run's would pass for this one's
		for _, name := range []string{"W-lower", "W-upper", "chosen"} {
			if os.Remove(cmd.output.Path(name)) == nil {
				c.Notef("removed %s, which was of an earlier run", cmd.output.Path(name))
			}
		}
	}
	printErr := summary.print(c, facts, cmd.json)
	explainMethod(c, found, names)
	for _, pair := range found.Twins {
		c.Warnf("components %q and %q have one shape, so the first gets the amounts of both", names[pair[0]], names[pair[1]])
	}
	summary.warn(c)
	return cmp.Or(saveErr, printErr)
}

// explainMethod says how the rows were treated, where that bears on how far to trust the result.
func explainMethod(c *cli.Console, found *klnmf.Attribution[float64], names []string) {
	const fewRows, fewComponents = 20, 10
	switch rows, components := found.W.Dims(); {
	case found.Adapted:
		c.Notef("the rows differ from the catalogue in a way that they share, so the components were chosen with shapes adapted to them")
	case rows < fewRows && components > fewComponents:
		c.Notef("%s can hardly show where the catalogue is off, so on real data even a large amount may only patch that; add rows of the same cohort, or see -only",
			cli.Plural(rows, "row"))
	}
	if found.Weak != nil {
		var weak []string
		for _, k := range found.Weak {
			weak = append(weak, names[k])
		}
		c.Notef("weak calls, of components that lead no row: %s; on real data such calls are often false", strings.Join(weak, ", "))
	}
	if n := len(found.NotCounts); n > 0 {
		c.Notef("no noise could be estimated for %s of shares or rates, so what the whole catalogue leaves was taken for noise; judge by the cosine", cli.Plural(n, "row"))
	}
}

func (s *attributeSummary) print(c *cli.Console, facts []report.Fact, asJSON bool) error {
	if asJSON {
		return c.PrintJSON(s)
	}
	for _, fact := range facts {
		c.Printf("%-15s %s\n", fact.Name, fact.Value)
	}
	c.Printf("\n%-15s %6s %12s\n", "component", "rows", "counts")
	for _, component := range s.Components {
		if component.Rows > 0 {
			amount := fmt.Sprintf("%.0f", component.Amount)
			if component.Amount < 100 { // as shares have
				amount = fmt.Sprintf("%.3g", component.Amount)
			}
			c.Printf("%-15s %6d %12s", inert.Clip(component.Name, maxLabel), component.Rows, amount)
			if component.Weak {
				c.Printf("  weak")
			}
			c.Printf("\n")
		}
	}
	return nil
}

// warn names the rows that are explained worst.
func (s *attributeSummary) warn(c *cli.Console) {
	const most = 10
	worst := slices.SortedStableFunc(slices.Values(s.Unexplained), func(a, b unexplainedRow) int { return cmp.Compare(b.Misfit, a.Misfit) })
	var named []string
	for _, row := range worst[:min(most, len(worst))] {
		named = append(named, fmt.Sprintf("%q", row.Label))
	}
	if len(worst) > most {
		named = append(named, "and more, which -json lists")
	}
	if named != nil {
		c.Warnf("the catalogue cannot explain %s, and may lack a component: %s", cli.Plural(len(worst), "row"), strings.Join(named, ", "))
	}
}
