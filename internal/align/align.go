// Package align lines up the columns of two matrices by their labels.
package align

import (
	"slices"

	"github.com/go-nmf/nmf/internal/csr"
	"github.com/go-nmf/nmf/mat"
)

// A Match says where the columns that a matrix has go among those wanted.
type Match struct {
	// Unknown are the labels that the matrix has and that are not wanted, and
	// Absent those that are wanted and that it lacks.
	Unknown, Absent []string

	place []int32 // by column of the matrix, or unknown
	width int
	same  bool
}

// Labels matches the labels of a matrix's columns to the wanted ones. A label
// that is on both sides may be repeated only if the lists are equal.
func Labels(have, want []string) (*Match, error) {
	m := &Match{width: len(want), same: slices.Equal(have, want)}
	if m.same {
		return m, nil
	}
	var err error
	if m.place, err = NewIndex(want).Find(have); err != nil {
		return nil, err
	}
	found := make([]bool, len(want))
	for j, place := range m.place {
		if place == Unknown {
			m.Unknown = append(m.Unknown, have[j])
		} else {
			found[place] = true
		}
	}
	for j, label := range want {
		if !found[j] {
			m.Absent = append(m.Absent, label)
		}
	}
	return m, nil
}

// Places returns where each column of the matrix goes, or Unknown.
func (m *Match) Places() []int32 {
	if !m.same {
		return m.place
	}
	return Identity(m.width)
}

// Identity returns the places of n columns that do not move.
func Identity(n int) []int32 {
	places := make([]int32, n)
	for j := range places {
		places[j] = int32(j)
	}
	return places
}

// Shared returns the number of wanted labels that the matrix has.
func (m *Match) Shared() int { return m.width - len(m.Absent) }

// Dense returns x with the wanted columns, of which the absent ones are zero.
// It returns x itself if nothing moves.
func (m *Match) Dense(x *mat.Dense[float64]) *mat.Dense[float64] {
	if m.same {
		return x
	}
	rows, _ := x.Dims()
	out := mat.NewDense[float64](rows, m.width, nil)
	for i := range rows {
		for j, v := range x.Row(i) {
			if m.place[j] >= 0 {
				out.Set(i, int(m.place[j]), v)
			}
		}
	}
	return out
}

// Sparse is like [Match.Dense], but stores nothing for the absent columns.
func (m *Match) Sparse(x *mat.CSR[float64]) (*mat.CSR[float64], error) {
	if m.same {
		return x, nil
	}
	rows, _ := x.Dims()
	rowPtr, cols, values := []int{0}, make([]int32, 0, x.NNZ()), make([]float64, 0, x.NNZ())
	for i := range rows {
		index, stored := x.Row(i)
		for k, j := range index {
			if m.place[j] >= 0 {
				cols, values = append(cols, m.place[j]), append(values, stored[k])
			}
		}
		rowPtr = append(rowPtr, len(cols))
	}
	cols, values = csr.Tidy(rowPtr, cols, values)
	return mat.NewCSR(rows, m.width, rowPtr, cols, values)
}
