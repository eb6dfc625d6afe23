package mat

import (
	"cmp"
	"slices"
)

// FromTriplets returns the rows×cols matrix with values[k] in row i[k] and
// column j[k]. The triplets may come in any order, and the values of a repeated
// pair are added. Zeros are stored. The slices are neither changed nor kept.
func FromTriplets[T Float, I int | int32](rows, cols int, i, j []I, values []T) (*CSR[T], error) {
	if err := checkSparseShape(rows, cols); err != nil {
		return nil, err
	}
	if len(i) != len(values) || len(j) != len(values) {
		return nil, structureErrorf("%d row and %d column indices for %d values", len(i), len(j), len(values))
	}
	for k := range values {
		if uint(i[k]) >= uint(rows) || uint(j[k]) >= uint(cols) {
			return nil, structureErrorf("triplet %d, entry (%d, %d), is outside a %d×%d matrix", k, i[k], j[k], rows, cols)
		}
	}
	s, next := allocateRows[T](rows, cols, i)
	for k, row := range i {
		s.colIdx[next[row]], s.values[next[row]] = int32(j[k]), values[k]
		next[row]++
	}
	s.sortRows()
	s.mergeRepeats()
	return s, nil
}

// sortRows orders each row by column, keeping repeats in their given order.
func (s *CSR[T]) sortRows() {
	sorted := true
	for i := 0; i < s.rows && sorted; i++ {
		cols, _ := s.Row(i)
		sorted = slices.IsSorted(cols)
	}
	if sorted {
		return
	}
	// Transposing is a counting sort, but it needs memory for every column.
	if s.cols <= s.NNZ() {
		*s = *s.Transpose().Transpose()
		return
	}
	type entry struct {
		col   int32
		value T
	}
	var row []entry
	for i := range s.rows {
		cols, values := s.Row(i)
		row = row[:0]
		for k, j := range cols {
			row = append(row, entry{j, values[k]})
		}
		slices.SortStableFunc(row, func(a, b entry) int { return cmp.Compare(a.col, b.col) })
		for k, e := range row {
			cols[k], values[k] = e.col, e.value
		}
	}
}

// mergeRepeats adds up the entries of a sorted row that share a column.
func (s *CSR[T]) mergeRepeats() {
	kept := 0
	for i := range s.rows {
		cols, values := s.Row(i)
		s.rowPtr[i] = kept
		for k, j := range cols {
			if kept > s.rowPtr[i] && s.colIdx[kept-1] == j {
				s.values[kept-1] += values[k]
				continue
			}
			s.colIdx[kept], s.values[kept] = j, values[k]
			kept++
		}
	}
	s.rowPtr[s.rows] = kept
	s.colIdx, s.values = s.colIdx[:kept], s.values[:kept]
}
