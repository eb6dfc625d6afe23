package klnmf

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

const (
	sideW = factor.W
	sideH = factor.H
)

func bothSides() [2]factor.Side { return [2]factor.Side{sideW, sideH} }

// A problem is what every solver works on: X, the penalties and the kernels.
//
// All of it is scaled by powers of two, so that X is near 1. Only the methods
// named "unscaled" speak in the caller's units.
type problem[T mat.Float] struct {
	*pass.Pass[T]
	opts    *Options
	rank    int
	set     *kernel.Set[T]
	team    *team.Team
	sweeper *factor.Sweeper[T]
	sides   [2]side[T]

	gains    pass.Gains[T] // the solver's
	probe    pass.Gains[T] // for measurements, which must not disturb the solver
	operands kernel.Sweep[T]
	baseline float64 // the divisor of the relative error

	best     keeper[T]
	restarts Restarts
}

// A side is what belongs to one factor.
type side[T mat.Float] struct {
	given[T]
	exponent int // the caller's factor is 2^exponent times the scaled one
	l1, l2   float64
	free     []T // 1 for a component that may move, 0 if fixed or padding
	cost     pass.Cost[T]

	// Floors and lifts are shares of mass[i]·inverse[l], the entry at which
	// component l would explain all of row i. Both count unobserved cells too.
	// By the observed ones alone, a component that avoids them would be lifted
	// without bound.
	mass, inverse []T
}

func newProblem[T mat.Float](data *pass.Data[T], set *kernel.Set[T], t *team.Team, rank int, opts *Options, given [2]given[T]) (*problem[T], error) {
	p := &problem[T]{Pass: pass.New(data, set, t, rank), opts: opts, rank: rank, set: set, team: t}
	p.sweeper = factor.NewSweeper(set, t, slices.Max(data.Dims[:]), rank)
	p.gains, p.probe = p.NewGains(), p.NewGains()

	exponents := splitExponent(data.Exponent, given)
	penalties := [2][2]float64{{opts.L1W, opts.L2W}, {opts.L1H, opts.L2H}}
	for _, i := range bothSides() {
		s := side[T]{given: given[i], exponent: exponents[i], free: make([]T, set.Pad(rank)), cost: p.NewCost(i)}
		s.inverse = make([]T, len(s.free))
		s.l1 = math.Ldexp(penalties[i][0], s.exponent-2*data.Exponent)
		s.l2 = math.Ldexp(penalties[i][1], 2*s.exponent-2*data.Exponent)
		if math.IsInf(float64(T(max(s.l1, s.l2))), 1) {
			return nil, errorf(ErrRange, "the penalties are too large for the scale of X")
		}
		for l := range rank {
			if !s.fixed[l] {
				s.free[l] = 1
			}
		}
		p.sides[i] = s
	}
	p.best.store = p.newPair()
	p.measureMasses(p.best.store)
	p.baseline = p.measureBaseline(p.best.store)
	return p, nil
}

func (p *problem[T]) newPair() factor.Pair[T] {
	return factor.Pair[T]{factor.New(p.set, p.Dims[sideW], p.rank), factor.New(p.set, p.Dims[sideH], p.rank)}
}

func (p *problem[T]) clone(z factor.Pair[T]) factor.Pair[T] {
	c := p.newPair()
	p.assign(c, z)
	return c
}

// assign copies src to dst.
func (p *problem[T]) assign(dst, src factor.Pair[T]) {
	for _, i := range bothSides() {
		p.intoNext(dst[i], p.set.Follow, p.at(i, src[i]))
	}
}

// at returns the operands of a sweep over point, with the solver's gain. They
// last until the next call.
func (p *problem[T]) at(i factor.Side, point *factor.Factor[T]) *kernel.Sweep[T] {
	s := &p.sides[i]
	p.operands = kernel.Sweep[T]{
		Rows: point.Rows, Stride: point.Stride, Point: point.Data, Gain: p.gains[i],
		Cost: s.cost.Data, CostStride: s.cost.Stride, Mass: s.mass, Scale: s.inverse, Free: s.free,
		L1: T(s.l1), L2: T(s.l2), Floor: factor.Floor[T](), Tiny: factor.Tiny[T](),
	}
	return &p.operands
}

// updateCost sets the cost that sweeps over side i use to its value at z.
func (p *problem[T]) updateCost(i factor.Side, z factor.Pair[T]) {
	p.setCost(i, z[i.Other()], p.sides[i].cost)
}

// setCost computes side i's cost into out, and the floors that go with it.
func (p *problem[T]) setCost(i factor.Side, other *factor.Factor[T], out pass.Cost[T]) {
	p.Cost(i, other, out)
	for l, sum := range other.Sum {
		p.sides[i].inverse[l] = 1 / max(T(sum), factor.Tiny[T]())
	}
}

// intoNext runs a kernel with out as its Next.
func (p *problem[T]) intoNext(out *factor.Factor[T], k func(*kernel.Sweep[T]), s *kernel.Sweep[T]) *factor.Totals {
	return p.into(out, &s.Next, k, s)
}

// intoAhead runs a kernel with out as its Ahead.
func (p *problem[T]) intoAhead(out *factor.Factor[T], k func(*kernel.Sweep[T]), s *kernel.Sweep[T]) *factor.Totals {
	return p.into(out, &s.Ahead, k, s)
}

func (p *problem[T]) into(out *factor.Factor[T], operand *[]T, k func(*kernel.Sweep[T]), s *kernel.Sweep[T]) *factor.Totals {
	p.best.release(out)
	*operand = out.Data
	totals := p.sweeper.Run(k, s)
	out.SetSums(totals, 0)
	return totals
}

// sumFree adds up a sweep's values for the components that may move.
func (s *side[T]) sumFree(values []float64) (sum float64) {
	for l, v := range values {
		if !s.fixed[l] {
			sum += v
		}
	}
	return sum
}

// maxFree is the largest of a sweep's peaks for the components that may move.
func (s *side[T]) maxFree(peaks []float64) (peak float64) {
	for l, v := range peaks {
		if !s.fixed[l] {
			peak = max(peak, v)
		}
	}
	return peak
}

func (p *problem[T]) penalty(z factor.Pair[T]) (sum float64) {
	for i, f := range z {
		s := &p.sides[i]
		for l := range p.rank {
			sum += s.l1 * f.Sum[l]
			if s.l2 > 0 { // a weight of zero must hide a sum of squares that overflowed
				sum += s.l2 / 2 * f.Squares[l]
			}
		}
	}
	return sum
}

// visit returns the objective at z, computes the gains there, and remembers z
// if it is the best point so far.
func (p *problem[T]) visit(z factor.Pair[T], gains pass.Gains[T]) float64 {
	objective := p.Divergence(z, gains) + p.penalty(z)
	p.best.offer(z, objective, p.noise(objective))
	return objective
}

// noise is how much rounding can change an objective of the given size.
func (p *problem[T]) noise(objective float64) float64 {
	return p.Noise() + factor.Epsilon[T]()*math.Sqrt(objective)*math.Sqrt(max(objective, p.Total))
}

// rose reports whether the objective went up by more than rounding, or is NaN.
func (p *problem[T]) rose(from, to float64) bool { return !(to <= from+p.noise(from)) }

func (p *problem[T]) unscaledObjective(objective float64) float64 {
	return math.Ldexp(objective, 2*p.Exponent)
}
