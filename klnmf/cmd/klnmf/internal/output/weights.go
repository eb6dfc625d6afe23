package output

import (
	"bytes"
	"cmp"
	"io"
	"iter"
	"strconv"

	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/spool"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// Weights are a W that need not fit in memory.
type Weights struct {
	rows     *spool.Spool
	labelled bool
}

// Close frees the room that they take.
func (w Weights) Close() { w.rows.Close() }

// FindWeights solves for the stack's rows, a batch at a time. The caller must close the result.
func FindWeights(c *cli.Console, s *input.Stack, rank int, solve func(*mat.CSR[float64]) (*mat.Dense[float64], error)) (Weights, error) {
	all, done := Weights{&spool.Spool{Folder: s.Spool.Folder, Cols: rank}, s.Labelled}, 0
	line := cli.NewProgressLine(c, "finding W")
	defer line.Clear()
	for b, err := range s.Spool.InOrder() {
		var w *mat.Dense[float64]
		if err == nil {
			w, err = solve(b.X)
		}
		if err == nil {
			err = spool.Append(all.rows, 0, w, nil, s.LabelsOf(b, done))
		}
		if err != nil {
			all.rows.Close()
			return Weights{}, err
		}
		done += b.Len()
		line.Show("finding W: %s, %d%%", s.FileOf(b), 100*int64(done)/int64(s.Rows))
	}
	return all, nil
}

// tables yields the rows of W as convert makes them, under the given names or nil.
func (w Weights) tables(convert func(*mat.CSR[float64]) *mat.Dense[float64], names []string) iter.Seq2[*matio.Table[float64], error] {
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

// Whole returns them as one matrix, with its labels or nil.
func (w Weights) Whole() (*mat.Dense[float64], []string, error) {
	rows, _ := w.rows.Size()
	values := make([]float64, 0, rows*w.rows.Cols)
	var labels []string
	for t, err := range w.tables((*mat.CSR[float64]).Dense, nil) {
		if err != nil {
			return nil, nil, err
		}
		values, labels = append(values, t.Matrix.(*mat.Dense[float64]).Data()...), append(labels, t.RowLabels...)
	}
	return mat.NewDense(rows, w.rows.Cols, values), labels, nil
}

// File returns that of W, given the view of the model that they were found with.
func (w Weights) File(o *Flags, v View[float64]) staged.File {
	tables := w.tables(func(found *mat.CSR[float64]) *mat.Dense[float64] {
		rows, rank := found.Dims()
		shown := mat.NewDense[float64](rows, rank, nil)
		for i := range rows {
			for k, l := range v.Order {
				shown.Set(i, k, found.At(i, l)*v.Scales[k])
			}
		}
		return shown
	}, input.ComponentLabels(v.Model))
	return staged.File{Path: o.Path("W"), Write: func(out io.Writer) error {
		if cmp.Or(o.format, "csv") == "csv" {
			return writeTables(out, tables)
		}
		rows, _ := w.rows.Size()
		view := &tableView{rows: rows, cols: w.rows.Cols, tables: tables, stop: func() {}}
		err := TableFile(o, "W", matio.Table[float64]{Matrix: view}).Write(out)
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
