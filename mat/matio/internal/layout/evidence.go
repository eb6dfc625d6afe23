package layout

import (
	"bytes"
	"math"
	"slices"

	"github.com/go-nmf/nmf/mat/matio/internal/number"
)

// evidence describes the numbers along an edge of a table, against the rest of it.
type evidence struct {
	n, others  int  // how many numbers there are, and how many lines lie beside them
	top, inner bool // they are the first line; a column other than the first
	title      title

	loneCorner   bool // they are the first line, beside a text that is unlike the labels below it
	completesKey bool // the columns before it do not tell the rows apart

	quoted          bool // and the rest are not
	whole, distinct bool
	calendar        bool // years, or dates such as 20200131
	apart, remote   bool // all over twice the rest, or 100 times

	// A table of multiples or of smooth curves has these patterns everywhere, so without
	// another clue they count only if one of the next two lines lacks them.
	even, ordered, rising bool
}

// glimpse is how many lines, and how much of each, stand for the rest of a table.
const glimpse = 100

// weigh compares the edge with the lines that run beside it, the nearest first.
func weigh(edge []Cell, beside [][]Cell, t title) evidence {
	values := numbers(edge)
	e := evidence{n: len(values), others: len(beside), title: t}
	if e.n == 0 {
		return e
	}
	e.quoted = len(beside) > 0 && !slices.ContainsFunc(edge, func(c Cell) bool { return !c.Quoted || needsQuotes(c) })
	e.whole = !slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) })
	e.distinct = e.n > 1 && len(slices.Compact(slices.Sorted(slices.Values(values)))) == e.n
	e.calendar = e.whole && !slices.ContainsFunc(values, func(v float64) bool { return !isDate(v) })
	e.ordered, e.even = direction(values) != 0, evenlySpaced(values)

	largest := 0.0
	sharedOrder, sharedSteps := len(beside) > 0, len(beside) > 0
	for k, line := range beside {
		if k < 2 {
			other := numbers(line)
			sharedOrder = sharedOrder && direction(other) == direction(values)
			sharedSteps = sharedSteps && sharedOrder && evenlySpaced(other)
			e.quoted = e.quoted && slices.ContainsFunc(line, func(c Cell) bool { return !c.Quoted })
		}
		for _, v := range numbers(line[:min(len(line), glimpse)]) {
			largest = max(largest, v)
		}
	}
	if least := slices.Min(values); largest > 0 {
		e.apart, e.remote = least > 2*largest, least > 100*largest
	}
	if !e.apart && t < timeTitle {
		e.ordered, e.even = e.ordered && !sharedOrder, e.even && !sharedSteps
	}
	e.rising = e.ordered && direction(values) > 0
	return e
}

func needsQuotes(c Cell) bool { return bytes.ContainsAny(c.Text, ", ") }

// numbers returns those among the cells. If one needs a decimal comma, then 10,025 beside it has one too.
func numbers(cells []Cell) (values []float64) {
	needsComma := func(c Cell) bool {
		if bytes.IndexByte(c.Text, ',') < 0 {
			return false
		}
		_, withPoint := number.GuessAmong(c.Text, ".")
		return !withPoint && c.Kind() == Number
	}
	marks := ".,"
	if slices.ContainsFunc(cells, needsComma) {
		marks = ",."
	}
	for _, c := range cells {
		if v, ok := number.GuessAmong(c.Text, marks); ok && v == v {
			values = append(values, v)
		}
	}
	return values
}

// direction is 1 if the values strictly rise, −1 if they strictly fall, and otherwise 0.
func direction(values []float64) float64 {
	if len(values) < 2 {
		return 0
	}
	sign := math.Copysign(1, values[1]-values[0])
	for k, v := range values[1:] {
		if !(sign*(v-values[k]) > 0) {
			return 0
		}
	}
	return sign
}

// evenlySpaced reports whether three quarters of the steps are like the step before. The
// more values there are, the less alike they need be: that allows for rounding, gaps and
// logarithmic axes, and still tells an axis from sorted data.
func evenlySpaced(values []float64) bool {
	if len(values) < 3 || direction(values) == 0 {
		return false
	}
	pairs, alike := len(values)-2, 0
	slack := min(0.5, 0.03*float64(pairs))
	for k := range pairs {
		before, step := math.Abs(values[k+1]-values[k]), math.Abs(values[k+2]-values[k+1])
		if math.Abs(step-before) <= slack*max(step, before) {
			alike++
		}
	}
	return 4*alike >= 3*pairs
}

// isDate reports whether v is a year, perhaps followed by a month and a day.
func isDate(v float64) bool {
	isYear := func(v float64) bool { return 1800 <= v && v < 2101 }
	isMonth := func(v float64) bool { return isYear(v/100) && 1 <= math.Mod(v, 100) && math.Mod(v, 100) < 13 }
	return isYear(v) || isMonth(v) || isMonth(v/100) && 1 <= math.Mod(v, 100) && math.Mod(v, 100) <= 31
}
