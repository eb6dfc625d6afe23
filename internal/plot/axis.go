package plot

import (
	"math"
	"strconv"
	"strings"
)

// An Axis describes one side of a line chart.
type Axis struct {
	Label string
	// Log spaces the axis by powers of ten.
	Log bool
	// Whole keeps the ticks of a linear axis on whole numbers.
	Whole bool
	// Min and Max, where not zero, clip data that goes beyond them.
	Min, Max float64
}

// A scale is an axis fitted to data. Its ends are logarithms if the axis is.
type scale struct {
	Axis
	low, high float64
}

type tick struct {
	value float64
	label string
}

func (a Axis) shows(v float64) bool { return finite(v) && (!a.Log || v > 0) }

func (a Axis) transform(v float64) float64 {
	if a.Log {
		return math.Log10(v)
	}
	return v
}

// fit returns the scale that covers values, with a margin of the given share.
func (a Axis) fit(values []float64, margin float64) scale {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		low, high = min(low, a.transform(v)), max(high, a.transform(v))
	}
	if len(values) == 0 {
		low, high = 0, 1
	}
	least, most := -math.MaxFloat64, math.MaxFloat64
	if a.Min != 0 {
		least = a.transform(a.Min)
	}
	if a.Max != 0 {
		most = a.transform(a.Max)
	}
	pad := margin * (min(high, most) - max(low, least))
	low, high = max(low-pad, least), min(high+pad, most)
	if size := math.Abs(low); !(high-low > max(1e-9*size, 1e-300)) {
		pad = max(1, 0.01*size)
		low, high = low-pad, low+pad
	}
	return scale{a, low, high}
}

// share returns how far along the axis v lies. Points far outside are drawn
// nearer, since viewers mishandle huge coordinates.
func (s scale) share(v float64) float64 {
	return max(-100, min(100, (s.transform(v)/2-s.low/2)/(s.high/2-s.low/2)))
}

func (s scale) ticks() []tick {
	switch decades := s.high - s.low; {
	case !s.Log:
		return evenTicks(s.low, s.high, s.Whole)
	case decades < 1:
		return evenTicks(math.Pow(10, s.low), math.Pow(10, s.high), s.Whole)
	case decades < 3:
		return s.decadeTicks(1, 1, 2, 5)
	default:
		return s.decadeTicks(max(1, roundStep(decades/8)), 1)
	}
}

// decadeTicks marks the given multiples of every stride-th power of ten.
func (s scale) decadeTicks(stride float64, multiples ...float64) (ticks []tick) {
	for power := stride * math.Floor(s.low/stride); power <= s.high; power += stride {
		for _, multiple := range multiples {
			v := multiple * math.Pow(10, power)
			if at := s.share(v); at > -1e-9 && at < 1+1e-9 {
				ticks = append(ticks, tick{v, number(v, 1, s.low < -3 || s.high >= 6)})
			}
		}
	}
	return ticks
}

func evenTicks(low, high float64, whole bool) (ticks []tick) {
	step := roundStep(high/7 - low/7)
	if whole {
		step = max(step, 1)
	}
	if !(step > 0) { // the range is too narrow to divide
		return nil
	}
	size := max(-low, high)
	for k := math.Ceil(low / step); k <= high/step+1e-9; k++ {
		ticks = append(ticks, tick{k * step, number(k*step, 12, size < 1e-3 || size >= 1e7)})
	}
	return ticks
}

// roundStep rounds x up to 1, 2 or 5 times a power of ten.
func roundStep(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x)))
	for _, multiple := range []float64{1, 2, 5} {
		if x <= multiple*unit {
			return multiple * unit
		}
	}
	return 10 * unit
}

// number spells v to at most the given significant digits, as 2500 or 2.5e3.
func number(v float64, digits int, exponent bool) string {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
	switch {
	case v == 0:
		return "0"
	case !exponent || v == 1:
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(v, 'e', -1, 64))
}
