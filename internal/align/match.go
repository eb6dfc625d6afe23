package align

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-nmf/nmf/internal/csr"
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/mat"
)

// Unknown is the place of a line that has none.
const Unknown = -1

// A Match says where the lines of one axis go in a wanted one.
type Match struct {
	Places     []int32  // by line, or Unknown
	Width      int      // of the wanted axis, with the lines that the match adds
	Unknown    []string // the labels that the wanted axis lacks
	Broadened  int      // how many lines went to a broader type
	ByPosition bool

	want, have Axis
	moves      bool
}

// identity returns the places of n lines that do not move.
func identity(n int) []int32 {
	places := make([]int32, n)
	for j := range places {
		places[j] = int32(j)
	}
	return places
}

// byLabel returns how many lines were found among the wanted labels.
func (m *Match) byLabel() int {
	if m.ByPosition {
		return 0
	}
	return len(m.Places) - len(m.Unknown)
}

// String says how many lines were matched, and how.
func (m *Match) String() string {
	if m.ByPosition {
		return fmt.Sprintf("matched %s by position", m.want.count(len(m.Places)))
	}
	return fmt.Sprintf("matched %s by label", m.want.count(m.byLabel()))
}

// Disjoint returns an error that wraps [ErrDisjoint], if the two axes have labels and share none.
func (m *Match) Disjoint() error {
	if m.byLabel() > 0 || !m.moves {
		return nil
	}
	if m.Unknown == nil {
		return fmt.Errorf("%w: %s has none", ErrDisjoint, m.have.Name)
	}
	theirs, ours, hint := m.Unknown[0], m.want.Labels[0], ""
	if k := slices.IndexFunc(m.want.Labels, func(label string) bool { return strings.EqualFold(label, theirs) }); k >= 0 {
		ours, hint = m.want.Labels[k], ", and labels must agree in case"
	}
	return fmt.Errorf("%w: %s has %q where %s has %q%s", ErrDisjoint, m.have.Name, theirs, m.want.Name, ours, hint)
}

// Absent returns the wanted labels that no line went to.
func (m *Match) Absent() (labels []string) {
	for _, j := range Others(m.Places, m.Width) {
		labels = append(labels, m.want.Labels[j])
	}
	return labels
}

// Others returns the places below width that are not among the given ones.
func Others(places []int32, width int) (others []int32) {
	among := make([]bool, width)
	for _, j := range places {
		if j != Unknown {
			among[j] = true
		}
	}
	for j, is := range among {
		if !is {
			others = append(others, int32(j))
		}
	}
	return others
}

// Narrow leaves out the wanted lines that are not marked, and the lines that went to them. It returns
// the match that does the same to the wanted axis itself.
func (m *Match) Narrow(keep []bool) *Match {
	wanted := &Match{Places: make([]int32, m.Width), moves: true}
	for j, kept := range keep {
		wanted.Places[j] = Unknown
		if kept {
			wanted.Places[j] = int32(wanted.Width)
			wanted.Width++
		}
	}
	for j, place := range m.Places {
		if place != Unknown {
			m.Places[j] = wanted.Places[place]
		}
	}
	m.Width, m.moves = wanted.Width, true
	return wanted
}

// Dense returns x with the wanted columns, of which the absent ones are zero. It returns x itself
// if nothing moves.
func (m *Match) Dense(x *mat.Dense[float64]) *mat.Dense[float64] {
	if !m.moves {
		return x
	}
	rows, _ := x.Dims()
	out := mat.NewDense[float64](rows, m.Width, nil)
	for i := range rows {
		for j, v := range x.Row(i) {
			if place := m.Places[j]; place != Unknown {
				out.Row(i)[place] += v
			}
		}
	}
	return out
}

// Sparse is like [Match.Dense], but stores nothing for the absent columns.
func (m *Match) Sparse(x mat.Matrix[float64]) (*mat.CSR[float64], error) {
	if sparse, ok := x.(*mat.CSR[float64]); ok && !m.moves {
		return sparse, nil
	}
	rows, _ := x.Dims()
	rowPtr := make([]int, 1, rows+1)
	var cols []int32
	var values []float64
	for i := range rows {
		index, stored := entry.Row(x, i)
		for k, v := range stored {
			if place := m.Places[entry.Column(index, k)]; place != Unknown {
				cols, values = append(cols, place), append(values, v)
			}
		}
		rowPtr = append(rowPtr, len(cols))
	}
	cols, values = csr.Tidy(rowPtr, cols, values)
	return mat.NewCSR(rows, m.Width, rowPtr, cols, values)
}
