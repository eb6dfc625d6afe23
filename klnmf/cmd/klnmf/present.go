package main

import (
	"cmp"
	"io"
	"path/filepath"
	"slices"
	"time"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// An outcomeOf is a fit or a consensus. A fit has no Runs.
type outcomeOf[T mat.Float] struct {
	*klnmf.Consensus[T]
	opts       *klnmf.Options
	elapsed    time.Duration
	objectives [][]float64 // by start and iteration, for the report
}

// present writes the job's files, its summary and its warnings.
func present[T mat.Float](c *cli.Console, j *fitJob, x input, o outcomeOf[T]) error {
	model, err := o.Model(x.rowLabels, x.colLabels)
	if err == nil {
		model, err = named(model, j.names)
	}
	if err != nil {
		return err
	}
	model, order, err := inOrder(&j.factors, model)
	if err != nil {
		return err
	}
	summary := summarize(x, o.opts, o.Result, o.elapsed)
	summary.Runs, summary.Components = o.Runs, report.Digest(model, j.listing.top)
	for k := 0; k < len(order) && o.Stability != nil; k++ {
		summary.Components[k].Fixed = o.Fixed[order[k]]
		if !o.Fixed[order[k]] {
			summary.Components[k].Stability = &o.Stability[order[k]]
		}
	}
	files := append(factorFiles(&j.factors, model), modelFiles(&j.factors, nil, x.sources, model.Save)...)
	files = append(files, traceFile(j.trace, o.Trace))
	var bounds [2]*mat.Dense[T]
	if o.Lower != nil {
		_, shown := factorsOf(&j.factors, model)
		for k, name := range [2]string{"H-lower", "H-upper"} {
			bounds[k] = likeShown([2]*mat.Dense[T]{o.Lower, o.Upper}[k], o.H, shown, order)
			files = append(files, factorFile(&j.factors, name, matio.Table[T]{Matrix: bounds[k], RowLabels: componentLabels(model), ColLabels: x.colLabels}))
		}
	}

	page := func(w io.Writer) error {
		var first report.Section
		if o.Runs > 0 {
			first = report.Stability(summary.Components, o.Runs)
		} else {
			first = report.Convergence(o.objectives, int(o.Seed-o.opts.Seed))
		}
		sections := slices.Insert(modelSections(&j.factors, model, bounds, summary.Components, j.listing), 0, first)
		return report.Page{Title: filepath.Base(x.name), Facts: summary.facts(), Sections: sections}.Write(w)
	}
	// The files come first: a closed pipe on stdout would end the process.
	saveErr := save(c, append(files, staged.File{Path: j.report, Write: page})...)
	printErr := j.listing.print(c, summary, summary.facts(), summary.Components)
	summary.warn(c, o.opts.Stop)
	warnOfFit(c, o.Warnings, x)
	for _, l := range strayed(j, o.H) {
		c.Warnf("component %q no longer has the shape that it began with (-fix-h keeps a shape)", j.names[l])
	}
	return cmp.Or(saveErr, printErr)
}

// modelSections are the parts of a report that need only the model.
func modelSections[T mat.Float](o *factorFlags, model *klnmf.Model[T], bounds [2]*mat.Dense[T], components []report.Component, l listingFlags) []report.Section {
	w, h := factorsOf(o, model)
	return append(report.Profiles(model, w, h, bounds, l.rowNoun, l.colNoun),
		report.Components(components, l.rowNoun, l.colNoun, l.largest), report.Factors(model, w, h, l.rowNoun, l.colNoun))
}

// likeShown orders and scales the rows of bound as those of h were to give shown.
func likeShown[T mat.Float](bound, h, shown *mat.Dense[T], order []int) *mat.Dense[T] {
	out := bound.Clone()
	for k, l := range order {
		scale := slices.Max(shown.Row(k)) / cmp.Or(slices.Max(h.Row(l)), 1)
		for j, v := range bound.Row(l) {
			out.Set(k, j, v*scale)
		}
	}
	return out
}
