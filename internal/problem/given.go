package problem

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/mat"
)

// Given is what the caller says about one factor.
type Given[T mat.Float] struct {
	Start   *mat.Dense[T] // a column for each of the first components, or nil
	Largest float64       // its largest entry
	Fixed   []bool        // by column of Start
}

// Components returns how many components the start gives.
func (g *Given[T]) Components() int { return len(g.Fixed) }

// Holds reports whether component l is fixed.
func (g *Given[T]) Holds(l int) bool { return l < len(g.Fixed) && g.Fixed[l] }

// Uncovered looks for an entry of x above least that no component covers.
func Uncovered[T mat.Float](x *pass.Data[T], least T, rank int, covers func(i, j, l int) bool) (i, j int, value T, found bool) {
	for i := range x.Dims[factor.W] {
		index, values := x.Row(i)
		l := 0 // the component that covered one entry is likely to cover the next
		for k, v := range values {
			j := pass.Column(index, k)
			for tries := 1; v > least && !covers(i, j, l); tries++ {
				if tries == rank {
					return i, j, v, true
				}
				l = (l + 1) % rank
			}
		}
	}
	return 0, 0, 0, false
}

// GivenComponents returns how many components are given on either side.
func (s *Spec[T]) GivenComponents() int {
	return max(s.Given[factor.W].Components(), s.Given[factor.H].Components())
}
