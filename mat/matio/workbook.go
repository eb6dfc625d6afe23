package matio

import (
	"archive/zip"
	"errors"
	"fmt"
	"slices"

	"github.com/go-nmf/nmf/mat/matio/internal/xlsx"
)

// readWorkbook reads a sheet as the table that it would be if saved with tabs.
func (b *builder[T]) readWorkbook(z *zip.Reader) error {
	if err := b.admit("xlsx"); err != nil {
		return err
	}
	sheet, err := xlsx.Open(z, b.opts.Sheet, b.room/2)
	if err != nil {
		return explainWorkbook(err)
	}
	if b.opts.Sheet == "" && len(sheet.Others) > 0 {
		b.warn(errorf(ErrAmbiguous, "only the sheet %q was read, not %q", sheet.Name, sheet.Others).see("Sheet"))
	}
	b.opts.Delimiter, b.encoding = "\t", utf8Name
	text := newLines(sheet)
	recordsOf := func(text *lines) *records { return &records{text: text, delimiter: []byte("\t"), quoting: wellQuoted} }
	sample, r := recordsOf(&lines{peeked: text.peek()}).sample(len(text.peek())), recordsOf(text)
	if err := text.err(); err != nil {
		return explainWorkbook(err)
	}
	s := &sheetReader[T]{builder: b, sheet: sheet, records: r, numbers: newDecimals[T](b.opts.Decimal, "\t")}
	s.numbers.typed = true
	s.setSample(sample)
	read := s.readTable
	if len(b.opts.Triplets) > 0 {
		read = s.readTriplets
	}
	if err = read(b.layoutOptions(text)); err == nil && b.rows == 0 {
		err = errorf(ErrMalformed, "it holds no data")
	}
	err = s.blameFormulas(err)
	if e := new(Error); errors.As(err, &e) {
		e.Reason = fmt.Sprintf("sheet %q: %s", sheet.Name, e.Reason)
		e.Options = slices.DeleteFunc(e.Options, func(option string) bool { return option == "Delimiter" })
		if len(sheet.Others) > 0 && b.rows <= 1 { // it may be a cover
			e.Reason += fmt.Sprintf("; the other sheets are %q", sheet.Others)
			e.see("Sheet")
		}
	}
	return explainWorkbook(err)
}

func explainWorkbook(err error) error {
	switch {
	case errors.Is(err, xlsx.ErrNoSheet):
		return errorf(ErrOption, "%v", err).see("Sheet")
	case errors.Is(err, xlsx.ErrTooLarge):
		return errorf(ErrTooLarge, "%v; save the sheet as CSV", err)
	}
	return err
}
