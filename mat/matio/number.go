package matio

import (
	"bytes"
	"errors"
	"math"
	"strconv"

	"github.com/go-nmf/nmf/mat"
)

// bitSize returns 32 or 64, the width of T.
func bitSize[T mat.Float]() int {
	if _, ok := any(T(0)).(float32); ok {
		return 32
	}
	return 64
}

// parseDigits parses a whole number that is sure to fit in an int64.
func parseDigits(text []byte) (n int64, ok bool) {
	digits, rest := foldDigits(0, text)
	return int64(digits), len(rest) == 0 && 0 < len(text) && len(text) <= 18
}

// parseNumber parses a number with a decimal point, or a missing value as NaN.
func parseNumber[T mat.Float](text []byte) (T, *Error) {
	if v, ok := parseFraction[T](text); ok {
		return v, nil
	}
	v, err := strconv.ParseFloat(string(text), bitSize[T]())
	switch {
	case err == nil && (v != 0 || !hasNonzeroDigit(text)):
		return T(v), nil
	case err == nil || errors.Is(err, strconv.ErrRange):
		return 0, rangeError[T]().quoting(text)
	case isMissing(text):
		return T(math.NaN()), nil
	}
	return 0, errorf(ErrMalformed, "not a number").quoting(text)
}

func rangeError[T mat.Float]() *Error {
	return errorf(ErrValue, "value out of the range of float%d", bitSize[T]())
}

// hasNonzeroDigit tells a number that underflowed from a true zero.
func hasNonzeroDigit(number []byte) bool {
	rest := bytes.TrimLeft(number, "+-0.")
	return len(rest) > 0 && '1' <= rest[0] && rest[0] <= '9'
}

func isMissing(text []byte) bool {
	if len(text) > 4 {
		return false
	}
	switch string(bytes.ToLower(text)) {
	case "", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none":
		return true
	}
	return false
}
