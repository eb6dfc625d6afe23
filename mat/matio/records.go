package matio

import (
	"bytes"
	"slices"
	"unicode"

	"github.com/go-nmf/nmf/mat/matio/internal/layout"
)

// maxCells bounds the memory that a line of nothing but delimiters can take.
const maxCells = 1 << 22

// blame places err at cell k of r, if a cell can be to blame.
func blame(r layout.Record, k int, err *Error) *Error {
	if err.Kind == ErrMemory {
		return err
	}
	return err.at(r.Line, k+1).quoting(r.Cells[k].Text)
}

// records splits lines into cells. Unlike encoding/csv it takes delimiters of
// any length, tells which cells were quoted, and does not allocate per line.
type records struct {
	layout.Record // the current one, valid until the next
	text          *lines
	delimiter     []byte
	width         int                 // a shorter record is padded with empty cells
	amend         func(layout.Record) // if set, it may change the cells of each record
	unquoted      []byte              // backs the cells
	failure       error
	doubt         *Error // about the first quoted cell that may be rows

	// These serve to judge quotes.
	quoting  quoting
	head     [][]byte // the first lines
	declared int      // the cells in a row, once that is known
	measured int      // the line of which whole is known
	whole    bool
}

func newRecords(text *lines, delimiter string) *records {
	head := text.peeked
	return &records{text: text, delimiter: []byte(delimiter), head: head, quoting: quotingOf(head, delimiter)}
}

// sampleRecords returns up to limit records of head that are not blank, and fewer if
// they are wide.
func sampleRecords(head [][]byte, delimiter string, limit int) []layout.Record {
	return newRecords(&lines{peeked: head}, delimiter).sample(limit)
}

func (r *records) sample(limit int) (sample []layout.Record) {
	// Errors are left for the full pass to report.
	const enoughCells, leastRecords = 1 << 16, 24
	for cells := 0; len(sample) < limit && (cells < enoughCells || len(sample) < leastRecords) && r.next(); {
		if !r.IsBlank() {
			cells += len(r.Cells)
			sample = append(sample, layout.Record{Cells: r.Cells, Line: r.Line})
			r.Cells = make([]layout.Cell, 0, min(len(r.Cells), 1024))
			r.unquoted = make([]byte, 0, len(r.unquoted)+len(r.unquoted)/8)
		}
	}
	return sample
}

// err returns the reason why next returned false, or nil at the end of the text.
func (r *records) err() error {
	if err := r.text.err(); err != nil {
		return err
	}
	return r.failure
}

func (r *records) next() bool {
	if !r.text.next() {
		return false
	}
	r.Line, r.Cells, r.unquoted = r.text.number, r.Cells[:0], r.unquoted[:0]
	for rest, more := r.text.text, true; more; {
		if len(r.Cells) == maxCells {
			r.failure = errorf(ErrTooLarge, "a line has more than %d cells", maxCells).at(r.Line, 0)
			return false
		}
		if len(r.Cells) == cap(r.Cells) { // growing step by step would copy a long line many times
			r.Cells = slices.Grow(r.Cells, r.cellsLeft(rest))
		}
		// Cells are copied because a quoted line break overwrites the line.
		start := len(r.unquoted)
		rest = r.skipPadding(rest)
		quoted := false
		if len(rest) > 0 && rest[0] == quote {
			if rest, quoted = r.takeQuoted(rest); r.failure != nil {
				return false
			}
		}
		var plain []byte
		plain, rest, more = r.cut(rest)
		if quoted || len(r.unquoted) == start {
			r.unquoted = append(r.unquoted, bytes.TrimSpace(plain)...)
		} else { // it goes on after a phrase in quotes
			r.unquoted = append(r.unquoted, bytes.TrimRightFunc(plain, unicode.IsSpace)...)
		}
		r.Cells = append(r.Cells, layout.Cell{Text: r.unquoted[start:], Quoted: quoted})
	}
	if len(r.Cells) < r.width && !r.IsBlank() {
		r.Cells = append(r.Cells, make([]layout.Cell, r.width-len(r.Cells))...)
	}
	if r.amend != nil {
		r.amend(r.Record)
	}
	return true
}

// cellsLeft estimates the cells in the rest of a line, up to the limit.
func (r *records) cellsLeft(rest []byte) int {
	if string(r.delimiter) == layout.Blanks { // a long run of them separates only two
		return min(len(r.Cells)+1, maxCells-len(r.Cells))
	}
	return min(bytes.Count(rest, r.delimiter)+1, maxCells-len(r.Cells))
}

func (r *records) skipPadding(text []byte) []byte {
	for len(text) > 0 && isBlank(text[0]) && (text[0] != r.delimiter[0] || string(r.delimiter) == layout.Blanks) {
		text = text[1:]
	}
	return text
}

// cut splits text at the first delimiter, and reports whether a cell follows.
func (r *records) cut(text []byte) (before, after []byte, more bool) {
	if string(r.delimiter) != layout.Blanks {
		return bytes.Cut(text, r.delimiter)
	}
	end := slices.IndexFunc(text, isBlank)
	if end < 0 {
		return text, nil, false
	}
	after = r.skipPadding(text[end:])
	return text[:end], after, len(after) > 0
}

// takeQuoted copies what the quote that begins text encloses, if anything, and returns what
// follows. It reports whether that was a quoted cell.
func (r *records) takeQuoted(text []byte) (rest []byte, quoted bool) {
	role := r.roleOf(text)
	text = r.text.text[len(r.text.text)-len(text):] // looking ahead may have moved the line
	switch role {
	case opensCell:
		return r.unquote(text[1:]), true
	case opensEscaped:
		end := closingEscaped(text[1:]) + 1
		r.unquoted = append(r.unquoted, bytes.ReplaceAll(text[1:end], []byte(`\"`), []byte(`"`))...)
		return text[end+1:], true
	case opensPhrase:
		end := closingQuote(text[1:]) + 2
		r.unquoted = append(r.unquoted, text[:end]...)
		return text[end:], false
	}
	return text, false
}

// unquote copies a quoted cell, given the text after its opening quote, and
// returns the text after its closing quote.
func (r *records) unquote(text []byte) []byte {
	for start := len(r.unquoted); ; {
		inside, after, closed := bytes.Cut(text, []byte(`"`))
		r.unquoted = append(r.unquoted, inside...)
		switch {
		case closed && !bytes.HasPrefix(after, []byte(`"`)):
			return after
		case closed:
			r.unquoted, text = append(r.unquoted, '"'), after[1:]
		case len(r.unquoted) < maxLine && r.text.next():
			r.unquoted, text = append(r.unquoted, '\n'), r.text.text
		default:
			r.failure = errorf(ErrMalformed, "a quote is never closed").at(r.Line, len(r.Cells)+1).quoting(r.unquoted[start:])
			return nil
		}
	}
}
