package mat

import "slices"

// ConvertDense returns a copy of d in the precision To. An entry beyond float32's range becomes infinite.
func ConvertDense[To, From Float](d *Dense[From]) *Dense[To] {
	c := NewDense[To](d.rows, d.cols, nil)
	for i := range d.rows {
		convert(c.Row(i), d.Row(i))
	}
	return c
}

// ConvertCSR is [ConvertDense] for a sparse matrix.
func ConvertCSR[To, From Float](s *CSR[From]) *CSR[To] {
	c := &CSR[To]{s.rows, s.cols, slices.Clone(s.rowPtr), slices.Clone(s.colIdx), make([]To, len(s.values))}
	convert(c.values, s.values)
	return c
}

func convert[To, From Float](to []To, from []From) {
	for k, v := range from {
		to[k] = To(v)
	}
}
