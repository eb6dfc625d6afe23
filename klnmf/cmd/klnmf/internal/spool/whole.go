package spool

import (
	"errors"

	"github.com/go-nmf/nmf/internal/csr"
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/machine/heap"
	"github.com/go-nmf/nmf/mat"
)

// Whole returns all the rows as one matrix, given their entries with the gaps. Like a file's,
// it is dense if a fifth of it is filled, unless it has to be sparse. Visit sees each batch.
func Whole[T mat.Float](s *Spool, entries int64, sparse bool, visit func(Batch)) (mat.Matrix[T], error) {
	rows, _ := s.Size()
	cells, size := float64(rows)*float64(s.Cols), entry.Size[T]()
	dense, need := !sparse && entries >= csr.DenseFrom(rows, s.Cols), float64(entries)*(size+4)
	if dense {
		need = cells * size
	}
	if need > heap.Available() {
		return nil, errors.New("together the files need more memory than is available (see klnmf fit -online)")
	}
	var rowPtr []int
	var cols []int32
	var values []T
	if dense {
		values = make([]T, rows*s.Cols)
	} else {
		rowPtr, cols, values = make([]int, 1, rows+1), make([]int32, 0, entries), make([]T, 0, entries)
	}
	done := 0
	for b, err := range s.InOrder() {
		if err != nil {
			return nil, err
		}
		for i := range b.Len() {
			index, row := b.X.Row(i)
			for k, j := range index {
				if dense {
					values[(done+i)*s.Cols+int(j)] = T(row[k])
				} else {
					cols, values = append(cols, j), append(values, T(row[k]))
				}
			}
			if !dense {
				rowPtr = append(rowPtr, len(cols))
			}
		}
		visit(b)
		done += b.Len()
	}
	if dense {
		return mat.NewDense(rows, s.Cols, values), nil
	}
	return mat.NewCSR(rows, s.Cols, rowPtr, cols, values)
}
