package rowfit

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// What follows serves a fit, which has weights for a line already and wants better ones.

// A Line is the problem of one row or column of X. With the other factor held, that is to minimise
//
//	Σ_l (Linear_l·w_l + Ridge_l·w_l²/2 − Count_l·log w_l) − Σ_k X_k·log(Other[Index_k]·w)
type Line[T mat.Float] struct {
	Index  []int32
	X      []float64 // positive
	Other  []T       // the other factor, a row for each index
	Stride int

	// These have an element for each component.
	W                    []float64
	Linear, Ridge, Count []float64
	Moves                []bool // whether the weight may change; if so, its linear term is positive
}

// NewLineSolver returns a Solver for [Improve] alone, up to the given rank.
func NewLineSolver(rank int) *Solver { return newSolver(blankBasis(0, rank, 0, 0, nil)) }

// Improve changes line.W by at most so many of Newton's steps, none of which raises the objective.
// It stops once each gradient is within the given share of its linear term.
//
// It returns the model's value at each entry before and after. Those last until the next call.
func Improve[T mat.Float](s *Solver, line *Line[T], steps int, tolerance float64) (before, after []float64) {
	// The solver takes only the components that move, as most weights of a sparse line are
	// zero and want to stay so. The others add a constant to each model value.
	s.moving = s.moving[:0]
	for l, moves := range line.Moves {
		if moves {
			s.moving = append(s.moving, l)
		}
	}
	s.resize(len(s.moving))
	s.x = append(s.x[:0], line.X...)
	for k, l := range s.moving {
		s.w[k], s.linear[k], s.ridge[k] = line.W[l], line.Linear[l], line.Ridge[l]
		if line.Count[l] > 0 {
			s.x = append(s.x, line.Count[l])
		}
	}
	if len(s.x) == 0 { // then a weight can only raise the objective
		for _, l := range s.moving {
			line.W[l] = 0
		}
		return nil, nil
	}
	s.makeRoom()
	s.held, s.before = slices.Grow(s.held[:0], len(s.x)), slices.Grow(s.before[:0], len(line.X))
	clear(s.byEntry[:s.length*s.stride])
	for n, j := range line.Index {
		other, row := line.Other[int(j)*line.Stride:][:len(line.W)], s.byEntry[n*s.stride:][:s.rank]
		y, moving := kernel.Dot(other, line.W), 0.0
		for k, l := range s.moving {
			row[k] = float64(other[l])
			moving += row[k] * s.w[k]
		}
		s.before, s.held = append(s.before, y), append(s.held, max(0, y-moving))
	}
	for k, l := range s.moving { // a logarithm is a count in a column that only one component explains
		if line.Count[l] > 0 {
			s.byEntry[len(s.held)*s.stride+k] = 1
			s.held = append(s.held, 0)
		}
	}
	kernel.Transpose(s.byComponent, s.length, s.byEntry, s.stride, s.length, s.rank)

	s.tolerance = tolerance
	for step := 0; step < steps && s.newtonStep(); step++ {
	}
	s.model()
	for k, l := range s.moving {
		if s.w[k] <= math.MaxFloat64 {
			line.W[l] = s.w[k]
		}
	}
	return s.before, s.y[:len(line.X)]
}

// resize lowers the rank of a line solver, or raises it as far as the first.
func (s *Solver) resize(rank int) {
	s.rank, s.stride = rank, s.set.Pad(rank)
	s.linear, s.ridge, s.w, s.gradient = s.linear[:rank], s.ridge[:rank], s.w[:rank], s.gradient[:rank]
	q := &s.quadratic
	q.stride, q.move, q.slope = s.stride, q.move[:rank], q.slope[:rank]
}
