package matio

import (
	"bytes"
	"slices"
)

// A layout says where the parts of a table are.
type layout struct {
	opts      *Options
	delimiter string

	titles     int      // lines above the table
	firstLine  int      // records that start above it are not data
	start, end int      // the cells in use, without empty margins
	names      []string // of the columns of numbers, or nil without a header
	labels     bool     // whether cell start is a row label
	warnings   []*Error
}

// detectLayout works out a table's layout from its first lines.
func detectLayout(head [][]byte, delimiter string, opts *Options) (*layout, error) {
	sample := sampleRecords(head, delimiter, len(head))
	l := &layout{opts: opts, delimiter: delimiter, end: usualWidth(sample), labels: opts.Labels == Yes}
	if len(sample) == 0 {
		l.end = 1
		return l, nil
	}
	l.findMargins(sample)
	for len(sample) > 1 && l.isTitle(sample[0], sample[1]) {
		sample = sample[1:]
		l.titles++
	}
	top := sample[0]
	header, rows := l.cells(top), l.fullRows(sample[1:])
	hasHeader, err := l.isHeader(top, rows)
	if err != nil {
		return nil, err
	}
	if hasHeader {
		l.firstLine = top.line + 1
	} else {
		header, rows, l.firstLine = nil, l.fullRows(sample), top.line
	}
	if opts.Labels == Auto {
		if l.looksLikeTriplets(header, rows) {
			return nil, errorf(ErrAmbiguous, "this looks like a list of triplets such as ratings, not a matrix; "+
				"name its row, column and value columns, or say whether it has a label column to read it as it is").
				at(top.line, 0).quoting(head[top.line-1]).see("Triplets", "Labels")
		}
		if l.labels, err = l.hasLabels(header, rows); err != nil {
			return nil, err
		}
	}
	if hasHeader {
		return l, l.nameColumns(top)
	}
	if l.titles == 0 {
		l.firstLine = 1 // the sample lacks any unobserved rows at the very top
	}
	return l, nil
}

func (l *layout) width() int { return l.end - l.start }

// findMargins drops the columns at either edge that are empty on every line:
// a trailing delimiter, or a table that starts in a sheet's second column.
func (l *layout) findMargins(sample []record) {
	// Without a full header, an empty column may as well be an unobserved one.
	top := sample[0].cells
	if l.opts.Missing != MissingNone && (countKind(top, textCell) == 0 || len(top) == l.end-1) {
		return
	}
	first, last := l.end-1, 0
	for _, r := range sample {
		if len(r.cells) < l.end-1 {
			continue // a title
		}
		for k, c := range r.cells[:min(len(r.cells), l.end)] {
			if c.filled() {
				first, last = min(first, k), max(last, k)
			}
		}
	}
	l.start, l.end = first, max(first, last)+1
}

// cells returns the cells of r without its margins, or the # of a comment.
func (l *layout) cells(r record) []cell {
	cells := withoutHash(r.cells[min(l.start, len(r.cells)-1):], l.delimiter)
	for len(cells) > l.width() && !cells[len(cells)-1].filled() {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func isComment(c cell) bool { return !c.quoted && bytes.HasPrefix(c.text, []byte("#")) }

// withoutHash drops the cell that "# " makes at the start of a spaced header.
func withoutHash(cells []cell, delimiter string) []cell {
	if delimiter == blanks && len(cells) > 1 && isComment(cells[0]) && len(cells[0].text) == 1 {
		return cells[1:]
	}
	return cells
}

// fullRows returns the records that are as wide as the table, without margins.
func (l *layout) fullRows(sample []record) (rows []record) {
	for _, r := range sample {
		if len(r.cells) >= l.end {
			rows = append(rows, record{r.cells[l.start:l.end], r.line})
		}
	}
	return rows
}

// isTitle reports whether r, with next below it, is above the table.
func (l *layout) isTitle(r, next record) bool {
	cells, below := l.cells(r), l.cells(next)
	if cells[0].kind() != textCell && (len(cells) > 1 || l.width() == 1) {
		return false
	}
	// A title must never cost a row of data or a header, so the more r could be
	// one of those, the more the line below has to look like the table's top.
	values := below[min(1, len(below)-1):]
	textBelow := !below[0].filled() || countKind(values, textCell) > 0
	headerBelow := !below[0].filled() || textBelow && countKind(values, numberCell) == 0
	labelBelow := !textBelow && below[0].kind() == textCell
	alone := !slices.ContainsFunc(cells[1:], cell.filled)
	switch {
	case len(cells) > l.width() || len(cells) < l.width()-1:
		raggedRow := cells[0].kind() != textCell || labelBelow && !alone && countKind(cells[1:], textCell) == 0
		return textBelow || !raggedRow
	case alone && len(cells) > 1: // padded by a spreadsheet
		return !labelBelow
	case len(cells) == l.width()-1: // perhaps a header without a corner
		return headerBelow || isComment(r.cells[0]) || l.opts.Header == No || l.opts.Labels == No
	}
	return headerBelow && (l.width() == 1 || l.delimiter == blanks || isComment(r.cells[0]))
}

// nameColumns takes the names from the header.
func (l *layout) nameColumns(header record) error {
	cells := l.cells(header)
	switch {
	case l.labels && len(cells) == l.width():
		cells = cells[1:]
	case l.labels && len(cells) == l.width()-1: // no corner to drop
	case len(cells) != l.width():
		return errorf(ErrMalformed, "the header has %s above rows of %d", count(len(cells), "cell"), l.width()).
			at(header.line, 0).quoting(cells[0].text).see("Delimiter", "Labels")
	}
	l.names = make([]string, len(cells))
	for k, c := range cells {
		if k == 0 && !l.labels && !c.quoted {
			c.text = bytes.TrimPrefix(c.text, []byte("# ")) // as numpy.savetxt writes
		}
		l.names[k] = c.label()
	}
	return nil
}

// skips reports whether r is a blank line. A full line of empty cells counts as
// a row if it can be one with nothing observed, or later rows would shift.
func (l *layout) skips(r record) bool {
	unobserved := l.opts.Missing != MissingNone && !l.labels && len(r.cells) >= l.end && (len(r.cells) > 1 || r.cells[0].quoted)
	return !unobserved && r.isBlank()
}
