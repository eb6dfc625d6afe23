package matio

import (
	"bytes"
	"cmp"

	"github.com/go-nmf/nmf/mat/matio/internal/layout"
	"github.com/go-nmf/nmf/mat/matio/internal/number"
)

// gctFields splits one of the first two lines, which a spreadsheet may have padded.
func gctFields(line []byte) [][]byte {
	return bytes.FieldsFunc(line[:min(len(line), 100)], func(r rune) bool { return r == ' ' || r == '\t' || r == ',' || r == ';' || r == '"' })
}

// gctSizes returns the numbers on the second line of a GCT file: its rows and columns and,
// in version 1.3, the fields that describe each. It returns nil for any other file.
func gctSizes(head [][]byte) (sizes []int64) {
	if len(head) < 2 {
		return nil
	}
	version := gctFields(head[0])
	if len(version) != 1 || string(version[0]) != "#1.2" && string(version[0]) != "#1.3" {
		return nil
	}
	for _, field := range gctFields(head[1]) {
		size, ok := number.Digits(field)
		if !ok {
			return nil
		}
		sizes = append(sizes, size)
	}
	switch len(sizes) {
	case 2:
		return append(sizes, 1, 0) // a description of each row
	case 4:
		return sizes
	}
	return nil
}

func (b *builder[T]) readGCT(text *lines) error {
	sizes := gctSizes(text.peek())
	if err := b.admit("gct"); err != nil {
		return err
	}
	rows, cols, rowFields, colFields := sizes[0], sizes[1], sizes[2], sizes[3]
	if cols == 0 || cols+rowFields >= maxCells {
		return errorf(ErrMalformed, "a GCT file cannot have %d columns", cols+rowFields).at(2, 0)
	}
	if head := text.peek(); len(head) > 2 && bytes.IndexByte(head[2], '\t') >= 0 { // else a spreadsheet has saved it as CSV
		b.opts.Delimiter = cmp.Or(b.opts.Delimiter, "\t")
	}
	opts := b.layoutOptions(text)
	r := newRecords(text, opts.Delimiter)
	r.quoting = maybeQuoted // descriptions have stray quotes however the rest is written
	r.declared = int(1 + rowFields + cols)
	for range 3 { // the version, the sizes and the header
		if !r.next() {
			return cmp.Or(r.err(), text.endedEarly("before its header"))
		}
	}
	l, problem := layout.Declared(r.Record, 1+int(rowFields), int(cols), opts)
	if problem != nil {
		return fromProblem(problem)
	}
	r.declared = len(r.Cells) // with any padding
	for range colFields {
		if !r.next() {
			return cmp.Or(r.err(), text.endedEarly("within the description of its columns"))
		}
		text.skip()
	}
	if colFields > 0 {
		b.notef("set aside %s about the columns", count(int(colFields), "line"))
	}
	numbers := newDecimals[T](b.opts.Decimal, opts.Delimiter)
	met, err := b.readRows(r, l, numbers)
	if err == nil && int64(met) != rows {
		return errorf(ErrMalformed, "the file has %s where %d are announced", count(met, "row"), rows).at(2, 0)
	}
	return err
}
