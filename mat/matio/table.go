package matio

import (
	"bytes"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio/internal/layout"
)

// readTable reads delimited text with one matrix row per line.
func (b *builder[T]) readTable(text *lines) error {
	if err := b.admit("table"); err != nil {
		return err
	}
	preamble := skipPreamble(text)
	opts := b.layoutOptions(text)
	sample := b.withoutFootnotes(sampleRecords(text.peek(), opts.Delimiter, len(text.peek())))
	b.source.Delimiter = opts.Delimiter
	l, problem := layout.Detect(sample, opts)
	if problem != nil {
		return fromProblem(problem)
	}
	l.Titles += preamble
	numbers := newDecimals[T](b.opts.Decimal, opts.Delimiter)
	numbers.preview(sample, l.FirstLine, l.Values)
	_, err := b.readRows(newRecords(text, opts.Delimiter), l, numbers)
	return err
}

// layoutOptions settles the delimiter, and passes on what else bears on the layout.
func (b *builder[T]) layoutOptions(text *lines) *layout.Options {
	o := &b.opts
	opts := &layout.Options{
		Delimiter: o.Delimiter, Header: layout.Choice(o.Header), Labels: layout.Choice(o.Labels),
		LabelColumns: o.LabelColumns, Drop: o.Drop, Gaps: o.allowsGaps(), Legacy: fromWindows1252,
	}
	if opts.Delimiter == "" {
		starts := lineStarts(text.peek())
		sampler := func(delimiter string, limit int) []layout.Record {
			return b.withoutFootnotes(sampleRecords(starts, delimiter, limit))
		}
		opts.Delimiter = layout.Delimiter(text.peek(), sampler, o.Decimal, len(o.Triplets) == 2)
	}
	return opts
}

// lineStarts cuts very long lines down to what shows their delimiter, unless that could
// leave a quote open.
func lineStarts(head [][]byte) [][]byte {
	const enough = 1 << 16
	starts := slices.Clone(head)
	for k, line := range head {
		if len(line) > enough && bytes.IndexByte(line, '"') < 0 {
			starts[k] = line[:enough]
		}
	}
	return starts
}

// A tableReader reads the rows of a table whose layout is known.
type tableReader[T mat.Float] struct {
	*builder[T]
	layout    *layout.Table
	numbers   *decimals[T]
	keys      [][]string // for each key column, the cells of the rows held
	joined    int        // how many of those make a label, once that is decided
	decided   bool
	summaries int // rows left out
}

// readRows returns the number of rows that it met.
func (b *builder[T]) readRows(r *records, l *layout.Table, numbers *decimals[T]) (int, error) {
	b.source.Header, b.source.TitleLines = l.Names != nil, l.Titles
	for _, problem := range l.Warnings {
		b.warn(fromProblem(problem))
	}
	if n := len(l.Between); n > 0 {
		b.notef("left out %s below the header, from line %d: %q", count(n, "line"), l.Between[0].Line, new(Error).quoting(firstText(l.Between[0])).Text)
	}
	t := &tableReader[T]{builder: b, layout: l, numbers: numbers, keys: make([][]string, len(l.Keys))}
	b.settle = t.settleLabels
	if b.opts.Transpose {
		b.holdWhole()
	}
	for row := range b.aboveFootnotes(r, l.End, l.FirstLine) {
		if row.Line < l.FirstLine || t.isBlank(row) {
			r.text.skip()
		} else if err := t.addRow(row); err != nil {
			return 0, err
		}
	}
	if err := r.err(); err != nil {
		return 0, err
	}
	if t.summaries > 0 {
		b.notef("left out %s of reads that HTSeq or STAR could not assign", count(t.summaries, "row"))
	}
	return b.rows + t.summaries, numbers.finish(&b.source)
}

// isBlank reports whether r is a blank line. A full line of empty cells counts as
// a row if it can be one with nothing observed, or later rows would shift.
func (t *tableReader[T]) isBlank(r layout.Record) bool {
	l := t.layout
	unobserved := t.opts.allowsGaps() && len(l.Keys) == 0 && len(r.Cells) >= l.End && (len(r.Cells) > 1 || r.Cells[0].Quoted)
	return !unobserved && r.IsBlank()
}

func (t *tableReader[T]) addRow(r layout.Record) *Error {
	l := t.layout
	if len(r.Cells) < l.End {
		return widthError(r, l.End)
	}
	if slices.ContainsFunc(r.Cells[:l.Start], layout.Cell.Filled) || slices.ContainsFunc(r.Cells[l.End:], layout.Cell.Filled) {
		return widthError(r, l.Width())
	}
	if len(l.Keys) > 0 && layout.IsSummary(r.Cells[l.Keys[0]].Text) {
		t.summaries++
		return nil
	}
	i := t.rows
	t.allowance -= lineCost
	if err := t.setShape(int64(i)+1, int64(len(l.Values))); err != nil {
		return err.at(r.Line, 0)
	}
	for n, k := range l.Keys {
		key, err := t.keepLabel(r.Cells[k].Text)
		if err != nil {
			return err
		}
		t.keys[n] = append(t.keys[n], unguard(key))
	}
	for j, k := range l.Values {
		v, err := t.numbers.parse(r, k)
		if err != nil {
			return t.suggest(err, r)
		}
		if err := t.add(i, j, v); err != nil {
			return blame(r, k, err)
		}
	}
	return nil
}

// suggest adds to err the options under which text could stand where a
// number was expected.
func (t *tableReader[T]) suggest(err *Error, r layout.Record) *Error {
	l := t.layout
	switch {
	case err.Kind != ErrMalformed || len(err.Options) > 0:
		return err
	case t.source.Delimiter != "" && hidesNumbers(r.Cells[err.Column-1]):
		return err.see("Delimiter")
	}
	if t.rows == 1 && l.Names == nil {
		err.see("Header")
	}
	if err.Column == l.Start+1 && len(l.Values) > 1 {
		err.see("Labels")
	} else if slices.Contains(l.Wordy, err.Column-1) && len(l.Wordy) < len(l.Values) {
		err.see("Drop", "LabelColumns")
	}
	return err
}

// hidesNumbers reports whether another delimiter would split c into numbers.
func hidesNumbers(c layout.Cell) bool {
	last := bytes.LastIndexFunc(c.Text, func(r rune) bool {
		return r < '0' && r != '.' && r != '-' && r != '+' && r != '%' || r == ':' || r == ';' || r > 'z'
	})
	if last < 0 {
		return false
	}
	delimiter, _ := utf8.DecodeRune(c.Text[last:])
	parts := bytes.FieldsFunc(c.Text, func(r rune) bool { return r == delimiter || unicode.IsSpace(r) })
	isText := func(part []byte) bool { return layout.Cell{Text: part}.Kind() == layout.Text }
	return !c.Quoted && len(parts) > 1 && !slices.ContainsFunc(parts[1:], isText)
}

func widthError(r layout.Record, width int) *Error {
	err := errorf(ErrMalformed, "the line has %s where others have %d", count(len(r.Cells), "cell"), width).at(r.Line, 0).quoting(r.Cells[0].Text)
	if len(r.Cells) > 1 && slices.ContainsFunc(r.Cells, hidesNumbers) {
		err.see("Delimiter")
	}
	return err
}
