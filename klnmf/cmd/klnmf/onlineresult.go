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
		{Name: "solver", Value: fmt.Sprintf("online, %s, %.3f s", pluralOf(int(s.Passes), "pass", "passes"), s.Seconds)},
		{Name: "divergence", Value: fmt.Sprintf("%.7g", s.Divergence)},
		{Name: "relative error", Value: fmt.Sprintf("%.4g", s.RelativeError)},
	}
}

// finish finds W, writes the files and prints the summary.
func (r *onlineRun) finish(ctx context.Context, c *console, learnt *klnmf.Model[float64], began time.Time) error {
	j := r.job
	fit := newTally(learnt)
	w, err := findWeights(c, r.data, j.rank, func(x *mat.CSR[float64]) (*mat.Dense[float64], error) {
		w, err := learnt.Transform(ctx, x)
		if err == nil {
			fit.add(x, w)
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
	shown, _, err := inForm(&j.factors, model)
	if err != nil {
		return err
	}
	summary := &onlineSummary{
		r.data.shape, r.change, j.rank, j.opts.Shrink, j.opts.Seed, r.Pass, fit.divergence, fit.relativeError(), time.Since(began).Seconds(), report.Digest(shown, j.listing.top),
	}
	for k := 0; k < j.rank && !whole; k++ {
		summary.Components[k].Rows, summary.Components[k].DistinctiveRows = []report.Entry{}, []report.Entry{}
	}
	page := func(out io.Writer) error {
		return report.Page{Title: filepath.Base(r.data.name), Facts: summary.facts(), Sections: modelSections(shown, [2]*mat.Dense[float64]{}, summary.Components, j.listing)}.Write(out)
	}
	if err := save(c, w.file(&j.factors, model, componentLabels(shown)), factorFiles(&j.factors, shown)[1], r.ledger.with(r.rows, model),
		staged.File{Path: j.factors.inFolder(modelFile), Write: model.Save}, staged.File{Path: j.report, Write: page}); err != nil {
		return err
	}
	if !whole {
		c.notef("W is too large for %s, which holds the average row in its place", modelFile)
	}
	if j.opts.Missing != klnmf.MissingNone && j.opts.Shrink == 0 {
		c.warnf("without -shrink, predictions at unobserved cells may be far outside the data")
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
	opts, rank := learnt.Options(), r.job.rank
	opts.ComponentNames, whole = r.job.names, r.data.Rows <= mostWeights/rank
	var w []float64
	if whole {
		for t, err := range all.tables(&factorFlags{}, learnt, nil) {
			if err != nil {
				return nil, false, err
			}
			w, opts.RowLabels = append(w, asDense(t.Matrix).Data()...), append(opts.RowLabels, t.RowLabels...)
		}
	} else {
		w, opts.RowLabels = slices.Clone(sums), []string{averageRow}
		for l := range w {
			w[l] /= float64(r.data.Rows)
		}
	}
	model, err := klnmf.NewModel(mat.NewDense(len(w)/rank, rank, w), learnt.H(), opts)
	if err == nil {
		model, err = model.WithEvidence(learnt.Evidence())
	}
	return model, whole, err
}

// A tally adds up the quality of a fit, batch by batch, as [klnmf.Quality] defines it.
type tally struct {
	ht                          *mat.Dense[float64]
	sizes, weights              []float64 // the sums of each component in H and in W
	absent                      bool
	divergence, baseline, total float64
}

func newTally(model *klnmf.Model[float64]) *tally {
	h := model.H()
	rank, _ := h.Dims()
	t := &tally{ht: h.Transpose(), weights: make([]float64, rank), absent: model.Options().Missing == klnmf.MissingAbsent}
	for l := range rank {
		t.sizes = append(t.sizes, sum(h.Row(l)))
	}
	return t
}

func (t *tally) add(x *mat.CSR[float64], w *mat.Dense[float64]) {
	rows, cols := x.Dims()
	for i := range rows {
		index, values := x.Row(i)
		row, observed := w.Row(i), cols
		var unlisted, total, entropy float64 // the model's sum where X stores nothing; Σx; Σx·log x
		for l, v := range row {
			t.weights[l], unlisted = t.weights[l]+v, unlisted+v*t.sizes[l]
		}
		for k, v := range values {
			y := 0.0
			for l, h := range t.ht.Row(int(index[k])) {
				y += row[l] * h
			}
			switch unlisted -= y; {
			case v > 0:
				t.divergence += v*math.Log(v/y) - v + y
				total, entropy = total+v, entropy+v*math.Log(v)
			case v == 0:
				t.divergence += y
			default:
				observed--
			}
		}
		if t.absent {
			observed = len(values)
		} else {
			t.divergence += max(0, unlisted)
		}
		t.total += total
		if total > 0 {
			t.baseline += entropy - total*math.Log(total/float64(observed))
		}
	}
}

func (t *tally) relativeError() float64 {
	if t.baseline > 1e-12*t.total {
		return t.divergence / t.baseline
	}
	return t.divergence / t.total
}
