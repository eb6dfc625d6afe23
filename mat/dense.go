package mat

import (
	"fmt"
	"math"

	"github.com/go-nmf/nmf/internal/kernel"
)

// Dense is a row-major matrix: entry (i, j) is Data()[i*Stride()+j]. That is
// the layout of gonum's mat.Dense, so the two can share memory.
type Dense[T Float] struct {
	rows, cols, stride int
	data               []T
}

// NewDense returns a rows×cols matrix backed by data, or by new zeros if data
// is nil. It panics unless data is nil or has rows*cols elements.
func NewDense[T Float](rows, cols int, data []T) *Dense[T] {
	size := span(rows, cols, cols)
	if data == nil {
		data = make([]T, size)
	}
	if len(data) != size {
		panic(fmt.Sprintf("mat: %d elements do not make a %d×%d matrix", len(data), rows, cols))
	}
	return &Dense[T]{rows, cols, cols, data}
}

// NewStrided returns a rows×cols view of data whose rows begin stride elements
// apart. It panics if stride is less than cols or data is too short.
func NewStrided[T Float](rows, cols, stride int, data []T) *Dense[T] {
	size := span(rows, cols, stride)
	if len(data) < size {
		panic(fmt.Sprintf("mat: %d elements are too few for a %d×%d matrix of stride %d", len(data), rows, cols, stride))
	}
	return &Dense[T]{rows, cols, stride, data[:size]}
}

// span returns the number of elements from the first entry to the last.
func span(rows, cols, stride int) int {
	if rows < 0 || cols < 0 || stride < cols || stride > 0 && rows > math.MaxInt/stride {
		panic(fmt.Sprintf("mat: impossible shape %d×%d with stride %d", rows, cols, stride))
	}
	if rows == 0 {
		return 0
	}
	return (rows-1)*stride + cols
}

// Dims returns the number of rows and columns.
func (d *Dense[T]) Dims() (rows, cols int) { return d.rows, d.cols }

// Stride returns the distance in Data between the starts of two adjacent rows.
func (d *Dense[T]) Stride() int { return d.stride }

// Data returns the slice that backs d.
func (d *Dense[T]) Data() []T { return d.data }

// At returns the entry in row i and column j.
func (d *Dense[T]) At(i, j int) T {
	checkIndex(i, j, d.rows, d.cols)
	return d.data[i*d.stride+j]
}

// Set stores v in row i and column j.
func (d *Dense[T]) Set(i, j int, v T) {
	checkIndex(i, j, d.rows, d.cols)
	d.data[i*d.stride+j] = v
}

// Row returns row i, sharing d's memory.
func (d *Dense[T]) Row(i int) []T {
	checkRow(i, d.rows)
	start := i * d.stride
	return d.data[start : start+d.cols : start+d.cols]
}

// SliceRows returns the rows from first up to end, sharing d's memory.
func (d *Dense[T]) SliceRows(first, end int) *Dense[T] {
	checkRange(first, end, d.rows)
	return NewStrided(end-first, d.cols, d.stride, d.data[min(first*d.stride, len(d.data)):])
}

// Clone returns a copy of d with no gaps between its rows.
func (d *Dense[T]) Clone() *Dense[T] {
	c := NewDense[T](d.rows, d.cols, nil)
	for i := range d.rows {
		copy(c.Row(i), d.Row(i))
	}
	return c
}

// Transpose returns a new matrix holding the transpose of d.
func (d *Dense[T]) Transpose() *Dense[T] {
	t := NewDense[T](d.cols, d.rows, nil)
	// A band of columns at a time, so that the lines being written stay in cache.
	const band = 64
	for left := 0; left < d.cols && d.rows > 0; left += band {
		kernel.Transpose(t.data[left*d.rows:], d.rows, d.data[left:], d.stride, d.rows, min(band, d.cols-left))
	}
	return t
}

func (*Dense[T]) isMatrix() {}
func (*Dense[T]) isDense()  {}
