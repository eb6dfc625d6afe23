// Package problem holds what every solver works on. A [Problem] evaluates the objective, and
// has a part for each other job:
//
//   - [Units] relate its numbers to the caller's, and [Rounding] says how far to trust them.
//   - [Points] makes and copies factors.
//   - [Record] keeps the best point that was evaluated.
//   - [Penalties] are the terms beside the divergence.
//
// The steps are types of their own, named as in the formulas: [Joint], [Bregman],
// [Multiplicative], [Descent] and [Coordinates].
//
// Everything is scaled by powers of two, so that X is near 1. Objectives, shares and steps are
// in those units, except where a comment says that they are the caller's.
//
// The Record does not copy its point. So once a Point has been evaluated, only a step or a
// method of Points may write to it.
package problem

import (
	"context"
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// A Point is Z = (W, H).
type Point[T mat.Float] = factor.Pair[T]

// A Spec is all that makes a Problem but X.
type Spec[T mat.Float] struct {
	Rank    int
	Widest  int        // the highest rank to make room for, if above Rank
	Penalty [2]Penalty // by side, as is Given
	Given   [2]Given[T]
	Shrink  float64 // the weight of the prior, in the caller's units
	Kernels *kernel.Set[T]
	Team    *team.Team
	Context context.Context
}

// A Problem is the objective for one X at one rank. Only one goroutine may use it.
type Problem[T mat.Float] struct {
	Spec[T]
	X         *pass.Data
	Units     Units
	Rounding  Rounding
	Points    Points[T]
	Best      Record[T]
	Penalties Penalties[T]

	pass     *pass.Pass[T]
	sweeper  *factor.Sweeper[T]
	sides    [2]side[T]
	baseline float64 // the divisor of the relative error

	gains     pass.Gains[T]
	majoriser Majoriser[T] // whose gains those are; zero once its anchor has changed
	operands  kernel.Sweep[T]
}

// A side holds the operands of the sweeps over one factor.
type side[T mat.Float] struct {
	fixed   []bool
	free    []T // 1 for a component that may move, 0 if fixed or padding
	scratch []T // for an operand with an element for each component
	cost    pass.Cost[T]
	shared  pass.Cost[T] // the divergence's cost, if X is not masked

	// Floors and lifts are shares of whole[i]·inverse[l], the entry at which
	// component l would explain all of row i. Both count unobserved cells too.
	// By the observed ones alone, a component that avoids them would be lifted
	// without bound.
	whole, inverse []T
}

// New returns a Problem, unless the penalties overflow at the scale of x.
func New[T mat.Float](x *pass.Data, spec Spec[T]) (p *Problem[T], ok bool) {
	p = &Problem[T]{Spec: spec, X: x, Units: newUnits(x.Exponent, spec.Given), pass: pass.New[T, T](x, spec.Kernels, spec.Team)}
	p.Points.p = p
	p.sweeper = factor.NewSweeper(p.Kernels, p.Team, slices.Max(x.Dims[:]), max(p.Rank, p.Widest))
	for i, rows := range x.Dims {
		p.Points.pools[i] = factor.NewPool[T](rows * p.Kernels.Pad(max(p.Rank, p.Widest)))
	}
	if !p.Penalties.scaleFor(p) {
		return nil, false
	}
	p.SetRank(1, Point[T]{})
	z := p.Points.New()
	p.measureWholes(z)
	p.baseline = p.measureBaseline(z)
	if p.Shrink > 0 {
		p.Penalties.fitRankOne(z)
	}
	p.Penalties.addCustoms(spec.Rank)
	p.SetRank(spec.Rank, Point[T]{})
	if spec.Widest > 0 {
		p.Penalties.measureStandIns()
	}
	return p, true
}

// Interrupted reports whether the context has ended, or a caller's penalty has failed.
// Whatever repeats a pass over X an unknown number of times must ask, and leave a valid
// point if so.
func (p *Problem[T]) Interrupted() bool { return p.Penalties.Err != nil || p.Context.Err() != nil }

// measureWholes estimates the sum of each row and column of X from the mean of
// its observed entries. It takes z as zeros, and leaves ones in component 0.
func (p *Problem[T]) measureWholes(z Point[T]) {
	for _, f := range z {
		for row := range f.Rows {
			f.Row(row)[0] = 1
		}
		f.Sum[0] = float64(f.Rows)
	}
	for _, i := range factor.Sides() {
		cost := p.divergenceCost(i, z)
		s, length := &p.sides[i], T(p.X.Dims[i.Other()])
		s.whole = make([]T, p.X.Dims[i])
		for row, sum := range p.X.Sums[i] {
			observed := cost.Data[row*cost.Stride]
			s.whole[row] = T(sum) * (length / max(1, observed))
		}
	}
}

// measureBaseline returns the divergence of the row means from X, or the sum of
// X if that is zero. It takes z as measureWholes left it.
func (p *Problem[T]) measureBaseline(z Point[T]) float64 {
	w := z[factor.W]
	w.Sum[0] = 0
	for i, sum := range p.sides[factor.W].whole {
		w.Row(i)[0] = sum / T(p.X.Dims[factor.H])
		w.Sum[0] += float64(w.Row(i)[0])
	}
	if baseline := p.pass.Divergence(z, pass.Gains[T]{}); baseline > p.Rounding.Resolution {
		return baseline
	}
	return p.X.Total
}

// TypicalEntry returns the size at which factors of equal entries would match X.
func (p *Problem[T]) TypicalEntry() float64 {
	return math.Sqrt(p.X.Total / float64(p.Rank) / float64(p.X.Dims[factor.W]) / float64(p.X.Dims[factor.H]))
}
