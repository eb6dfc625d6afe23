package solver

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// ccd is the cyclic coordinate descent of Hsieh and Dhillon: Newton's method on
// one entry at a time.
type ccd[T mat.Float] struct {
	state[T]
	coordinates *problem.Coordinates[T]
}

func newCCD[T mat.Float](p *problem.Problem[T], start problem.Point[T]) *ccd[T] {
	return &ccd[T]{state[T]{p: p, z: start}, problem.NewCoordinates(p, newtonOnEachEntry[T])}
}

func (s *ccd[T]) Step() {
	s.p.Objective(s.z)
	s.coordinates.Update(factor.W, s.z)
	s.coordinates.Update(factor.H, s.z)
}

func newtonOnEachEntry[T mat.Float](row *problem.Row[T]) {
	const maxRepeats = 100
	for l := range row.Len() {
		floor := row.Floor(l)
		for repeats := 0; repeats < maxRepeats && row.Movable(l); repeats++ {
			old, next := row.At(l), floor // with no curvature, the objective only rises
			if slope, curvature := row.Derivatives(l); curvature > 0 {
				next = max(floor, old-slope/curvature)
			}
			row.Set(l, next)
			if !(math.Abs(next-old) >= old/2) {
				break
			}
		}
	}
}
