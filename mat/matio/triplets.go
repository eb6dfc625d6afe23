package matio

import (
	"bytes"
	"slices"
	"strconv"
)

// tripletLayout says where the parts of a list of triplets are.
type tripletLayout struct {
	row, col, value int // positions within a line
	delimiter       string
	width           int
	titles          int
	header          bool
}

// readTriplets reads delimited text with one entry per line.
func (b *builder[T]) readTriplets(text *lines) error {
	delimiter := b.opts.chooseDelimiter(text.peek())
	l, err := findTriplets(sampleRecords(text.peek(), delimiter, 64), delimiter, &b.opts)
	if err != nil {
		return err
	}
	b.source.Format, b.source.Delimiter = "triplets", delimiter
	b.source.Header, b.source.TitleLines = l.header, l.titles

	skip := l.titles
	if l.header {
		skip++
	}
	var rows, cols labelSet
	numbers := newDecimals[T](b.opts.Decimal, delimiter)
	r := newRecords(text, delimiter)
	for r.next() {
		switch {
		case r.isBlank():
		case skip > 0:
			skip--
		default:
			if err := b.addTriplet(r.record, l, &rows, &cols, numbers); err != nil {
				return err
			}
		}
	}
	if err := r.err(); err != nil {
		return err
	}
	if err := numbers.finish(&b.source); err != nil {
		return err
	}
	if err := decodeLabels(&b.source.Encoding, rows.labels, cols.labels); err != nil {
		return err
	}
	b.rowLabels, b.colLabels = rows.sort(b.i), cols.sort(b.j)
	return nil
}

func (b *builder[T]) addTriplet(r record, l tripletLayout, rows, cols *labelSet, numbers *decimals[T]) *Error {
	if len(r.cells) < l.width || slices.ContainsFunc(r.cells[l.width:], cell.filled) {
		return widthError(r, l.width)
	}
	for _, k := range []int{l.row, l.col} {
		if !r.cells[k].filled() {
			return r.blame(k, errorf(ErrMalformed, "empty label"))
		}
	}
	i, j := rows.index(r.cells[l.row]), cols.index(r.cells[l.col])
	if err := b.setShape(int64(len(rows.labels)), int64(len(cols.labels))); err != nil {
		return err.at(r.line, 0)
	}
	v, err := numbers.parse(r, l.value)
	if err != nil {
		return err
	}
	if err := b.add(i, j, v); err != nil {
		return r.blame(l.value, err)
	}
	return nil
}

// findTriplets looks for the columns that opts names in the first records.
func findTriplets(sample []record, delimiter string, opts *Options) (tripletLayout, error) {
	if len(sample) == 0 {
		return tripletLayout{}, errorf(ErrMalformed, "the file holds no data")
	}
	for k, r := range sample {
		sample[k].cells = withoutHash(r.cells, delimiter)
	}
	l := tripletLayout{delimiter: delimiter, width: usualWidth(sample)}
	for l.titles < len(sample)-1 && l.isTitle(sample[l.titles], sample[l.titles+1]) {
		l.titles++
	}
	top := sample[l.titles]
	refuse := func(format string, args ...any) *Error {
		return errorf(ErrOption, format, args...).at(top.line, 0).quoting(joinCells(top.cells)).see("Triplets")
	}
	named := false
	for n, place := range []*int{&l.row, &l.col, &l.value} {
		name := opts.Triplets[n]
		if position, err := strconv.Atoi(name); err == nil {
			if *place = position - 1; position < 1 || position > l.width {
				return l, refuse("no column %d among %d", position, l.width).see("Delimiter")
			}
			continue
		}
		if opts.Header == No {
			return l, refuse("column %q cannot be found without a header", name).see("Header")
		}
		matches := columnsNamed(top.cells, name)
		if len(matches) != 1 {
			return l, refuse("the header has %s named %q", count(len(matches), "column"), name)
		}
		// R's header has no cell for the row names that start each line.
		*place, named = matches[0]+l.shortfall(top), true
	}
	if l.row == l.col || l.row == l.value || l.col == l.value || max(l.row, l.col, l.value) >= l.width {
		return l, refuse("triplets need three different columns of the data")
	}
	k := l.value - l.shortfall(top)
	l.header = named || opts.Header == Yes ||
		opts.Header == Auto && 0 <= k && k < len(top.cells) && top.cells[k].kind() == textCell
	return l, nil
}

// shortfall returns 1 if the header is one cell short, and otherwise 0.
func (l tripletLayout) shortfall(header record) int {
	if len(header.cells) == l.width-1 && len(header.cells) >= 3 {
		return 1
	}
	return 0
}

// isTitle reports whether r, with next below it, is above the list.
func (l tripletLayout) isTitle(r, next record) bool {
	textBelow := countKind(next.cells[1:], textCell) == len(next.cells)-1
	switch {
	case r.cells[0].kind() != textCell:
		return false
	case !slices.ContainsFunc(r.cells[1:], cell.filled):
		return true
	case len(r.cells)+l.shortfall(r) != l.width:
		return textBelow || countKind(r.cells, numberCell) == 0
	}
	return textBelow && (len(r.cells) != l.width || l.delimiter == blanks || isComment(r.cells[0]))
}

// columnsNamed returns the positions of name in header, ignoring case unless
// there is an exact match.
func columnsNamed(header []cell, name string) (positions []int) {
	for _, equal := range []func(a, b []byte) bool{bytes.Equal, bytes.EqualFold} {
		for k, c := range header {
			text := bytes.TrimPrefix(c.text, []byte("# "))
			if equal(text, []byte(name)) || equal([]byte(fromWindows1252(string(text))), []byte(name)) {
				positions = append(positions, k)
			}
		}
		if positions != nil {
			break
		}
	}
	return positions
}
