// Package mat holds the two matrix types that package klnmf factorises, [Dense]
// and [CSR], and their products, [Gemm] and [SparseGemm]. Package
// [github.com/go-nmf/nmf/mat/fused] has the kernel that KL-NMF solvers are built on.
//
// Both types wrap the caller's slices without copying. An index or a shape that
// is out of range is a programming error and panics, as it does for a slice. A
// sparse structure is data, so its constructors return an error instead.
package mat

import "fmt"

// Float is the set of element types.
type Float interface{ float32 | float64 }

// Matrix is a *[Dense] or a *[CSR]. Package klnmf refuses a type that merely
// embeds one, as it would not see what that type overrides.
type Matrix[T Float] interface {
	// Dims returns the number of rows and columns.
	Dims() (rows, cols int)
	// At returns the entry in row i and column j.
	At(i, j int) T
	// RowSums and ColSums return the sum of each row, or of each column.
	RowSums() []float64
	ColSums() []float64

	isMatrix()
}

// AnyDense is a *[Dense] of either precision. It lets a type that is not
// generic, such as a struct of options, hold a matrix.
type AnyDense interface {
	// Dims returns the number of rows and columns.
	Dims() (rows, cols int)

	isDense()
}

func checkIndex(i, j, rows, cols int) {
	if uint(i) >= uint(rows) || uint(j) >= uint(cols) {
		panic(fmt.Sprintf("mat: index (%d, %d) is outside a %d×%d matrix", i, j, rows, cols))
	}
}

func checkRange(first, end, rows int) {
	if first < 0 || first > end || end > rows {
		panic(fmt.Sprintf("mat: rows %d to %d are not a range within a matrix of %d rows", first, end, rows))
	}
}

func checkRow(i, rows int) {
	if uint(i) >= uint(rows) {
		panic(fmt.Sprintf("mat: row %d is outside a matrix of %d rows", i, rows))
	}
}
