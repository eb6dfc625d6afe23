package pass

import (
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

// Find returns the first observed entry of X above least that match accepts. T must
// be X's precision.
func Find[T mat.Float](d *Data, least T, match func(i, j int) bool) (i, j int, value T, found bool) {
	x := d.source.(mat.Matrix[T])
	for i := range d.Dims[factor.W] {
		index, values := entry.Row(x, i)
		for k, v := range values {
			if j := entry.Column(index, k); v > least && !d.spec.Holdout.Hides(i, j) && match(i, j) {
				return i, j, v, true
			}
		}
	}
	return 0, 0, 0, false
}

// Lines gives the rows (side W) or the columns (side H) of X one at a time. It is
// safe for concurrent use.
type Lines[T mat.Float] struct {
	Longest int // the most entries in a line

	data   *Data
	side   factor.Side
	sparse *mat.CSR[T] // with a row for each line
}

// NewLines returns those of one side. T must be X's precision. It may have to
// transpose a sparse X.
func NewLines[T mat.Float](d *Data, side factor.Side) *Lines[T] {
	l := &Lines[T]{Longest: d.Dims[side.Other()], data: d, side: side}
	if !d.Dense() {
		l.sparse, l.Longest = d.source.(*mat.CSR[T]), 0
		if side == factor.H {
			l.sparse = l.sparse.Transpose()
		}
		for i := range d.Dims[side] {
			index, _ := l.sparse.Row(i)
			l.Longest = max(l.Longest, len(index))
		}
	}
	return l
}

// Append appends to x the scaled entries of line i, with zeros where they are
// unobserved. The index is nil if X is dense.
func (l *Lines[T]) Append(x []T, i int) (index []int32, _ []T) {
	scale := T(l.data.scale)
	if l.sparse == nil {
		dense := l.data.dense.(*mat.Dense[T])
		first, step := i*dense.Stride(), 1
		if l.side == factor.H {
			first, step = i, dense.Stride()
		}
		for k := range l.Longest {
			x = append(x, dense.Data()[first+k*step]*scale)
		}
		return nil, x
	}
	index, values := l.sparse.Row(i)
	for k, v := range values {
		var at [2]int
		at[l.side], at[l.side.Other()] = i, int(index[k])
		if !(v > 0) || l.data.spec.Holdout.Hides(at[factor.W], at[factor.H]) {
			v = 0
		}
		x = append(x, v*scale)
	}
	return index, x
}
