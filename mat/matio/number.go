package matio

import (
	"bytes"
	"errors"
	"math"
	"strconv"

	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio/internal/number"
)

// parseNumber parses a number with a decimal point, or a missing value as NaN.
func parseNumber[T mat.Float](text []byte) (T, *Error) {
	if v, ok := number.Fraction[T](text); ok {
		return v, nil
	}
	if number.IsMissing(text) {
		return T(math.NaN()), nil
	}
	v, err := number.Parse(text, number.BitSize[T]())
	switch {
	case err == nil && (v != 0 || !hasNonzeroDigit(text)):
		return T(v), nil
	case err == nil || errors.Is(err, strconv.ErrRange):
		return 0, rangeError[T]().quoting(text)
	}
	return 0, errorf(ErrMalformed, "not a number").quoting(text)
}

// hasNonzeroDigit tells a number that underflowed from a true zero.
func hasNonzeroDigit(number []byte) bool {
	rest := bytes.TrimLeft(number, "+-0.")
	return len(rest) > 0 && '1' <= rest[0] && rest[0] <= '9'
}
