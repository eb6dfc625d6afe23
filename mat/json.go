package mat

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/go-nmf/nmf/internal/kernel"
)

// This file does without encoding/json, so that a program that uses no JSON links none.

// MarshalJSON writes {"rows":m,"cols":n,"data":[…]}, with the entries by rows. Each comes back
// equal. NaN, which marks a missing entry, is written as null. An infinite entry is an error.
func (d Dense[T]) MarshalJSON() ([]byte, error) {
	text := fmt.Appendf(nil, `{"rows":%d,"cols":%d,"data":`, d.rows, d.cols)
	text, err := appendFloats(text, d.Clone().data)
	return append(text, '}'), err
}

// UnmarshalJSON reads what [Dense.MarshalJSON] writes.
func (d *Dense[T]) UnmarshalJSON(text []byte) error {
	o := parseObject(text, "rows", "cols", "data")
	if o == nil {
		return nil
	}
	rows, cols, data := o.size("rows"), o.size("cols"), floatsOf[T](o, "data")
	if o.err != nil {
		return o.err
	}
	if int64(rows)*int64(cols) != int64(len(data)) {
		return fmt.Errorf("mat: JSON: %d entries do not make a %d×%d matrix", len(data), rows, cols)
	}
	*d = *NewDense(rows, cols, data)
	return nil
}

// MarshalJSON writes {"rows":m,"cols":n,"row_ptr":[…],"col_idx":[…],"values":[…]}, which are
// the arguments of [NewCSR]. The values are as in [Dense.MarshalJSON].
func (s CSR[T]) MarshalJSON() ([]byte, error) {
	if s.rowPtr == nil { // the zero value
		s.rowPtr = []int{0}
	}
	text := fmt.Appendf(nil, `{"rows":%d,"cols":%d,"row_ptr":`, s.rows, s.cols)
	text = append(appendIndices(text, s.rowPtr), `,"col_idx":`...)
	text = append(appendIndices(text, s.colIdx), `,"values":`...)
	text, err := appendFloats(text, s.values)
	return append(text, '}'), err
}

// UnmarshalJSON reads what [CSR.MarshalJSON] writes.
func (s *CSR[T]) UnmarshalJSON(text []byte) error {
	o := parseObject(text, "rows", "cols", "row_ptr", "col_idx", "values")
	if o == nil {
		return nil
	}
	rows, cols, values := o.size("rows"), o.size("cols"), floatsOf[T](o, "values")
	rowPtr, colIdx := indicesOf[int](o, "row_ptr"), indicesOf[int32](o, "col_idx")
	if o.err != nil {
		return o.err
	}
	read, err := NewCSR(rows, cols, rowPtr, colIdx, values)
	if err == nil {
		*s = *read
	}
	return err
}

func appendIndices[I int | int32](text []byte, indices []I) []byte {
	text = append(text, '[')
	for k, index := range indices {
		if k > 0 {
			text = append(text, ',')
		}
		text = strconv.AppendInt(text, int64(index), 10)
	}
	return append(text, ']')
}

func appendFloats[T Float](text []byte, values []T) ([]byte, error) {
	text = append(text, '[')
	for k, value := range values {
		if k > 0 {
			text = append(text, ',')
		}
		switch v := float64(value); {
		case math.IsInf(v, 0):
			return nil, errors.New("mat: JSON cannot hold an infinite entry")
		case math.IsNaN(v):
			text = append(text, "null"...)
		default:
			text = strconv.AppendFloat(text, v, 'g', -1, kernel.ByPrecision[T](32, 64))
		}
	}
	return append(text, ']'), nil
}

// An object is a JSON object whose values are numbers, or lists of them. It keeps its first error.
type object struct {
	items map[string]string // by key: the number, or what stands between the brackets
	err   error
}

// parseObject reads one that has exactly the given keys. It returns nil for null, and for the {}
// that stands for a matrix in the JSON of earlier releases. Those leave a matrix as it is.
func parseObject(text []byte, keys ...string) *object {
	o := &object{items: map[string]string{}}
	rest := strings.TrimSpace(string(text))
	if rest == "null" {
		return nil
	}
	rest, opens := strings.CutPrefix(rest, "{")
	rest, closes := strings.CutSuffix(rest, "}")
	if opens && closes && strings.TrimSpace(rest) == "" {
		return nil
	}
	for opens && closes && strings.TrimSpace(rest) != "" {
		var key, value string
		key, rest, _ = strings.Cut(rest, ":")
		if list, isList := strings.CutPrefix(strings.TrimSpace(rest), "["); isList {
			value, rest, _ = strings.Cut(list, "]")
			_, rest, _ = strings.Cut(rest, ",")
		} else {
			value, rest, _ = strings.Cut(rest, ",")
		}
		o.items[strings.Trim(key, "\" \t\r\n")] = strings.TrimSpace(value)
	}
	for _, key := range keys {
		if _, found := o.items[key]; !found || len(o.items) != len(keys) {
			o.err = fmt.Errorf("mat: JSON: want an object with the keys %q", keys)
		}
	}
	return o
}

// numbersOf parses each item under a key.
func numbersOf[N any](o *object, key string, parse func(string) (N, bool)) []N {
	numbers := []N{}
	if o.err != nil || o.items[key] == "" {
		return numbers
	}
	for item := range strings.SplitSeq(o.items[key], ",") {
		number, ok := parse(strings.TrimSpace(item))
		if !ok {
			o.err = fmt.Errorf("mat: JSON: %s cannot hold %.40q", key, item)
			return nil
		}
		numbers = append(numbers, number)
	}
	return numbers
}

func floatsOf[T Float](o *object, key string) []T {
	return numbersOf(o, key, func(item string) (T, bool) {
		if item == "null" {
			return T(math.NaN()), true
		}
		v, err := strconv.ParseFloat(item, kernel.ByPrecision[T](32, 64))
		return T(v), err == nil
	})
}

func indicesOf[I int | int32](o *object, key string) []I {
	return numbersOf(o, key, func(item string) (I, bool) {
		index, err := strconv.Atoi(item)
		return I(index), err == nil && index >= 0 && int(I(index)) == index
	})
}

func (o *object) size(key string) int {
	sizes := indicesOf[int32](o, key)
	if len(sizes) == 1 {
		return int(sizes[0])
	}
	if o.err == nil {
		o.err = fmt.Errorf("mat: JSON: %s must be one number", key)
	}
	return 0
}
