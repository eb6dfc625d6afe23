package predict

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// HighestGap looks for the largest prediction at an unobserved cell, if that is above
// least. It tries each line against the lines of the other side at which a component
// peaks, so it finds one that is at least an r-th of the largest, and usually that.
// The unobserved cells are those that x does not store if absent is set, and else its NaNs.
func HighestGap[T mat.Float](x mat.Matrix[T], absent bool, w, ht *mat.Dense[T], least float64) (row, col int, y float64) {
	unobserved := func(i, j int) bool {
		if !absent {
			return math.IsNaN(float64(x.At(i, j)))
		}
		stored, _ := entry.Row(x, i)
		_, found := slices.BinarySearch(stored, int32(j))
		return !found
	}
	factors := [2]*mat.Dense[T]{w, ht}
	for _, side := range factor.Sides() {
		own, other := factors[side], factors[side.Other()]
		peaks, heights := columnPeaks(other)
		lines, _ := own.Dims()
		for line := range lines {
			if kernel.Dot(own.Row(line), heights) <= max(least, y) {
				continue
			}
			for _, peak := range peaks {
				var cell [2]int
				cell[side], cell[side.Other()] = line, peak
				if v := kernel.Dot(own.Row(line), other.Row(peak)); v > y && unobserved(cell[factor.W], cell[factor.H]) {
					row, col, y = cell[factor.W], cell[factor.H], v
				}
			}
		}
	}
	return row, col, y
}

// columnPeaks returns the row of each column's largest entry, and that entry.
func columnPeaks[T mat.Float](m *mat.Dense[T]) (peaks []int, heights []T) {
	rows, cols := m.Dims()
	peaks, heights = make([]int, cols), make([]T, cols)
	for i := range rows {
		for l, v := range m.Row(i) {
			if v > heights[l] {
				peaks[l], heights[l] = i, v
			}
		}
	}
	return peaks, heights
}
