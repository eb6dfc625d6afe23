package pass

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

// Lines gives the rows (side W) or the columns (side H) of X one at a time. It is
// safe for concurrent use.
type Lines[T mat.Float] struct {
	Longest int // the most entries in a line

	side   factor.Side
	scale  T
	dense  *mat.Dense[T]
	sparse *mat.CSR[T]
}

// Lines returns those of one side. It may have to transpose a sparse X.
func (d *Data[T]) Lines(side factor.Side) *Lines[T] {
	l := &Lines[T]{Longest: d.Dims[side.Other()], side: side, scale: d.scale, dense: d.dense}
	if d.dense == nil {
		l.sparse, l.Longest = d.along(side), 0
		for i := range d.Dims[side] {
			index, _ := l.sparse.Row(i)
			l.Longest = max(l.Longest, len(index))
		}
	}
	return l
}

// Dense reports whether X is stored densely, so that its lines have no indices.
func (d *Data[T]) Dense() bool { return d.dense != nil }

// Append appends to x the scaled entries of line i.
func (l *Lines[T]) Append(x []T, i int) (index []int32, _ []T) {
	var values []T
	step := 1
	switch {
	case l.dense == nil:
		index, values = l.sparse.Row(i)
	case l.side == factor.W:
		values = l.dense.Row(i)
	default:
		values, step = l.dense.Data()[i:], l.dense.Stride()
	}
	for k := 0; k < len(values); k += step {
		x = append(x, values[k]*l.scale)
	}
	return index, x
}
