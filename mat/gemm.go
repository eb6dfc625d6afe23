package mat

import (
	"fmt"

	"github.com/go-nmf/nmf/internal/gemm"
	"github.com/go-nmf/nmf/internal/kernel"
)

// Gemm sets c to alpha·op(a)·op(b) + beta·c, where op transposes its operand if
// transA or transB says so. If beta is 0, c's old entries are not read.
//
// It uses up to GOMAXPROCS goroutines, and its result does not depend on how
// many. It panics if the shapes do not agree, or if c shares an entry with a
// or b.
func Gemm[T Float](transA, transB bool, alpha T, a, b *Dense[T], beta T, c *Dense[T]) {
	left, right := a.view(transA), b.view(transB)
	if left.Cols != right.Rows || left.Rows != c.rows || right.Cols != c.cols {
		panic(fmt.Sprintf("mat: a %d×%d matrix times a %d×%d one is not %d×%d",
			left.Rows, left.Cols, right.Rows, right.Cols, c.rows, c.cols))
	}
	if c.overlaps(a) || c.overlaps(b) {
		panic("mat: the result of Gemm overlaps an operand")
	}
	gemm.Multiply(kernel.Named[T](""), 0, alpha, left, right, beta, c.view(false))
}

func (d *Dense[T]) view(transposed bool) gemm.View[T] {
	v := gemm.RowMajor(d.data, d.rows, d.cols, d.stride)
	if transposed {
		return v.Transposed()
	}
	return v
}
