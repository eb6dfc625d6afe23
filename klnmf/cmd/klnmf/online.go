package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strconv"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/update"
	"github.com/go-nmf/nmf/mat"
)

// checkOnline refuses the flags that mean nothing to an online fit.
func (cmd *fitCommand) checkOnline(f *cli.FlagSet) error {
	if cmd.job.solver.autoShrink {
		return cli.Usagef("-online needs a number for -shrink; -shrink auto on a part of the data gives one")
	}
	if cmd.job.solver.opts.Threads < 0 {
		return cli.Usagef("-threads cannot be negative")
	}
	return cmp.Or(f.Needs("online", "out"), f.Excludes("online",
		"solver", "step", "step-w", "step-h", "rho", "exact-zeros", "float32", "kernel", "l1", "l2", "l1h", "l2h",
		"iters", "stop", "tol", "target", "init", "starts", "w0", "fix-w", "trace", "resample", "weights", "min-volume"))
}

func (cmd *fitCommand) runOnline(ctx context.Context, c *cli.Console, f *cli.FlagSet) (err error) {
	j := &cmd.job
	var earlier *update.Earlier
	if f.Given["from"] {
		if earlier, err = update.Open(cmd.start.From, &j.factors); err != nil {
			return err
		}
		cmd.resume(c, f, earlier.Model)
	}
	var summary *onlineSummary
	outcome, err := update.Run(ctx, c, update.Job{
		Paths: f.Operands(), Input: cmd.input, Start: &cmd.start, Output: &j.factors, Earlier: earlier,
		Rank: j.rank, Options: j.opts, Passes: cmd.passes, HalfLife: cmd.halfLife,
		Report: func(o *update.Outcome) staged.File {
			summary = summarizeOnline(j, o)
			return staged.File{Path: j.report, Write: func(w io.Writer) error {
				sections := modelSections(o.View, [2]*mat.Dense[float64]{}, summary.Components, j.listing)
				return report.Page{Title: filepath.Base(o.Data.Name), Facts: summary.facts(), Sections: sections}.Write(w)
			}}
		},
	})
	if outcome == nil {
		return err
	}
	if cmd.input.Missing != klnmf.MissingNone && j.opts.Shrink == 0 {
		c.Warnf("without -shrink, predictions at unobserved cells may be far outside the data")
	}
	return cmp.Or(err, j.listing.print(c, summary, summary.facts(), summary.Components))
}

// An onlineSummary is the JSON output of fit -online. Scripts rely on its keys.
type onlineSummary struct {
	input.Shape
	update.ColumnChange
	Rank          int                `json:"rank"`
	Shrink        float64            `json:"shrink"`
	Seed          uint64             `json:"seed"`
	Passes        uint64             `json:"passes"`
	Divergence    float64            `json:"divergence"`
	RelativeError float64            `json:"relative_error"`
	Seconds       float64            `json:"seconds"`
	Components    []report.Component `json:"components"`
}

func summarizeOnline(j *fitJob, o *update.Outcome) *onlineSummary {
	components := digest(o.View, j.listing.top)
	if o.View.Model.Options().AverageW {
		for l := range components {
			components[l].Rows, components[l].DistinctiveRows = []report.Entry{}, []report.Entry{}
		}
	}
	return &onlineSummary{
		Shape: o.Data.Shape, ColumnChange: o.Change, Rank: len(components), Shrink: j.opts.Shrink, Seed: j.opts.Seed, Passes: o.Passes,
		Divergence: o.Divergence, RelativeError: o.RelativeError, Seconds: o.Elapsed.Seconds(), Components: components,
	}
}

func (s *onlineSummary) facts() []report.Fact {
	return []report.Fact{
		{Name: "matrix", Value: s.Shape.String()},
		{Name: "rank", Value: strconv.Itoa(s.Rank)},
		{Name: "solver", Value: fmt.Sprintf("online, %s, %.3f s", cli.PluralOf(int(s.Passes), "pass", "passes"), s.Seconds)},
		{Name: "divergence", Value: fmt.Sprintf("%.7g", s.Divergence)},
		{Name: "relative error", Value: fmt.Sprintf("%.4g", s.RelativeError)},
	}
}
