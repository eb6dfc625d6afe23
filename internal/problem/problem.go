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

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// A Point is Z = (W, H).
type Point[T mat.Float] = factor.Pair[T]

// An incomparable field spares every host the code for == on its struct.
type incomparable = [0]func()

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
	X *pass.Data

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

	// For JointStep.
	anchorCosts  [2][]T
	relaxedJoint func(*kernel.Sweep[T]) // bound once, so that a step allocates nothing
}

// A side is what belongs to one factor.
type side[T mat.Float] struct {
	exponent int // the caller's factor is 2^exponent times the scaled one
	l1, l2   float64
	fixed    []bool
	free     []T // 1 for a component that may move, 0 if fixed or padding
	scratch  []T // for an operand with an element for each component
	pool     *factor.Pool
	cost     pass.Cost[T]
	prior    prior[T]
	custom   *custom[T]
	shared   pass.Cost[T] // the divergence's cost, if X is not masked

	// Floors and lifts are shares of whole[i]·inverse[l], the entry at which
	// component l would explain all of row i. Both count unobserved cells too.
	// By the observed ones alone, a component that avoids them would be lifted
	// without bound.
	whole, inverse []T
}

// New returns a Problem, unless the penalties overflow at the scale of x.
func New[T mat.Float](x *pass.Data, spec Spec[T]) (p *Problem[T], ok bool) {
	p = &Problem[T]{Spec: spec, X: x, pass: pass.New[T, T](x, spec.Kernels, spec.Team), shrink: math.Ldexp(spec.Shrink, -2*x.Exponent)}
	for i, exponent := range splitExponent(x.Exponent, p.Given) {
		s := &p.sides[i]
		s.exponent, s.pool = exponent, factor.NewPool[T](x.Dims[i]*p.Kernels.Pad(max(p.Rank, p.Widest)))
		s.l1 = p.scaledL1(factor.Side(i))
		s.l2 = math.Ldexp(p.Penalty[i].L2, 2*exponent-2*x.Exponent)
		if math.IsInf(float64(T(max(s.l1, s.l2, p.shrink))), 1) {
			return nil, false
		}
	}
	p.SetRank(1, Point[T]{})
	z := p.NewPoint()
	p.measureWholes(z)
	p.baseline = p.measureBaseline(z)
	if p.Shrink > 0 {
		p.fitRankOne(z)
	}
	for _, i := range factor.Sides() {
		if p.Penalty[i].Custom != nil {
			p.sides[i].custom = newCustom(p, i, spec.Rank)
		}
	}
	p.SetRank(spec.Rank, Point[T]{})
	if spec.Widest > 0 {
		p.measureStandIns()
	}
	return p, true
}

func (p *Problem[T]) scaledL1(i factor.Side) float64 {
	return math.Ldexp(p.Penalty[i].L1, p.sides[i].exponent-2*p.X.Exponent)
}

// Interrupted reports whether the context has ended. Whatever repeats a pass over
// X an unknown number of times must ask, and leave a valid point if so.
//
//go:noinline
func (p *Problem[T]) Interrupted() bool { return p.err != nil || p.Context.Err() != nil }

// NewPoint returns factors of zeros.
func (p *Problem[T]) NewPoint() (z Point[T]) {
	for _, i := range factor.Sides() {
		f := p.newFactor(i)
		p.Rows(f, func(first, end int) { clear(f.Data[first*f.Stride : end*f.Stride]) })
		z[i] = f
	}
	return z
}

// Clone returns a copy of z.
func (p *Problem[T]) Clone(z Point[T]) Point[T] {
	c := Point[T]{p.newFactor(factor.W), p.newFactor(factor.H)}
	p.Copy(c, z)
	return c
}

// Rows calls do on ranges of f's rows, in parallel.
func (p *Problem[T]) Rows(f *factor.Factor[T], do func(first, end int)) {
	p.Team.Split(f.Rows, 8192/f.Stride, do)
}

// Measure sets the sums of a factor that has been written directly.
func (p *Problem[T]) Measure(i factor.Side, f *factor.Factor[T]) {
	op := p.at(i, f)
	op.Next = f.Data
	f.SetSums(p.sweeper.Run(p.Kernels.Follow, op), kernel.Written, kernel.WrittenSquares)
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
		p.Measure(i, z[i])
	}
}
