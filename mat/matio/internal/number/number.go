// Package number knows the ways in which files spell numbers.
package number

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/go-nmf/nmf/mat"
)

// BitSize returns 32 or 64, the width of T.
func BitSize[T mat.Float]() int {
	if _, ok := any(T(0)).(float32); ok {
		return 32
	}
	return 64
}

// Digits parses a whole number that is sure to fit in an int64.
func Digits(text []byte) (n int64, ok bool) {
	digits, rest := FoldDigits(0, text)
	return int64(digits), len(rest) == 0 && 0 < len(text) && len(text) <= 18
}

// IsMissing reports whether text stands for a missing value.
func IsMissing(text []byte) bool {
	if len(text) > 4 {
		return false
	}
	var lower [4]byte // which spares a file of gaps as many allocations
	for k, c := range text {
		lower[k] = c
		if 'A' <= c && c <= 'Z' {
			lower[k] += 'a' - 'A'
		}
	}
	switch string(lower[:len(text)]) {
	case "", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none":
		return true
	}
	return false
}

// Guess parses text under whichever decimal mark suits it, trying the point first.
func Guess(text []byte) (v float64, ok bool) { return GuessAmong(text, ".,") }

// GuessAmong parses text under the first of the given decimal marks that suits it.
func GuessAmong(text []byte, marks string) (v float64, ok bool) {
	if v, ok := Fraction[float64](text); ok && marks[0] == '.' {
		return v, true
	}
	if len(text) == 0 || len(text) > 400 || text[0] > '9' && !strings.Contains("iInN", string(text[:1])) { // which spares a word or a line two errors
		return 0, false
	}
	var room [32]byte
	for _, mark := range []byte(marks) {
		if v, err := Parse(WithPoint(room[:0], text, mark), 64); err == nil || errors.Is(err, strconv.ErrRange) {
			return v, true
		}
	}
	return 0, false
}

// Parse is [strconv.ParseFloat], with Fortran's exponents too.
func Parse(text []byte, bitSize int) (float64, error) {
	v, err := strconv.ParseFloat(string(text), bitSize)
	if errors.Is(err, strconv.ErrSyntax) {
		return strconv.ParseFloat(withoutFortran(text), bitSize)
	}
	return v, err
}

// withoutFortran returns text with the exponent of 1.5D+00 or 0.1-105 spelt as others
// spell it. That takes a point or a sign, since 1D66 is more likely a name.
func withoutFortran(text []byte) string {
	at := bytes.LastIndexAny(text, "dD")
	if at > 0 && bytes.ContainsAny(text[1:], ".+-") {
		return string(text[:at]) + "e" + string(text[at+1:])
	}
	// Three digits of exponent leave no room for the letter.
	at = len(text) - len("-105")
	if at > 2 && text[1] == '.' && isDigit(text[at-1]) && (text[at] == '-' || text[at] == '+') && text[at+1] != '0' {
		return string(text[:at]) + "e" + string(text[at:])
	}
	return string(text)
}

// OtherMark returns a comma for a point, and a point for a comma.
func OtherMark(mark byte) byte { return '.' + ',' - mark }

// WithPoint appends text, a number with the given decimal mark, with a point
// for that mark and without thousands separators. A misplaced mark is made
// into something that does not parse.
func WithPoint(number, text []byte, mark byte) []byte {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		number, text = append(number, text[0]), text[1:]
	}
	groups, rest := CutGroups(text, mark)
	for _, c := range groups {
		if isDigit(c) {
			number = append(number, c)
		}
	}
	for _, c := range rest {
		switch c {
		case mark:
			c = '.'
		case OtherMark(mark):
			c = ','
		}
		number = append(number, c)
	}
	return number
}

// CutGroups cuts off a leading whole number in groups of three, like 1,234,567.
// The separator is the mark that is not the decimal one, an apostrophe or a
// no-break space. An ordinary space is more likely to separate two numbers.
func CutGroups(text []byte, mark byte) (groups, rest []byte) {
	lead := LeadingDigits(text)
	if lead < 1 || lead > 3 || text[0] == '0' {
		return nil, text
	}
	separators := []string{string(rune(OtherMark(mark))), "'", "’", "\u00a0", "\u202f", "\xa0"}
	for rest = text[lead:]; ; {
		k := slices.IndexFunc(separators, func(s string) bool { return bytes.HasPrefix(rest, []byte(s)) })
		if k < 0 || LeadingDigits(rest[len(separators[k]):]) != 3 {
			return text[:len(text)-len(rest)], rest
		}
		rest = rest[len(separators[k])+3:]
	}
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// LeadingDigits returns how many digits text begins with.
func LeadingDigits(text []byte) (n int) {
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}
