package solver

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// Spoil puts a change of every free entry in the place of the joint step.
func (s *JMMe[T]) Spoil(change func(T) T) { s.joint = saboteur[T]{s, change} }

type saboteur[T mat.Float] struct {
	*JMMe[T]
	change func(T) T
}

func (s saboteur[T]) Step(problem.Point[T], problem.Majoriser[T], float64, float64, float64) float64 {
	s.p.Points.Edit(s.y, func(side factor.Side, f *factor.Factor[T]) {
		for i := range f.Rows {
			for l, v := range f.Row(i) {
				if !s.p.Given[side].Holds(l) {
					f.Row(i)[l] = s.change(v)
				}
			}
		}
	})
	return 1
}
