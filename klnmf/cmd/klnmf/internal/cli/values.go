package cli

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/go-nmf/nmf/mat/matio"
)

// The library reads zero as "the default", so the flags for which zero would be
// a real request refuse it.

// Into adapts a parser to [flag.Func].
func Into[V any](p *V, parse func(string) (V, error)) func(string) error {
	return func(s string) (err error) {
		*p, err = parse(s)
		return err
	}
}

// ParseCount reads a whole number from 1 up.
func ParseCount(s string) (int, error) {
	n, err := strconv.Atoi(s)
	if err != nil || n < 1 {
		return 0, errors.New("want a whole number from 1 up")
	}
	return n, nil
}

// ParseNonnegative reads a decimal number or a fraction, such as 10/3.
func ParseNonnegative(s string) (float64, error) {
	top, bottom, isFraction := strings.Cut(s, "/")
	if !isFraction {
		bottom = "1"
	}
	a, errA := strconv.ParseFloat(top, 64)
	b, errB := strconv.ParseFloat(bottom, 64)
	if v := a / b; errA == nil && errB == nil && v >= 0 && v <= math.MaxFloat64 {
		return v, nil
	}
	return 0, errors.New("want a number that is not negative, such as 0.5, 1e-6 or 10/3")
}

// ParsePositive is ParseNonnegative without zero.
func ParsePositive(s string) (float64, error) {
	v, err := ParseNonnegative(s)
	if err != nil || v == 0 {
		return 0, errors.New("want a number above zero, such as 0.5, 1e-6 or 10/3")
	}
	return v, nil
}

// ParseList reads numbers and ranges, such as 1-4,8, into increasing order.
func ParseList(s string) (list []int, err error) {
	const maxLength = 1 << 16
	for item := range strings.SplitSeq(s, ",") {
		from, to, isRange := strings.Cut(strings.TrimSpace(item), "-")
		if !isRange {
			to = from
		}
		first, errFirst := ParseCount(from)
		last, errLast := ParseCount(to)
		if errFirst != nil || errLast != nil || last < first {
			return nil, errors.New("want numbers from 1 up and rising ranges, such as 1-4,8")
		}
		if last-first >= maxLength-len(list) {
			return nil, fmt.Errorf("more than %d numbers", maxLength)
		}
		for k := range last - first + 1 {
			list = append(list, first+k)
		}
	}
	slices.Sort(list)
	return slices.Compact(list), nil
}

// ParseChoice reads the value of a switch.
func ParseChoice(s string) (matio.Choice, error) {
	switch strings.ToLower(s) {
	case "true", "yes":
		return matio.Yes, nil
	case "false", "no":
		return matio.No, nil
	}
	return matio.Auto, errors.New("want true or false")
}

// ParseText refuses the empty string that an unset shell variable leaves.
func ParseText(s string) (string, error) {
	if s == "" {
		return "", errors.New("it is empty")
	}
	return s, nil
}

// ByName sets one of the library's choices. Package flag names the flag and the value in an
// error, which leaves only the choices to add.
func ByName(choice encoding.TextUnmarshaler) func(string) error {
	return func(name string) error {
		err := choice.UnmarshalText([]byte(name))
		if err == nil {
			return nil
		}
		message := err.Error()
		return errors.New(message[max(0, strings.LastIndex(message, "want one of")):])
	}
}

// ParseNames reads a list of them.
func ParseNames(s string) ([]string, error) { return strings.Split(s, ","), nil }
