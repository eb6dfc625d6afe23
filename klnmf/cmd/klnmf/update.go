package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/align"
	"github.com/go-nmf/nmf/mat"
)

// A columnChange says how the columns of new rows differ from a model's.
type columnChange struct {
	New    int `json:"new_cols"`
	Absent int `json:"absent_cols"`
}

// meet gives the stack and the model the same columns, and returns that model, without its W.
// If the two have the same labels, the stack's order stands. Otherwise the new ones come last.
func (s *stack) meet(c *console, model *klnmf.Model[float64], missing klnmf.Missing) (_ *klnmf.Model[float64], change columnChange, err error) {
	opts, h, evidence := model.Options(), model.H(), evidenceOf(model)
	if opts.ColLabels != nil && s.colLabels != nil {
		if change, err = s.widen(opts.ColLabels, missing); err != nil {
			return nil, change, err
		}
		c.notef("matched %s by label, added %d, and kept %d that the data lacks",
			plural(s.Cols-change.New-change.Absent, "column"), change.New, change.Absent)
		match, err := align.Labels(opts.ColLabels, s.colLabels)
		if err != nil {
			return nil, change, err
		}
		h, opts.ColLabels = match.Dense(h), s.colLabels
		if evidence.Columns == nil && opts.Missing == klnmf.MissingNone && missing != klnmf.MissingNone {
			evidence.Columns = slices.Repeat([]float64{evidence.Rows}, s.Cols-change.New)
		}
		if evidence.Columns != nil {
			evidence.Columns = moved(match, evidence.Columns)
		}
		if opts.Prior != nil {
			opts.Prior.Columns = moved(match, opts.Prior.Columns)
			for j, v := range opts.Prior.Columns {
				opts.Prior.Columns[j] = max(v, math.SmallestNonzeroFloat64)
			}
		}
	}
	opts.RowLabels, opts.Weights = nil, nil
	if model, err = klnmf.NewModel(nil, h, opts); err == nil {
		model, err = model.WithEvidence(evidence)
	}
	return model, change, err
}

// moved returns a list by column in the wanted order.
func moved(match *align.Match, values []float64) []float64 {
	return match.Dense(mat.NewDense(1, len(values), values)).Data()
}

// evidenceOf knows that an average row which does not say how many it stands for replaced a large W.
func evidenceOf(model *klnmf.Model[float64]) klnmf.Evidence {
	const assumed = 1024 // by the library
	e := model.Evidence()
	if e.Rows == assumed && slices.Equal(model.Options().RowLabels, []string{averageRow}) {
		e.Rows = max(assumed, float64(mostWeights/len(e.Components)))
	}
	return e
}

// widen puts the stack's columns after the given ones, unless they are the same set.
func (s *stack) widen(labels []string, missing klnmf.Missing) (change columnChange, err error) {
	var union align.Union
	union.Add(labels, len(labels), false)
	places, err := union.Add(s.colLabels, s.Cols, false)
	if err != nil {
		return change, err
	}
	change = columnChange{New: union.Width - len(labels), Absent: union.Width - s.Cols}
	if change.New == s.Cols {
		return change, fmt.Errorf("no column is among the model's: it has %q where the model has %q (see -transpose)", s.colLabels[0], labels[0])
	}
	if change == (columnChange{}) {
		return change, nil
	}
	s.rows.Move(places, union.Width)
	s.colLabels, s.Cols = union.Labels, union.Width
	s.rows.Gaps = append(s.rows.Gaps, make([][]int32, len(s.files)-len(s.rows.Gaps))...)
	for k, file := range s.files {
		if file.complete && missing == klnmf.MissingNaN {
			s.rows.Gaps[k] = append(s.rows.Gaps[k], union.Others(places)...)
		}
	}
	return change, nil
}
