// Package holdout hides cells of X, scores fits on them, and chooses by those scores.
//
// The rows and the columns are each dealt at random into ten groups. A fold hides the cells whose row and
// column are in matching groups. That hides zeros too without listing them, so a sparse X stays sparse.
//
// Two rules keep one cell from deciding everything. A prediction counts as at least 1% of the hidden count,
// or of the mean cell if that is less. And a row's score is capped at its score under the best smaller model,
// plus 2% of that model's total, or two mean rows if that is more. The same is done by columns, and the lower
// sum stands.
//
// The smallest rank wins unless the best gains over 3·φ on it in the three folds, where
// φ = 2·divergence/(positive hidden entries) measures the noise.
package holdout

import (
	"math"
	"math/rand/v2"

	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

const (
	// Folds is the most that are made. X must have so many rows and columns.
	Folds = 3
	// groups is into how many the rows and the columns are dealt, to hide a tenth of the cells.
	groups = 10
	// leastShare is the part of itself, or of the mean cell, that a hidden count is scored against.
	leastShare = 0.01
)

// A Fold is X with some of its cells hidden.
type Fold[T mat.Float] struct {
	Seen  *pass.Data
	Total float64 // of what is seen

	x      mat.Matrix[T]
	spec   pass.Spec
	hidden *pass.Holdout
	cells  float64 // that X observes
}

// NewFold deals the rows, and the columns, into groups of equal size. Folds of different
// numbers hide different cells, if their generators are in one state.
func NewFold[T mat.Float](x mat.Matrix[T], spec pass.Spec, rng *rand.Rand, number int, workers *team.Team) *Fold[T] {
	rows, cols := x.Dims()
	h := &pass.Holdout{Groups: min(groups, rows, cols)}
	for side, n := range [2]int{rows, cols} {
		for _, position := range rng.Perm(n) {
			h.Group[side] = append(h.Group[side], uint8((position+number*(1-side))%h.Groups))
		}
	}
	spec.Holdout = h
	seen := pass.NewData(x, spec, workers)
	return &Fold[T]{seen, math.Ldexp(seen.Total, 2*seen.Exponent), x, spec, h, observedCells(x, spec)}
}

// Hidden returns about how many positive entries are hidden.
func (f *Fold[T]) Hidden() float64 { return float64(f.Seen.Positive) / float64(f.hidden.Groups-1) }

func observedCells[T mat.Float](x mat.Matrix[T], spec pass.Spec) float64 {
	if spec.Absent {
		return float64(x.(*mat.CSR[T]).NNZ())
	}
	rows, cols := x.Dims()
	cells := float64(rows) * float64(cols)
	for i := 0; i < rows && spec.HasNaN; i++ {
		_, values := entry.Row(x, i)
		for _, v := range values {
			if math.IsNaN(float64(v)) {
				cells--
			}
		}
	}
	return cells
}

// Score returns the losses of W and Hᵀ. A plain fit of sparse counts predicts exact
// zeros, and needs a floor, or one count there would outweigh everything else.
func (f *Fold[T]) Score(w, ht *mat.Dense[T], floored bool) Losses {
	rows, cols := f.x.Dims()
	_, isSparse := f.x.(*mat.CSR[T])
	implicitZeros := isSparse && !f.spec.Absent
	l := Losses{make([]float64, rows), make([]float64, cols)}
	if implicitZeros {
		f.hiddenModelSums(l[factor.W], factor.W, w, ht)
		f.hiddenModelSums(l[factor.H], factor.H, ht, w)
	}
	for i := range rows {
		index, values := entry.Row(f.x, i)
		for k, v := range values {
			j, value := entry.Column(index, k), float64(v)
			if !f.hidden.Hides(i, j) {
				continue
			}
			y, loss := kernel.Dot(w.Row(i), ht.Row(j)), 0.0
			if implicitZeros {
				loss -= y // it was counted as a zero
			}
			if value > 0 {
				if floored || y == 0 {
					y = max(y, leastShare*min(value, f.Total/f.cells))
				}
				loss += value*math.Log(value/y) - value
			}
			if !math.IsNaN(value) {
				loss += y
			}
			l[factor.W][i] += loss
			l[factor.H][j] += loss
		}
	}
	return l
}

// hiddenModelSums sets out to the sum of WH over the hidden cells of each line.
func (f *Fold[T]) hiddenModelSums(out []float64, side factor.Side, own, other *mat.Dense[T]) {
	_, rank := own.Dims()
	groups := f.hidden.Group
	sums := mat.NewDense[float64](f.hidden.Groups, rank, nil)
	for j, group := range groups[side.Other()] {
		for l, v := range other.Row(j) {
			sums.Row(int(group))[l] += float64(v)
		}
	}
	for i, group := range groups[side] {
		out[i] = kernel.Dot(own.Row(i), sums.Row(int(group)))
	}
}
