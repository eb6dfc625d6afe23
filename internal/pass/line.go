package pass

import "github.com/go-nmf/nmf/internal/factor"

// LongestLine returns the most entries that [Data.Line] gives for side. It must
// be called before Line is.
func (d *Data[T]) LongestLine(side factor.Side) int {
	if d.dense != nil {
		return d.Dims[side.Other()]
	}
	longest := 0
	for i := range d.Dims[side] {
		index, _ := d.along(side).Row(i)
		longest = max(longest, len(index))
	}
	return longest
}

// Dense reports whether X is stored densely, so that Line returns no indices.
func (d *Data[T]) Dense() bool { return d.dense != nil }

// Line appends to x the scaled entries of a row (side W) or column (side H).
func (d *Data[T]) Line(side factor.Side, i int, x []T) (index []int32, _ []T) {
	var values []T
	step := 1
	switch {
	case d.dense == nil:
		index, values = d.sparse[side].Row(i)
	case side == factor.W:
		values = d.dense.Row(i)
	default:
		values, step = d.dense.Data()[i:], d.dense.Stride()
	}
	for k := 0; k < len(values); k += step {
		x = append(x, values[k]*d.scale)
	}
	return index, x
}
