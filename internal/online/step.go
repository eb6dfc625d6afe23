package online

import (
	"context"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/team"
)

// A step learns from some rows, in four parts:
//
//  1. load takes the rows;
//  2. draftH writes H, as the recent memory has it, in the columns that they use;
//  3. fitW finds their weights under that H, and the ratios R = X ⊘ WH;
//  4. remember blends their counts H ⊙ WᵀR and their denominators WᵀM into the memories.
//
// Between the last two it may try a rebirth.
type step struct {
	*State
	*workspace
	ctx  context.Context
	team *team.Team

	rows       int
	total      float64 // the sum of their entries
	cells      float64 // how many of those are observed
	positive   float64 // and how many are positive
	divergence float64 // under the draft of H
}

// draftH writes the columns in use to the basis.
func (s *step) draftH() {
	e := s.estimator(&s.recent, s.lift())
	s.team.Split(len(s.used), 512, func(first, end int) {
		for _, j := range s.used[first:end] {
			typical := e.column(int(j), s.basis.Column(int(j)))
			if s.prior != nil {
				s.prior.Columns[j] = typical
			}
		}
	})
	e.place(s.prior)
	s.sizes = sized(s.sizes, s.Rank)
	if s.lazy() {
		for l, fixed := range s.fixed {
			s.sizes[l] = s.sums[l]
			if !fixed {
				s.sizes[l] = e.total(l)
			}
		}
	} else {
		for j := range s.Cols {
			add(s.sizes, s.basis.Column(j))
		}
	}
	s.basis.SetTotals(s.sizes, !s.Absent)
}

// fitW sets the weights, the ratios and the divergence.
func (s *step) fitW() {
	s.ratios = sized(s.ratios, len(s.cols))
	s.weights = sized(s.weights, s.rows*s.stride)
	s.inflated = sized(s.inflated, s.rows*s.stride)
	s.misfits = sized(s.misfits, s.rows)
	newtonSteps := 0
	if mostlyPositive := 2*s.lasting.positive > s.lasting.cells; mostlyPositive && !s.Absent {
		newtonSteps = stepsOnFullRows
	}
	s.team.Split(s.rows, 4, func(first, end int) {
		solver := s.basis.Borrow()
		defer solver.Release()
		for i := first; i < end && s.ctx.Err() == nil; i++ {
			from, to := s.starts[i], s.starts[i+1]
			solver.Begin(s.Absent)
			for k := from; k < to; k++ {
				solver.Take(int(s.cols[k]), s.values[k])
			}
			ratios, misfit := solver.Estimate(stepsOnW, newtonSteps, s.weights[i*s.stride:], s.inflated[i*s.stride:])
			s.misfits[i] = misfit
			for k := from; k < to; k++ {
				s.ratios[k] = 0
				if s.values[k] > 0 {
					s.ratios[k], ratios = ratios[0], ratios[1:]
				}
			}
		}
	})
	s.divergence = max(0, kernel.Sum(s.misfits))
}
