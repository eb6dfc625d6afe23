// Package entry walks and checks the stored entries of a matrix, whether it is dense or sparse.
package entry

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/go-nmf/nmf/mat"
)

// Row returns the stored entries of row i of x. Use [Column] to read cols.
func Row[T mat.Float](x mat.Matrix[T], i int) (cols []int32, values []T) {
	if x, ok := x.(*mat.CSR[T]); ok {
		return x.Row(i)
	}
	return nil, x.(*mat.Dense[T]).Row(i)
}

// Column returns the column of a row's k-th stored entry.
func Column(cols []int32, k int) int {
	if cols == nil {
		return k
	}
	return int(cols[k])
}

// Size returns the bytes of one T.
func Size[T mat.Float]() float64 { return float64(unsafe.Sizeof(T(0))) }

// Bytes returns the size of x.
func Bytes[T mat.Float](x mat.Matrix[T]) float64 {
	rows, cols := x.Dims()
	if sparse, ok := x.(*mat.CSR[T]); ok {
		return float64(sparse.NNZ())*(Size[T]()+4) + float64(rows)*bits.UintSize/8
	}
	return float64(rows) * float64(cols) * Size[T]()
}

// CheckIndices returns an error if x is sparse, and its owner has spoilt its indices since it was
// made. The kernels trust them.
func CheckIndices[T mat.Float](x mat.Matrix[T]) error {
	sparse, ok := x.(*mat.CSR[T])
	if !ok {
		return nil
	}
	rows, cols := x.Dims()
	rowPtr, colIdx, values := sparse.Data()
	_, err := mat.NewCSR(rows, cols, rowPtr, colIdx, values)
	return err
}

// A Fault is an entry that is negative, infinite or NaN.
type Fault struct {
	Row, Col int
	Value    float64
}

// Check returns the largest entry of x and whether some are NaN, or else the first that cannot be used.
func Check[T mat.Float](x mat.Matrix[T], allowNaN bool) (largest float64, hasNaN bool, fault *Fault) {
	rows, _ := x.Dims()
	for i := range rows {
		index, values := Row(x, i)
		for k, value := range values {
			switch v := float64(value); {
			case v >= 0 && v <= largest:
			case v > 0 && v <= math.MaxFloat64:
				largest = v
			case math.IsNaN(v) && allowNaN:
				hasNaN = true
			default:
				return 0, false, &Fault{i, Column(index, k), v}
			}
		}
	}
	return largest, hasNaN, nil
}
