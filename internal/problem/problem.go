// Package problem holds what every solver works on: X, the penalties and the
// factors, behind operations that are named as in the formulas.
//
// Everything is scaled by powers of two, so that X is near 1. Objectives, shares
// and steps are in those units, except where a method says that they are the
// caller's.
//
// A Problem remembers the best point whose objective it has computed, without
// copying it. So once a Point has been passed to a Problem, only the Problem's
// operations may write to it, or code that has called [Problem.Edit].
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
	X *pass.Data[T]

	pass     *pass.Pass[T]
	sweeper  *factor.Sweeper[T]
	sides    [2]side[T]
	baseline float64 // the divisor of the relative error
	shrink   float64 // Shrink, scaled
	level    float64 // of the rank-1 model behind the prior
	err      error
	best     keeper[T]

	gains     pass.Gains[T]
	majoriser Majoriser[T] // whose gains those are; zero once its anchor has changed
	operands  kernel.Sweep[T]
}

// A side is what belongs to one factor.
type side[T mat.Float] struct {
	exponent int // the caller's factor is 2^exponent times the scaled one
	l1, l2   float64
	fixed    []bool
	free     []T // 1 for a component that may move, 0 if fixed or padding
	scratch  []T // for an operand with an element for each component
	pool     *factor.Pool[T]
	cost     pass.Cost[T]
	prior    prior[T]
	custom   *custom[T]
	shared   pass.Cost[T] // the divergence's cost, if X is not masked
	newCost  pass.Cost[T] // made by the first JointStep

	// Floors and lifts are shares of whole[i]·inverse[l], the entry at which
	// component l would explain all of row i. Both count unobserved cells too.
	// By the observed ones alone, a component that avoids them would be lifted
	// without bound.
	whole, inverse []T
}

// New returns a Problem, unless the penalties overflow at the scale of x.
func New[T mat.Float](x *pass.Data[T], spec Spec[T]) (p *Problem[T], ok bool) {
	p = &Problem[T]{Spec: spec, X: x, shrink: math.Ldexp(spec.Shrink, -2*x.Exponent)}
	for i, exponent := range splitExponent(x.Exponent, p.Given) {
		s := &p.sides[i]
		s.exponent, s.pool = exponent, factor.NewPool[T](x.Dims[i]*p.Kernels.Pad(max(p.Rank, p.Widest)))
		s.l1 = math.Ldexp(p.Penalty[i].L1, exponent-2*x.Exponent)
		s.l2 = math.Ldexp(p.Penalty[i].L2, 2*exponent-2*x.Exponent)
		if math.IsInf(float64(T(max(s.l1, s.l2, p.shrink))), 1) {
			return nil, false
		}
	}
	p.SetRank(1, Point[T]{})
	p.measureWholes(p.best.store)
	p.baseline = p.measureBaseline(p.best.store)
	if p.Shrink > 0 {
		p.fitRankOne(p.best.store)
	}
	for _, i := range factor.Sides() {
		if p.Penalty[i].Custom != nil {
			p.sides[i].custom = newCustom[T](i, x.Dims[i], spec.Rank, p.Kernels.Pad(spec.Rank))
		}
	}
	p.SetRank(spec.Rank, Point[T]{})
	return p, true
}

// SetRank changes the rank, up to Spec.Widest, and clears the record. It returns z,
// if that is not zero, cut short or continued with zeros. All other points that the
// Problem has made are lost.
func (p *Problem[T]) SetRank(rank int, z Point[T]) Point[T] {
	if p.pass == nil || rank != p.Rank {
		p.Rank, p.pass = rank, pass.New(p.X, p.Kernels, p.Team, rank)
		p.sweeper = factor.NewSweeper(p.Kernels, p.Team, slices.Max(p.X.Dims[:]), rank)
	}
	stride := p.Kernels.Pad(rank)
	for _, i := range factor.Sides() {
		s := &p.sides[i]
		if old := z[i]; old != nil {
			s.pool.Reclaim(old.Data)
			z[i] = p.newFactor(i)
			for row := range old.Rows {
				copy(z[i].Row(row), old.Row(row))
			}
			z[i].Measure()
			s.pool.Reclaim(z[i].Data)
		} else {
			s.pool.Reclaim(nil)
		}
		p.gains[i], p.best.store[i] = s.pool.Take(p.X.Dims[i]*stride), p.newFactor(i)
		s.cost, s.newCost, s.shared = p.newCost(i), pass.Cost[T]{}, pass.Cost[T]{Data: make([]T, stride)}
		s.fixed, s.free, s.scratch, s.inverse = make([]bool, rank), make([]T, stride), make([]T, stride), make([]T, stride)
		for l := range rank {
			if s.fixed[l] = p.Given[i].Holds(l); !s.fixed[l] {
				s.free[l] = 1
			}
		}
	}
	if p.level > 0 {
		p.placePriors()
	}
	p.majoriser = Majoriser[T]{}
	p.Forget()
	return z
}

// Interrupted reports whether the context has ended. Whatever repeats a pass over
// X an unknown number of times must ask, and leave a valid point if so.
func (p *Problem[T]) Interrupted() bool { return p.err != nil || p.Context.Err() != nil }

// NewPoint returns factors of zeros.
func (p *Problem[T]) NewPoint() Point[T] {
	return Point[T]{p.newFactor(factor.W), p.newFactor(factor.H)}
}

func (p *Problem[T]) newFactor(i factor.Side) *factor.Factor[T] {
	return factor.On(p.sides[i].pool.Take(p.X.Dims[i]*p.Kernels.Pad(p.Rank)), p.X.Dims[i], p.Rank)
}

// Clone returns a copy of z.
func (p *Problem[T]) Clone(z Point[T]) Point[T] {
	c := p.NewPoint()
	p.Copy(c, z)
	return c
}

// Copy sets dst to src.
func (p *Problem[T]) Copy(dst, src Point[T]) {
	for _, i := range factor.Sides() {
		p.intoNext(dst[i], p.Kernels.Follow, p.at(i, src[i]))
	}
}

// Follow sets dst to src. It returns how far dst moved and the norm of src, in the
// caller's units.
func (p *Problem[T]) Follow(dst, src Point[T]) (distance, norm float64) {
	for _, i := range factor.Sides() {
		sums := &p.intoNext(dst[i], p.Kernels.Follow, p.at(i, src[i])).Sums
		distance = math.Hypot(distance, math.Sqrt(sum(sums[kernel.MoveSquares]))*p.Unit(i))
		norm = math.Hypot(norm, math.Sqrt(sum(sums[kernel.WrittenSquares]))*p.Unit(i))
	}
	return distance, norm
}

// Edit lets change write to each factor of z directly.
func (p *Problem[T]) Edit(z Point[T], change func(factor.Side, *factor.Factor[T])) {
	for _, i := range factor.Sides() {
		p.own(z[i])
		change(i, z[i])
		z[i].Measure()
	}
}
