package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/given"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/output"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/room"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/mat"
)

// An outcomeOf is a fit or a consensus. A fit has no Runs.
type outcomeOf[T mat.Float] struct {
	*klnmf.Consensus[T]
	elapsed    time.Duration
	objectives [][]float64 // by start and iteration, for the report
}

// present writes the job's files, its summary and its warnings.
func present[T mat.Float](c *cli.Console, j *fitJob, x input.Data, o outcomeOf[T]) error {
	room.Free(j.peak)
	model, err := o.Model(x.RowLabels, x.ColLabels)
	if err != nil {
		return err
	}
	opts := model.Options()
	opts.ComponentNames = j.start.Names
	if model, err = model.WithOptions(opts); err != nil {
		return err
	}
	view, err := output.Show(&j.factors, model)
	if err != nil {
		return err
	}
	summary := summarize(x, &j.opts, o.Result, o.elapsed)
	summary.Runs, summary.Components = o.Runs, digest(view, j.listing.top)
	for k := 0; k < len(view.Order) && o.Stability != nil; k++ {
		l := view.Order[k]
		summary.Components[k].Fixed = o.Fixed[l]
		if !o.Fixed[l] {
			summary.Components[k].Stability = &o.Stability[l]
		}
	}

	out := &j.factors
	files := []staged.File{view.WFile(out), view.HFile(out, "H", view.H)}
	files = append(files, out.ModelFiles(nil, x.Sources, view.Model.Save)...)
	files = append(files, traceFile(j.trace, o.Trace))
	var bounds [2]*mat.Dense[T]
	if o.Lower != nil {
		bounds = [2]*mat.Dense[T]{view.Like(o.Lower), view.Like(o.Upper)}
		files = append(files, view.HFile(out, "H-lower", bounds[0]), view.HFile(out, "H-upper", bounds[1]))
	}
	page := func(w io.Writer) error {
		var first report.Section
		if o.Runs > 0 {
			first = report.Stability(summary.Components, o.Runs)
		} else {
			first = report.Convergence(o.objectives, int(o.Seed-j.opts.Seed))
		}
		sections := slices.Insert(modelSections(view, bounds, summary.Components, j.listing), 0, first)
		return report.Page{Title: filepath.Base(x.Name), Facts: summary.facts(), Sections: sections}.Write(w)
	}

	// The files come first: a closed pipe on stdout would end the process.
	saveErr := out.Save(c, append(files, staged.File{Path: j.report, Write: page})...)
	printErr := j.listing.print(c, summary, summary.facts(), summary.Components)
	summary.warn(c, j.opts.Stop)
	warnOfFit(c, o.Warnings, x, view.Order)
	for l, name := range given.FittingNames(j.start, o.H) {
		if name != j.start.Names[l] {
			c.Warnf("component %q no longer has the shape that it began with (-fix-h keeps a shape)", j.start.Names[l])
		}
	}
	return cmp.Or(saveErr, printErr)
}

func digest[T mat.Float](v output.View[T], top int) []report.Component {
	return report.Digest(v.Model, v.W, v.H, top)
}

// modelSections are the parts of a report that need only the model.
func modelSections[T mat.Float](v output.View[T], bounds [2]*mat.Dense[T], components []report.Component, l listingFlags) []report.Section {
	labels := v.Model.Options()
	return append(report.Profiles(labels, components, v.W, v.H, bounds, l.rowNoun, l.colNoun),
		report.Components(components, l.rowNoun, l.colNoun, l.largest),
		report.Factors(labels, components, v.W, v.H, l.rowNoun, l.colNoun))
}

// warnOfFit rewords the library's warnings to name their cures. The component shown as k was order[k].
func warnOfFit(c *cli.Console, warnings []error, x input.Data, order []int) {
	for _, warning := range warnings {
		var entry *klnmf.EntryError
		var collapse interface{ Components() []int }
		switch {
		case errors.As(warning, &entry) && errors.Is(warning, klnmf.ErrWildPrediction):
			c.Warnf("%s is unobserved and predicted as %.3g, far outside the data; use -shrink auto, or more shrinkage", x.Cell(entry.Row, entry.Col), entry.Value)
		case errors.Is(warning, klnmf.ErrIdlePenalty):
			c.Warnf("a penalty on one factor alone does nothing, as the scale drains into the other; penalise both with -l1 or -l2, or fix the other")
		case errors.As(warning, &collapse):
			var shown []int
			for k, l := range order {
				if slices.Contains(collapse.Components(), l) {
					shown = append(shown, k+1)
				}
			}
			c.Warnf("%s", strings.Replace(cli.WithoutPrefix(warning), fmt.Sprint(collapse.Components()), fmt.Sprint(shown), 1))
		default:
			c.Warnf("%s", cli.WithoutPrefix(warning))
		}
	}
}
