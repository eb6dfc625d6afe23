package main

import (
	"bytes"
	"cmp"
	"io"
	"iter"
	"strconv"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/spool"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// weights are a W that need not fit in memory.
type weights struct {
	rows     *spool.Spool
	labelled bool
}

// findWeights solves for the stack's rows, a batch at a time. The caller must close the
// result's rows.
func findWeights(c *cli.Console, s *stack, rank int, solve func(*mat.CSR[float64]) (*mat.Dense[float64], error)) (weights, error) {
	all, done := weights{&spool.Spool{Folder: s.rows.Folder, Cols: rank}, s.labelled}, 0
	line := cli.NewProgressLine(c, "finding W")
	defer line.Clear()
	for b, err := range s.rows.InOrder() {
		var w *mat.Dense[float64]
		if err == nil {
			w, err = solve(b.X)
		}
		if err == nil {
			err = spool.Append(all.rows, 0, w, nil, s.labelsOf(b, done))
		}
		if err != nil {
			all.rows.Close()
			return weights{}, err
		}
		done += b.Len()
		line.Show("finding W: file %d of %d, %s, %d%%", b.Part()+1, len(s.files), s.files[b.Part()].name, 100*int64(done)/int64(s.Rows))
	}
	return all, nil
}

// tables yields the rows of W as convert makes them, under the given names or nil.
func (w weights) tables(convert func(*mat.CSR[float64]) *mat.Dense[float64], names []string) iter.Seq2[*matio.Table[float64], error] {
	return func(yield func(*matio.Table[float64], error) bool) {
		done := 0
		for b, err := range w.rows.InOrder() {
			if err != nil {
				yield(nil, err)
				return
			}
			t := &matio.Table[float64]{Matrix: convert(b.X), ColLabels: names}
			if w.labelled {
				t.RowLabels = b.Labels()
			}
			for i := 0; i < b.Len() && !w.labelled && names != nil; i++ {
				t.RowLabels = append(t.RowLabels, strconv.Itoa(done+i+1))
			}
			done += b.Len()
			if !yield(t, nil) {
				return
			}
		}
	}
}

// file is factorFile for these weights. They are those of a model whose component order[k] has
// since become component k.
func (w weights) file(o *factorFlags, model *klnmf.Model[float64], order []int) staged.File {
	scales := scalesOf(o, model.H())
	tables := w.tables(func(found *mat.CSR[float64]) *mat.Dense[float64] {
		rows, rank := found.Dims()
		shown := mat.NewDense[float64](rows, rank, nil)
		for i := range rows {
			for k, l := range order {
				shown.Set(i, k, found.At(i, l)*scales[k])
			}
		}
		return shown
	}, componentLabels(model))
	return staged.File{Path: o.path("W"), Write: func(out io.Writer) error {
		if cmp.Or(o.format, "csv") == "csv" {
			return writeTables(out, tables)
		}
		rows, _ := w.rows.Size()
		view := &tableView{rows: rows, cols: w.rows.Cols, tables: tables, stop: func() {}}
		err := factorFile(o, "W", matio.Table[float64]{Matrix: view}).Write(out)
		view.stop()
		return cmp.Or(view.err, err)
	}}
}

// writeTables writes them as one CSV file.
func writeTables(out io.Writer, tables iter.Seq2[*matio.Table[float64], error]) error {
	var header, text bytes.Buffer
	for t, err := range tables {
		text.Reset()
		if err == nil {
			err = matio.WriteCSV(&text, t)
		}
		if err == nil {
			_, err = out.Write(text.Bytes()[header.Len():])
		}
		if err == nil && header.Len() == 0 && t.RowLabels != nil {
			_, cols := t.Matrix.Dims()
			err = matio.WriteCSV(&header, &matio.Table[float64]{Matrix: mat.NewDense[float64](0, cols, nil), RowLabels: []string{}, ColLabels: t.ColLabels})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// A tableView shows tables as one matrix to a writer that goes down the rows, once or for
// each column.
type tableView struct {
	mat.Matrix[float64] // the current table's
	rows, cols          int
	tables              iter.Seq2[*matio.Table[float64], error]

	first, end int // the current table's rows
	next       func() (*matio.Table[float64], error, bool)
	stop       func()
	err        error
}

func (v *tableView) Dims() (rows, cols int) { return v.rows, v.cols }

func (v *tableView) At(i, j int) float64 {
	if v.next == nil || i < v.first {
		v.stop()
		v.next, v.stop = iter.Pull2(v.tables)
		v.first, v.end = 0, 0
	}
	for i >= v.end && v.err == nil {
		var t *matio.Table[float64]
		t, v.err, _ = v.next()
		if v.err == nil {
			rows, _ := t.Matrix.Dims()
			v.Matrix, v.first, v.end = t.Matrix, v.end, v.end+rows
		}
	}
	if v.err != nil {
		return 0
	}
	return v.Matrix.At(i-v.first, j)
}
