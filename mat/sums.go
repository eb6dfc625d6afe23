package mat

import "github.com/go-nmf/nmf/internal/kernel"

// RowSums returns the sum of each row, added up in float64.
func (d *Dense[T]) RowSums() []float64 {
	sums := make([]float64, d.rows)
	for i := range sums {
		sums[i] = kernel.Sum(d.Row(i))
	}
	return sums
}

// ColSums returns the sum of each column, added up in float64.
func (d *Dense[T]) ColSums() []float64 {
	sums := make([]float64, d.cols)
	for i := range d.rows {
		for j, v := range d.Row(i) {
			sums[j] += float64(v)
		}
	}
	return sums
}

// RowSums returns the sum of each row, added up in float64.
func (s *CSR[T]) RowSums() []float64 {
	sums := make([]float64, s.rows)
	for i := range sums {
		_, values := s.Row(i)
		sums[i] = kernel.Sum(values)
	}
	return sums
}

// ColSums returns the sum of each column, added up in float64.
func (s *CSR[T]) ColSums() []float64 {
	sums := make([]float64, s.cols)
	_, cols, values := s.Data()
	for k, j := range cols {
		sums[j] += float64(values[k])
	}
	return sums
}
