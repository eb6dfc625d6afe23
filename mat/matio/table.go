package matio

import (
	"slices"
	"strings"
)

// readTable reads delimited text with one matrix row per line.
func (b *builder[T]) readTable(text *lines) error {
	delimiter := b.opts.chooseDelimiter(text.peek())
	l, err := detectLayout(text.peek(), delimiter, &b.opts)
	if err != nil {
		return err
	}
	b.source.Format, b.source.Delimiter = "table", delimiter
	b.source.Header, b.source.Labels = l.names != nil, l.labels
	b.source.TitleLines, b.source.Warnings = l.titles, l.warnings
	b.colLabels, b.distinct = l.names, true

	numbers := newDecimals[T](b.opts.Decimal, delimiter)
	r := newRecords(text, delimiter)
	for r.next() {
		if r.line >= l.firstLine && !l.skips(r.record) {
			if err := b.addRow(r.record, l, numbers); err != nil {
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
	return decodeLabels(&b.source.Encoding, b.rowLabels, b.colLabels)
}

func (b *builder[T]) addRow(r record, l *layout, numbers *decimals[T]) *Error {
	if len(r.cells) < l.end {
		return widthError(r, l.end)
	}
	if slices.ContainsFunc(r.cells[:l.start], cell.filled) || slices.ContainsFunc(r.cells[l.end:], cell.filled) {
		return widthError(r, l.width())
	}
	i, first := b.rows, l.start
	if l.labels {
		b.rowLabels = append(b.rowLabels, r.cells[first].label())
		first++
	}
	if err := b.setShape(int64(i)+1, int64(l.end-first)); err != nil {
		return err.at(r.line, 0)
	}
	for k := first; k < l.end; k++ {
		v, err := numbers.parse(r, k)
		if err != nil {
			return l.suggest(err)
		}
		if err := b.add(i, k-first, v); err != nil {
			return r.blame(k, err)
		}
	}
	return nil
}

// suggest adds to err the options under which text could stand where a
// number was expected.
func (l *layout) suggest(err *Error) *Error {
	if err.Kind != ErrMalformed || len(err.Options) > 0 {
		return err
	}
	if err.Column == l.start+1 {
		err.see("Labels")
	}
	if err.Line == l.firstLine && l.names == nil {
		err.see("Header")
	}
	if err.Line == l.firstLine && 3 <= l.width() && l.width() <= maxTripletWidth {
		err.see("Triplets")
	}
	if strings.ContainsAny(err.Text, ",;|:\t ") {
		err.see("Delimiter")
	}
	return err
}

func widthError(r record, width int) *Error {
	return errorf(ErrMalformed, "the line has %s where others have %d", count(len(r.cells), "cell"), width).
		at(r.line, 0).quoting(r.cells[0].text).see("Delimiter")
}
