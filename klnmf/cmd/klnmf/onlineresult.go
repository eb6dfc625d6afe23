package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/mat"
)

// An onlineSummary is the JSON output of fit -online. Scripts rely on its keys.
type onlineSummary struct {
	shape
	columnChange
	Rank          int                `json:"rank"`
	Shrink        float64            `json:"shrink"`
	Seed          uint64             `json:"seed"`
	Passes        uint64             `json:"passes"`
	Divergence    float64            `json:"divergence"`
	RelativeError float64            `json:"relative_error"`
	Seconds       float64            `json:"seconds"`
	Components    []report.Component `json:"components"`
}

func (s *onlineSummary) facts() []report.Fact {
	return []report.Fact{
		{Name: "matrix", Value: s.shape.String()},
		{Name: "rank", Value: strconv.Itoa(s.Rank)},
		{Name: "solver", Value: fmt.Sprintf("online, %s, %.3f s", cli.PluralOf(int(s.Passes), "pass", "passes"), s.Seconds)},
		{Name: "divergence", Value: fmt.Sprintf("%.7g", s.Divergence)},
		{Name: "relative error", Value: fmt.Sprintf("%.4g", s.RelativeError)},
	}
}

// finish finds W, writes the files and prints the summary.
func (r *onlineRun) finish(ctx context.Context, c *cli.Console, learnt *klnmf.Model[float64], began time.Time) error {
	j := r.job
	_, _, rank := learnt.Dims() // which is the job's, unless there was nothing to learn
	solver, err := forRows(learnt, j.opts.Missing, j.opts.Threads)
	if err != nil {
		return err
	}
	fit := newTally(solver)
	w, err := findWeights(c, r.data, rank, func(x *mat.CSR[float64]) (*mat.Dense[float64], error) {
		w, divergences, err := solver.Score(ctx, x)
		if err == nil {
			fit.add(x, w, divergences)
		}
		return w, err
	})
	if err != nil {
		return explainFit(err, r.data.input, "-rank")
	}
	defer w.rows.Close()
	if !(fit.divergence <= math.MaxFloat64) {
		return fmt.Errorf("%s: the divergence overflows; scale X or the penalties", r.data.name)
	}
	model, whole, err := r.modelWith(learnt, w, fit.weights)
	if err != nil {
		return err
	}
	order := ownOrder(model)
	if r.earlier == nil { // an update keeps the numbers
		if model, order, err = inOrder(&j.factors, model); err != nil {
			return err
		}
	}
	summary := &onlineSummary{
		r.data.shape, r.change, rank, j.opts.Shrink, j.opts.Seed, r.Pass, fit.divergence, fit.relativeError(), time.Since(began).Seconds(), report.Digest(model, j.listing.top),
	}
	for k := 0; k < rank && !whole; k++ {
		summary.Components[k].Rows, summary.Components[k].DistinctiveRows = []report.Entry{}, []report.Entry{}
	}
	page := func(out io.Writer) error {
		return report.Page{Title: filepath.Base(r.data.name), Facts: summary.facts(), Sections: modelSections(&j.factors, model, [2]*mat.Dense[float64]{}, summary.Components, j.listing)}.Write(out)
	}
	files := []staged.File{w.file(&j.factors, model, order), factorFiles(&j.factors, model)[1], {Path: j.report, Write: page}}
	if err := save(c, append(files, modelFiles(&j.factors, r.ledger, r.data.sources, model.Save)...)...); err != nil {
		return err
	}
	if !whole {
		c.Notef("W is too large for %s, which holds the average row in its place", modelFile)
	}
	if j.opts.Missing != klnmf.MissingNone && j.opts.Shrink == 0 {
		c.Warnf("without -shrink, predictions at unobserved cells may be far outside the data")
	}
	if err = os.Remove(r.path()); errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return cmp.Or(err, j.listing.print(c, summary, summary.facts(), summary.Components))
}

// averageRow labels the one row of a model whose W was too large to hold.
const averageRow = "average row"

// mostWeights is the size of the largest W that a model holds.
const mostWeights = 1 << 22

// modelWith returns the model with its true W or, if that is large, its average row.
func (r *onlineRun) modelWith(learnt *klnmf.Model[float64], all weights, sums []float64) (_ *klnmf.Model[float64], whole bool, err error) {
	_, _, rank := learnt.Dims()
	whole = r.data.Rows <= mostWeights/rank
	var w []float64
	var labels []string
	if whole {
		for t, err := range all.tables((*mat.CSR[float64]).Dense, nil) {
			if err != nil {
				return nil, false, err
			}
			w, labels = append(w, asDense(t.Matrix).Data()...), append(labels, t.RowLabels...)
		}
	} else {
		w, labels = slices.Clone(sums), []string{averageRow}
		for l := range w {
			w[l] /= float64(r.data.Rows)
		}
	}
	model, err := learnt.WithRows(mat.NewDense(len(w)/rank, rank, w), labels)
	return model, whole, err
}
