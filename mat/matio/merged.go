package matio

import (
	"bytes"
	"slices"

	"github.com/go-nmf/nmf/mat/matio/internal/layout"
	"github.com/go-nmf/nmf/mat/matio/internal/xlsx"
)

// merged follows a sheet's merged ranges down its records. A range costs no more than the
// cells of the records that it lies in, however large it is.
type merged struct {
	ahead  []xlsx.Merge
	covers []cover // by column
}

// A cover is the range that last reached a column, with what its first cell holds.
type cover struct {
	xlsx.Merge
	cell layout.Cell
}

// fill takes the next record, and gives its empty cells what their ranges show, where wanted.
func (m *merged) fill(r layout.Record, wanted func(k int, c cover) bool) {
	first := slices.IndexFunc(r.Cells, layout.Cell.Filled)
	if first < 0 {
		return
	}
	alone := !slices.ContainsFunc(r.Cells[first+1:], layout.Cell.Filled)
	for ; len(m.ahead) > 0 && m.ahead[0].Top <= r.Line; m.ahead = m.ahead[1:] {
		if isCaption := alone && m.ahead[0].Right > m.ahead[0].Left; !isCaption {
			m.begin(m.ahead[0], r)
		}
	}
	for k, c := range m.covers[:min(len(m.covers), len(r.Cells))] {
		if r.Line <= c.Bottom && !r.Cells[k].Filled() && wanted(k, c) {
			r.Cells[k] = c.cell
		}
	}
}

func (m *merged) begin(merge xlsx.Merge, r layout.Record) {
	first := merge.Left - 1
	if merge.Top != r.Line || merge.Bottom < r.Line || first >= len(r.Cells) || !r.Cells[first].Filled() {
		return
	}
	m.covers = append(m.covers, make([]cover, max(0, len(r.Cells)-len(m.covers)))...)
	c := cover{merge, r.Cells[first]}
	for k := first; k < min(merge.Right, len(r.Cells)) && m.covers[k].Bottom < r.Line; k++ { // ranges may not overlap
		if k == first {
			c.cell.Text = bytes.Clone(c.cell.Text)
		}
		m.covers[k] = c
	}
}
