package matio

import (
	"bytes"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/go-nmf/nmf/internal/labels"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio/internal/layout"
)

// A tripletReader reads delimited text with one entry per line.
type tripletReader[T mat.Float] struct {
	*builder[T]
	layout  layout.Triplets
	numbers *decimals[T]
	sets    [2]labelSet // of the result's rows and columns
	order   labelOrder
}

func (b *builder[T]) readTriplets(text *lines) error {
	if err := b.admit("triplets"); err != nil {
		return err
	}
	opts := b.layoutOptions(text)
	b.source.Delimiter = opts.Delimiter
	sample := b.withoutFootnotes(sampleRecords(text.peek(), opts.Delimiter, 64))
	l, err := b.findTriplets(sample, opts)
	if err != nil {
		return err
	}
	return b.readListed(newRecords(text, opts.Delimiter), sample, l, newDecimals[T](b.opts.Decimal, opts.Delimiter))
}

func (b *builder[T]) findTriplets(sample []layout.Record, opts *layout.Options) (layout.Triplets, error) {
	if len(sample) == 0 {
		return layout.Triplets{}, errorf(ErrMalformed, "the file holds no data")
	}
	l, problem := layout.FindTriplets(sample, b.opts.Triplets, opts)
	if problem != nil {
		return l, fromProblem(problem)
	}
	return l, nil
}

func (b *builder[T]) readListed(r *records, sample []layout.Record, l layout.Triplets, numbers *decimals[T]) error {
	b.source.Header, b.source.TitleLines = l.Header, l.Titles
	if l.Doubt != nil {
		b.warn(fromProblem(l.Doubt))
	}
	if l.Values == nil {
		b.notef("each line is a pair that counts 1")
	}

	firstLine := sample[l.Titles].Line
	if l.Header {
		firstLine++
	}
	t := &tripletReader[T]{builder: b, layout: l, numbers: numbers}
	t.numbers.preview(sample, firstLine, l.Values)
	b.settle = t.sortLabels
	for entry := range b.aboveFootnotes(r, l.Width, firstLine) {
		if entry.Line < firstLine || entry.IsBlank() {
			r.text.skip()
		} else if err := t.addTriplet(entry); err != nil {
			return err
		}
	}
	if err := r.err(); err != nil {
		return err
	}
	return t.numbers.finish(&b.source)
}

func (t *tripletReader[T]) addTriplet(r layout.Record) *Error {
	l := t.layout
	if len(r.Cells) < l.Width || slices.ContainsFunc(r.Cells[l.Width:], layout.Cell.Filled) {
		return widthError(r, l.Width)
	}
	t.allowance -= lineCost
	row, col := oriented(t.opts.Transpose, l.Row, l.Col)
	if err := t.followOrder(r.Cells[row].Text); err != nil {
		return blame(r, row, err)
	}
	var at [2]int
	for side, k := range [2]int{row, col} {
		if !r.Cells[k].Filled() {
			return blame(r, k, errorf(ErrMalformed, "empty label"))
		}
		var known bool
		at[side], known = t.sets[side].indices[string(r.Cells[k].Text)]
		if !known {
			label, err := t.keepLabel(r.Cells[k].Text)
			if err != nil {
				return err
			}
			at[side] = t.sets[side].add(label)
		}
	}
	first := t.batches.first
	if err := t.setShape(oriented(t.opts.Transpose, int64(first+len(t.sets[0].labels)), int64(len(t.sets[1].labels)))); err != nil {
		return err.at(r.Line, 0)
	}
	v, from := T(1), l.Col
	if l.Values != nil {
		var err *Error
		from = l.Values[0]
		if v, err = t.numbers.parse(r, from); err != nil {
			return err
		}
	}
	i, j := oriented(t.opts.Transpose, first+at[0], at[1])
	if err := t.add(i, j, v); err != nil {
		return blame(r, from, err)
	}
	return nil
}

// followOrder lets a batch end before a new row label, as long as those come sorted.
func (t *tripletReader[T]) followOrder(label []byte) *Error {
	switch {
	case !t.batches.flowing() || bytes.Equal(label, t.order.last):
		return nil
	case !t.order.accepts(label, t.encoding == windowsName || !utf8.Valid(label)):
		return t.holdWhole()
	}
	return t.beginRow(t.batches.first + len(t.sets[0].labels))
}

func (t *tripletReader[T]) sortLabels(int) error {
	if err := t.decodeLabels(t.sets[0].labels, t.sets[1].labels); err != nil {
		return err
	}
	rows := t.sets[0].labels
	if !t.batches.flowing() { // else they came in order, and a batch's own may all be integers where the file's are not
		rows, t.renumber[0] = labels.Sort(rows)
	}
	var cols []string
	cols, t.renumber[1] = labels.Sort(t.sets[1].labels)
	t.labels[0], t.labels[1] = oriented(t.opts.Transpose, rows, cols)
	t.sets = [2]labelSet{}
	return nil
}

// A labelOrder checks that labels come in the order that [labels.Sort] gives.
type labelOrder struct {
	last, lastText            []byte // as in the file, and in UTF-8
	lastValue                 int64
	text, badValues, badBytes bool // some label is no integer; they do not rise by value; by bytes
}

// accepts takes the next label. Windows-1252 does not order its letters as UTF-8 does.
func (o *labelOrder) accepts(label []byte, legacy bool) bool {
	text := label
	if legacy {
		text = []byte(fromWindows1252(string(label)))
	}
	value, err := strconv.ParseInt(string(label), 10, 64)
	o.text = o.text || err != nil
	if o.last != nil {
		o.badValues, o.badBytes = o.badValues || value <= o.lastValue, o.badBytes || bytes.Compare(text, o.lastText) < 0
	}
	o.last, o.lastText, o.lastValue = append(o.last[:0], label...), append(o.lastText[:0], text...), value
	return o.text && !o.badBytes || !o.text && !o.badValues
}
