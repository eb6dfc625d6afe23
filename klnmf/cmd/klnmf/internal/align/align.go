// Package align lines up the columns of two matrices by their labels.
package align

import (
	"fmt"
	"slices"

	"github.com/go-nmf/nmf/mat"
)

// A Match says where the columns that a matrix has go among those wanted.
type Match struct {
	// Unknown are the labels that the matrix has and that are not wanted, and
	// Absent those that are wanted and that it lacks.
	Unknown, Absent []string

	place []int // by column of the matrix, or -1 if unknown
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
	places := make(map[string][]int, len(want))
	for j, label := range want {
		places[label] = append(places[label], j)
	}
	found := make([]bool, len(want))
	for _, label := range have {
		switch at := places[label]; {
		case len(at) == 0:
			m.place, m.Unknown = append(m.place, -1), append(m.Unknown, label)
		case len(at) > 1 || found[at[0]]:
			return nil, fmt.Errorf("cannot match by label, as %q is repeated", label)
		default:
			m.place, found[at[0]] = append(m.place, at[0]), true
		}
	}
	for j, label := range want {
		if !found[j] {
			m.Absent = append(m.Absent, label)
		}
	}
	return m, nil
}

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
				out.Set(i, m.place[j], v)
			}
		}
	}
	return out
}

// Sparse is like [Match.Dense], but stores nothing for the absent columns. It
// keeps the stored zeros of a sparse x.
func (m *Match) Sparse(x mat.Matrix[float64]) (mat.Matrix[float64], error) {
	if m.same {
		return x, nil
	}
	var is, js []int32
	var values []float64
	move := func(i, j int, v float64) {
		if m.place[j] >= 0 {
			is, js, values = append(is, int32(i)), append(js, int32(m.place[j])), append(values, v)
		}
	}
	rows, _ := x.Dims()
	for i := range rows {
		switch x := x.(type) {
		case *mat.CSR[float64]:
			cols, stored := x.Row(i)
			for k, j := range cols {
				move(i, int(j), stored[k])
			}
		case *mat.Dense[float64]:
			for j, v := range x.Row(i) {
				if v != 0 {
					move(i, j, v)
				}
			}
		}
	}
	return mat.FromTriplets(rows, m.width, is, js, values)
}
