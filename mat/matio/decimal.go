package matio

import (
	"bytes"
	"cmp"
	"strings"

	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio/internal/layout"
	"github.com/go-nmf/nmf/mat/matio/internal/number"
)

// decimals parses the numbers of delimited text, learning the decimal mark
// from the first number that can be read in only one way.
type decimals[T mat.Float] struct {
	mark      byte // '.' or ',', or 0 while unknown
	given     bool // by the caller, which permits thousands separators
	delimiter string
	typed     bool // as in a workbook, only quoted cells are text, and the others have a point

	doubt     *Error // the first number whose mark might separate thousands
	doubtMark byte
	scratch   []byte
}

func newDecimals[T mat.Float](given, delimiter string) *decimals[T] {
	d := &decimals[T]{given: given != "", delimiter: delimiter}
	if d.given {
		d.mark = given[0]
	}
	return d
}

// preview learns the mark from the first rows, if they have quoted numbers, so that "1,234"
// has its one reading wherever the number that settles it stands.
func (d *decimals[T]) preview(sample []layout.Record, firstLine int, columns []int) {
	trial, quoted := *d, false
	for _, r := range sample {
		for _, k := range columns {
			if r.Line >= firstLine && k < len(r.Cells) && trial.mark == 0 && (r.Cells[k].Quoted || !d.typed) {
				trial.learn(r, k)
				quoted = quoted || r.Cells[k].Quoted
			}
		}
	}
	if quoted {
		d.mark = trial.mark
	}
}

// groupsThousands reports whether the other mark in c can only separate thousands: the
// decimal mark is known, and c is quoted or says so itself.
func (d *decimals[T]) groupsThousands(c layout.Cell) bool {
	groups, rest := number.CutGroups(bytes.TrimLeft(c.Text, "+-"), d.mark)
	other := number.OtherMark(d.mark)
	return d.mark != 0 && bytes.IndexByte(rest, other) < 0 && (c.Quoted || len(rest) > 0 || bytes.Count(groups, []byte{other}) > 1)
}

// parse returns the number in cell k of r, or NaN if the value is missing.
func (d *decimals[T]) parse(r layout.Record, k int) (T, *Error) {
	text := r.Cells[k].Text
	if n, ok := number.Digits(text); ok {
		return number.Nearest[T](uint64(n)), nil
	}
	if d.typed && !r.Cells[k].Quoted {
		v, err := parseNumber[T](text)
		if err != nil {
			return 0, blame(r, k, err)
		}
		return v, nil
	}
	if d.mark == 0 {
		d.learn(r, k)
	}
	mark := cmp.Or(d.mark, d.doubtMark, '.')
	mayGroup := d.given || d.typed && d.mark == 0
	if bytes.IndexByte(text, number.OtherMark(mark)) >= 0 && !mayGroup && !d.groupsThousands(r.Cells[k]) && r.Cells[k].Kind() == layout.Number {
		return 0, blame(r, k, errorf(ErrAmbiguous, "numbers are written with both points and commas").see("Decimal"))
	}
	if mark == '.' {
		if v, err := parseNumber[T](text); err == nil {
			return v, nil
		}
	}
	d.scratch = number.WithPoint(d.scratch[:0], text, mark)
	v, err := parseNumber[T](d.scratch)
	if err != nil {
		if err.Kind == ErrMalformed && r.Cells[k].Kind() == layout.Number {
			err.see("Decimal")
		}
		return 0, blame(r, k, err)
	}
	return v, nil
}

func (d *decimals[T]) learn(r layout.Record, k int) {
	text := r.Cells[k].Text
	at := bytes.LastIndexAny(text, ".,")
	if at < 0 {
		return
	}
	mark := text[at]
	_, rest := number.CutGroups(bytes.TrimLeft(text, "+-"), number.OtherMark(mark))
	mayGroup := len(rest) == 0 && (mark == ',' || d.delimiter == ";" || d.delimiter == "\t")
	switch {
	case len(rest) == 0 && bytes.Count(text, []byte{mark}) > 1: // as in 1,234,567
		d.mark = number.OtherMark(mark)
	case !mayGroup:
		d.mark = mark
	case d.doubt == nil:
		d.doubtMark = mark
		if d.typed { // a workbook's own mark is the likelier
			d.doubtMark = '.'
		}
		d.doubt = blame(r, k, errorf(ErrAmbiguous, "%q may mark decimals or thousands", mark).see("Decimal"))
	}
}

// finish records the decimal mark, unless the file left it in doubt. Semicolons
// come from places where 1.234 is a whole number; tabs only now and then do.
func (d *decimals[T]) finish(s *Source) error {
	switch {
	case d.mark == 0 && d.doubtMark == '.' && d.delimiter == "\t":
		d.doubt.Reason = "the point was read as a decimal mark, but may separate thousands"
		if strings.Contains(d.doubt.Text, ",") {
			d.doubt.Reason = "the comma was read as separating thousands, but may be a decimal mark"
		}
		s.Decimal, s.Warnings = ".", append(s.Warnings, d.doubt)
	case d.doubt != nil && d.doubtMark != d.mark:
		return d.doubt
	case d.mark != 0:
		s.Decimal = string(rune(d.mark))
	}
	return nil
}
