// Package csr puts the arrays of a sparse matrix in order, in place, and says when a dense
// one would serve better.
package csr

import "slices"

// Tidy sorts each row by column, and adds up the entries that share one, in the order given.
// It updates rowPtr, and returns what is left of the other two.
func Tidy[T float32 | float64](rowPtr []int, cols []int32, values []T) ([]int32, []T) {
	var keys []uint64
	var unsorted []T
	kept := 0
	for i := range len(rowPtr) - 1 {
		row, rowValues := cols[rowPtr[i]:rowPtr[i+1]], values[rowPtr[i]:rowPtr[i+1]]
		if !slices.IsSorted(row) {
			keys, unsorted = keys[:0], append(unsorted[:0], rowValues...)
			for k, j := range row {
				keys = append(keys, uint64(j)<<33|uint64(k))
			}
			slices.Sort(keys)
			for k, key := range keys {
				row[k], rowValues[k] = int32(key>>33), unsorted[key&(1<<33-1)]
			}
		}
		rowPtr[i] = kept
		for k, j := range row {
			if kept > rowPtr[i] && cols[kept-1] == j {
				values[kept-1] += rowValues[k]
				continue
			}
			cols[kept], values[kept] = j, rowValues[k]
			kept++
		}
	}
	rowPtr[len(rowPtr)-1] = kept
	return cols[:kept], values[:kept]
}

// DenseFrom returns the number of entries from which the dense kernels are the faster
// ones: they spend on five or six cells what the sparse ones spend on one entry.
func DenseFrom(rows, cols int) int64 { return (int64(rows)*int64(cols) + 4) / 5 }
