package matio

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/go-nmf/nmf/mat"
)

// decimals parses the numbers of delimited text, learning the decimal mark
// from the first number that can be read in only one way.
type decimals[T mat.Float] struct {
	mark      byte // '.' or ',', or 0 while unknown
	given     bool // by the caller, which permits thousands separators
	delimiter string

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

// parse returns the number in cell k of r, or NaN if the value is missing.
func (d *decimals[T]) parse(r record, k int) (T, *Error) {
	text := r.cells[k].text
	if n, ok := parseDigits(text); ok {
		return nearest[T](uint64(n)), nil
	}
	if d.mark == 0 {
		d.learn(r, k)
	}
	mark := cmp.Or(d.mark, d.doubtMark, '.')
	if bytes.IndexByte(text, otherMark(mark)) >= 0 && !d.given && kindOf(text) == numberCell {
		return 0, r.blame(k, errorf(ErrAmbiguous, "numbers are written with both points and commas").see("Decimal"))
	}
	if mark == '.' {
		if v, err := parseNumber[T](text); err == nil {
			return v, nil
		}
	}
	d.scratch = withPoint(d.scratch[:0], text, mark)
	v, err := parseNumber[T](d.scratch)
	if err != nil {
		if err.Kind == ErrMalformed && kindOf(text) == numberCell {
			err.see("Decimal")
		}
		return 0, r.blame(k, err)
	}
	return v, nil
}

func (d *decimals[T]) learn(r record, k int) {
	text := r.cells[k].text
	at := bytes.LastIndexAny(text, ".,")
	if at < 0 {
		return
	}
	mark := text[at]
	_, rest := cutGroups(bytes.TrimLeft(text, "+-"), otherMark(mark))
	mayGroup := len(rest) == 0 && (mark == ',' || d.delimiter == ";" || d.delimiter == "\t")
	switch {
	case !mayGroup:
		d.mark = mark
	case d.doubt == nil:
		d.doubtMark = mark
		d.doubt = r.blame(k, errorf(ErrAmbiguous, "%q may mark decimals or thousands", mark).see("Decimal"))
	}
}

// finish records the decimal mark, unless the file left it in doubt. Semicolons
// come from places where 1.234 is a whole number; tabs only now and then do.
func (d *decimals[T]) finish(s *Source) error {
	switch {
	case d.mark == 0 && d.doubtMark == '.' && d.delimiter == "\t":
		d.doubt.Reason = "the point was read as a decimal mark, but may separate thousands"
		s.Decimal, s.Warnings = ".", append(s.Warnings, d.doubt)
	case d.doubt != nil && d.doubtMark != d.mark:
		return d.doubt
	case d.mark != 0:
		s.Decimal = string(rune(d.mark))
	}
	return nil
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

// withPoint appends text, a number with the given decimal mark, with a point
// for that mark and without thousands separators. A misplaced mark is made
// into something that does not parse.
func withPoint(number, text []byte, mark byte) []byte {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		number, text = append(number, text[0]), text[1:]
	}
	groups, rest := cutGroups(text, mark)
	for _, c := range groups {
		if isDigit(c) {
			number = append(number, c)
		}
	}
	for _, c := range rest {
		switch c {
		case mark:
			c = '.'
		case otherMark(mark):
			c = ','
		}
		number = append(number, c)
	}
	return number
}

// cutGroups cuts off a leading whole number in groups of three, like 1,234,567.
// The separator is the mark that is not the decimal one, an apostrophe or a
// no-break space. An ordinary space is more likely to separate two numbers.
func cutGroups(text []byte, mark byte) (groups, rest []byte) {
	lead := leadingDigits(text)
	if lead < 1 || lead > 3 || text[0] == '0' {
		return nil, text
	}
	separators := []string{string(rune(otherMark(mark))), "'", "’", "\u00a0", "\u202f", "\xa0"}
	for rest = text[lead:]; ; {
		k := slices.IndexFunc(separators, func(s string) bool { return bytes.HasPrefix(rest, []byte(s)) })
		if k < 0 || leadingDigits(rest[len(separators[k]):]) != 3 {
			return text[:len(text)-len(rest)], rest
		}
		rest = rest[len(separators[k])+3:]
	}
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func leadingDigits(text []byte) (n int) {
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}
