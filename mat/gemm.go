package mat

import (
	"fmt"
	"unsafe"

	"github.com/go-nmf/nmf/internal/gemm"
)

// Gemm sets c to alpha·op(a)·op(b) + beta·c, where op transposes its operand if
// transA or transB says so. If beta is 0, c's old entries are not read.
//
// It uses up to GOMAXPROCS goroutines, and its result does not depend on how
// many. A product of under ten million operations allocates nothing. A loop of
// your own is faster below 4×4, and for an outer product of a few hundred entries.
//
// It panics if the shapes do not agree, or if c shares an entry with a or b.
func Gemm[T Float](transA, transB bool, alpha T, a, b *Dense[T], beta T, c *Dense[T]) {
	if unsafe.Sizeof(alpha) == 4 {
		gemm32(transA, transB, float32(alpha), a, b, float32(beta), c)
	} else {
		gemm64(transA, transB, float64(alpha), a, b, float64(beta), c)
	}
}

func multiply[T Float](transA, transB bool, alpha T, a, b *Dense[T], beta T, c *Dense[T]) {
	var left, right, result gemm.View[T]
	setView(&left, a, transA)
	setView(&right, b, transB)
	setView(&result, c, false)
	if left.Cols != right.Rows || left.Rows != c.rows || right.Cols != c.cols {
		panic(fmt.Sprintf("mat: a %d×%d matrix times a %d×%d one is not %d×%d",
			left.Rows, left.Cols, right.Rows, right.Cols, c.rows, c.cols))
	}
	if overlap(c, a) || overlap(c, b) {
		panic("mat: the result of Gemm overlaps an operand")
	}
	gemm.Multiply(nil, 0, alpha, &left, &right, beta, &result)
}

// setView sets v in place, since to copy a view takes as long as a tiny product does.
func setView[T Float](v *gemm.View[T], d *Dense[T], transposed bool) {
	v.Data = d.data
	if transposed {
		v.Rows, v.Cols, v.RowStep, v.ColStep = d.cols, d.rows, 1, d.stride
	} else {
		v.Rows, v.Cols, v.RowStep, v.ColStep = d.rows, d.cols, d.stride, 1
	}
}
