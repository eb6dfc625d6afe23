package matio

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/go-nmf/nmf/internal/inert"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio/internal/layout"
)

// WriteCSV writes t at full precision, in a form that [Read] gives back.
//
// A table with no labels is written as bare numbers. Any other gets a header
// with a blank corner and a label column, where a side without labels is
// numbered from 1. A label that a spreadsheet would run as a formula gets a
// leading apostrophe, which reading removes.
//
// A first or last column whose label says that it holds IDs, such as userId, is set
// aside on reading, with a note. Options.LabelColumns keeps it.
func WriteCSV[T mat.Float](w io.Writer, t *Table[T]) error {
	rows, cols := t.Matrix.Dims()
	if t.RowLabels != nil && len(t.RowLabels) != rows || t.ColLabels != nil && len(t.ColLabels) != cols {
		return fmt.Errorf("matio: %d row and %d column labels for a %d×%d matrix", len(t.RowLabels), len(t.ColLabels), rows, cols)
	}
	out := bufio.NewWriter(w)
	labelled := t.RowLabels != nil || t.ColLabels != nil
	if labelled {
		for j := range cols {
			out.WriteString("," + labelCell(t.ColLabels, j))
		}
		out.WriteByte('\n')
	}
	for i, row := range denseRows(t.Matrix) {
		if labelled {
			out.WriteString(labelCell(t.RowLabels, i))
		}
		for j, v := range row {
			if labelled || j > 0 {
				out.WriteByte(',')
			}
			out.Write(appendNumber(out.AvailableBuffer(), v))
		}
		out.WriteByte('\n')
	}
	return out.Flush()
}

// labelCell returns label k as a CSV cell. It is quoted if it could be taken
// for a value, or split under any delimiter.
func labelCell(labels []string, k int) string {
	label := strconv.Itoa(k + 1)
	if labels != nil {
		label = labels[k]
	}
	label = inert.Cell(label)
	if (layout.Cell{Text: []byte(label)}).Kind() != layout.Text || strings.ContainsAny(label, "\",;|:#%\ufeff") || strings.ContainsFunc(label, unicode.IsSpace) {
		return `"` + strings.ReplaceAll(label, `"`, `""`) + `"`
	}
	return label
}

// unguard removes the apostrophe that labelCell puts before a formula.
func unguard(label string) string {
	if inert.IsFormula(label) {
		return strings.TrimPrefix(label, "'")
	}
	return label
}
