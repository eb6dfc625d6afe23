package matio

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
)

const (
	// blanks is the delimiter that stands for any run of spaces and tabs.
	blanks = " "
	// maxCells bounds the memory that a line of nothing but delimiters can take.
	maxCells = 1 << 22
)

// A cell is one field of delimited text, without its quotes or padding.
type cell struct {
	text   []byte
	quoted bool
}

type cellKind int

const (
	missingCell cellKind = iota
	numberCell
	textCell
)

// kindOf classifies text before the decimal mark is known.
func kindOf(text []byte) cellKind {
	if isMissing(text) {
		return missingCell
	}
	if _, ok := parseDigits(text); ok {
		return numberCell
	}
	for _, mark := range []byte(".,") {
		_, err := strconv.ParseFloat(string(withPoint(nil, text, mark)), 64)
		if err == nil || errors.Is(err, strconv.ErrRange) {
			return numberCell
		}
	}
	return textCell
}

func (c cell) kind() cellKind { return kindOf(c.text) }
func (c cell) filled() bool   { return len(c.text) > 0 }
func (c cell) label() string  { return unguard(string(c.text)) }

// countKind returns the number of cells of the given kind.
func countKind(cells []cell, kind cellKind) (n int) {
	for _, c := range cells {
		if c.kind() == kind {
			n++
		}
	}
	return n
}

// A record is a line of cells, or several lines if a quoted cell spans them.
type record struct {
	cells []cell
	line  int
}

func (r record) isBlank() bool { return !slices.ContainsFunc(r.cells, cell.filled) }

// blame places err at cell k of r.
func (r record) blame(k int, err *Error) *Error {
	return err.at(r.line, k+1).quoting(r.cells[k].text)
}

// records splits lines into cells. Unlike encoding/csv it takes delimiters of
// any length, tells which cells were quoted, and does not allocate per line.
type records struct {
	record    // the current one, valid until the next
	text      *lines
	delimiter []byte
	unquoted  []byte // backs the cells
	failure   error
}

func newRecords(text *lines, delimiter string) *records {
	return &records{text: text, delimiter: []byte(delimiter)}
}

// sampleRecords returns up to limit records of head that are not blank.
func sampleRecords(head [][]byte, delimiter string, limit int) (sample []record) {
	// Errors are left for the full pass to report.
	for r := newRecords(&lines{peeked: head}, delimiter); len(sample) < limit && r.next(); {
		if !r.isBlank() {
			sample = append(sample, r.record)
			r.cells, r.unquoted = nil, nil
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
	r.line, r.cells, r.unquoted = r.text.number, r.cells[:0], r.unquoted[:0]
	for rest, more := r.text.text, true; more; {
		if len(r.cells) == maxCells {
			r.failure = errorf(ErrTooLarge, "a line has more than %d cells", maxCells).at(r.line, 0)
			return false
		}
		// Cells are copied because a quoted line break overwrites the line.
		start := len(r.unquoted)
		rest = r.skipPadding(rest)
		quoted := len(rest) > 0 && rest[0] == '"'
		if quoted {
			if rest = r.unquote(rest[1:]); r.failure != nil {
				return false
			}
		}
		var plain []byte
		plain, rest, more = r.cut(rest)
		r.unquoted = append(r.unquoted, bytes.TrimSpace(plain)...)
		r.cells = append(r.cells, cell{r.unquoted[start:], quoted})
	}
	return true
}

func (r *records) skipPadding(text []byte) []byte {
	for len(text) > 0 && isBlank(text[0]) && (text[0] != r.delimiter[0] || string(r.delimiter) == blanks) {
		text = text[1:]
	}
	return text
}

// cut splits text at the first delimiter, and reports whether a cell follows.
func (r *records) cut(text []byte) (before, after []byte, more bool) {
	if string(r.delimiter) != blanks {
		return bytes.Cut(text, r.delimiter)
	}
	end := slices.IndexFunc(text, isBlank)
	if end < 0 {
		return text, nil, false
	}
	after = r.skipPadding(text[end:])
	return text[:end], after, len(after) > 0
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
			r.failure = errorf(ErrMalformed, "a quote is never closed").at(r.line, len(r.cells)+1).quoting(r.unquoted[start:])
			return nil
		}
	}
}
