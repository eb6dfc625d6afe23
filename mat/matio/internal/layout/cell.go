// Package layout works out, from the first lines of delimited text, where the parts of a
// table or of a list of triplets are.
//
// It goes from the outside in: the delimiter, the frame of titles and margins, the header,
// and the columns that describe rows. Whether a line of numbers is data or names is decided
// by the table in rules.go.
package layout

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/go-nmf/nmf/mat/matio/internal/number"
)

// Blanks is the delimiter that stands for any run of spaces and tabs.
const Blanks = " "

// A Cell is one field of delimited text, without its quotes or padding.
type Cell struct {
	Text   []byte
	Quoted bool
}

// A Kind is what a cell holds.
type Kind int

// The kinds of cell.
const (
	Missing Kind = iota
	Number
	Text
)

// Kind classifies c before the decimal mark is known.
func (c Cell) Kind() Kind {
	if number.IsMissing(c.Text) {
		return Missing
	}
	if _, ok := number.Guess(c.Text); ok {
		return Number
	}
	return Text
}

// Filled reports whether c holds anything.
func (c Cell) Filled() bool { return len(c.Text) > 0 }

func countKind(cells []Cell, kind Kind) (n int) {
	for _, c := range cells {
		if c.Kind() == kind {
			n++
		}
	}
	return n
}

// isText reports whether text is at least as common in cells as numbers are, so
// that a slip in a column of numbers stays an error.
func isText(cells []Cell) bool {
	texts := countKind(cells, Text)
	return texts > 0 && texts >= countKind(cells, Number)
}

// integers returns the cells as whole numbers, or nil if any is not one.
func integers(cells []Cell) []int64 {
	values := make([]int64, len(cells))
	for k, c := range cells {
		var ok bool
		if values[k], ok = number.Digits(c.Text); !ok {
			return nil
		}
	}
	return values
}

// countsFrom reports whether cells are start, start+1 and so on.
func countsFrom(start int64, cells []Cell) bool {
	values := integers(cells)
	for k, v := range values {
		if v != start+int64(k) {
			return false
		}
	}
	return len(values) > 0
}

// A Record is a line of cells, or several lines if a quoted cell spans them.
type Record struct {
	Cells []Cell
	Line  int
}

// IsBlank reports whether no cell holds anything.
func (r Record) IsBlank() bool { return !slices.ContainsFunc(r.Cells, Cell.Filled) }

// SetOffFrom reports whether some line lies between an earlier record and this one.
func (r Record) SetOffFrom(earlier Record) bool {
	lastLine := earlier.Line
	for _, c := range earlier.Cells {
		lastLine += bytes.Count(c.Text, []byte("\n"))
	}
	return r.Line > lastLine+1
}

func column(rows []Record, k int) []Cell {
	cells := make([]Cell, len(rows))
	for i, r := range rows {
		cells[i] = r.Cells[k]
	}
	return cells
}

// A Fault is what is wrong with a file.
type Fault int

// The faults.
const (
	Ambiguous Fault = iota
	Malformed
	BadOption
	SetAside // numbers were taken for names, on a guess
)

// A Problem is a reason to stop or to warn, with the options that may settle it.
type Problem struct {
	Fault        Fault
	Line, Column int
	Text         []byte
	Reason       string
	Options      []string
}

// problemf returns a Problem with a whole line.
func problemf(fault Fault, r Record, format string, args ...any) *Problem {
	var texts [][]byte
	for _, c := range r.Cells[:min(len(r.Cells), 64)] {
		texts = append(texts, c.Text)
	}
	return &Problem{Fault: fault, Line: r.Line, Text: bytes.Join(texts, []byte(", ")), Reason: fmt.Sprintf(format, args...)}
}

func (p *Problem) see(options ...string) *Problem {
	p.Options = append(p.Options, options...)
	return p
}

// Count returns a phrase such as "1 row" or "2 rows".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
