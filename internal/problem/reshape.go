package problem

import (
	"slices"
	"unsafe"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/mat"
)

// SetRank changes the rank, up to Spec.Widest, and clears the record. It returns z,
// if that is not zero, cut short or continued with zeros. All other points that the
// Problem has made are lost.
func (p *Problem[T]) SetRank(rank int, z Point[T]) Point[T] { return Adopt(p, rank, z) }

// Adopt is SetRank for a z that may come from p's twin in the other precision. The
// twin is then unusable until its own next SetRank or Adopt.
func Adopt[T, From mat.Float](p *Problem[T], rank int, z Point[From]) (adopted Point[T]) {
	p.Rank = rank
	for _, i := range factor.Sides() {
		old, pool := z[i], p.sides[i].pool
		if old == nil {
			factor.Reclaim[T](pool, nil)
			continue
		}
		factor.Reclaim(pool, old.Data)
		f, least := p.newFactor(i), T(0)
		if unsafe.Sizeof(T(0)) < unsafe.Sizeof(From(0)) { // a twin has no fixed zeros
			least = factor.Tiny[T]()
		}
		p.Rows(f, func(first, end int) {
			clear(f.Data[first*f.Stride : end*f.Stride])
			for row := first; row < end; row++ {
				to := f.Row(row)
				for l, v := range old.Row(row)[:min(rank, old.Rank)] {
					to[l] = max(T(v), least)
				}
			}
		})
		factor.Reclaim(pool, f.Data)
		adopted[i] = f
	}
	p.furnish()
	for i, f := range adopted {
		if f != nil {
			p.Measure(factor.Side(i), f)
		}
	}
	return adopted
}

// furnish makes all that depends on the rank.
func (p *Problem[T]) furnish() {
	p.pass.SetRank(p.Rank, p.take)
	p.sweeper = factor.NewSweeper(p.Kernels, p.Team, slices.Max(p.X.Dims[:]), p.Rank)
	stride := p.Kernels.Pad(p.Rank)
	for _, i := range factor.Sides() {
		s := &p.sides[i]
		p.gains[i], p.best.store[i] = p.take(i), p.newFactor(i)
		if s.custom != nil {
			if s.l1 = p.scaledL1(i); p.custom(i) == nil {
				s.l1 += s.custom.standIn
			}
		}
		s.shared = pass.Cost[T]{Data: kernel.Aligned[T](stride)}
		if s.cost = s.shared; p.X.Masked() || p.varies(i) {
			s.cost = pass.Cost[T]{Data: p.take(i), Stride: stride}
		}
		s.fixed, s.free, s.scratch, s.inverse = make([]bool, p.Rank), make([]T, stride), make([]T, stride), make([]T, stride)
		p.anchorCosts[i] = make([]T, stride)
		for l := range p.Rank {
			if s.fixed[l] = p.Given[i].Holds(l); !s.fixed[l] {
				s.free[l] = 1
			}
		}
	}
	if p.level > 0 {
		p.placePriors()
	}
	p.majoriser, p.relaxedJoint = Majoriser[T]{}, p.Kernels.RelaxedJoint
	p.Forget()
}

// take returns room for one side's factor, which holds anything.
func (p *Problem[T]) take(i factor.Side) []T {
	return factor.Take[T](p.sides[i].pool, p.X.Dims[i]*p.Kernels.Pad(p.Rank))
}

func (p *Problem[T]) newFactor(i factor.Side) *factor.Factor[T] {
	return factor.On(p.take(i), p.X.Dims[i], p.Rank)
}

// Twin returns the same problem in float32, on the same memory. It returns nil if p
// has a fixed component or a Custom, or needs more range or precision than that.
func (p *Problem[T]) Twin(set *kernel.Set[float32]) *Problem[float32] {
	const largestWeight = 1e6
	twin := &Problem[float32]{
		Spec: Spec[float32]{Rank: p.Rank, Shrink: p.Shrink, Kernels: set, Team: p.Team, Context: p.Context},
		X:    p.X, baseline: p.baseline, shrink: p.shrink, level: p.level,
	}
	for _, s := range p.sides {
		if slices.Contains(s.fixed, true) || s.custom != nil || max(s.l1, s.l2, p.shrink) > largestWeight {
			return nil
		}
	}
	if swamps(p.X, 2*factor.Epsilon[float32]()*p.X.Total) {
		return nil
	}
	for i, s := range p.sides {
		whole := make([]float32, len(s.whole))
		for row, v := range s.whole {
			whole[row] = float32(v)
		}
		twin.sides[i] = side[float32]{
			exponent: s.exponent, l1: s.l1, l2: s.l2, pool: s.pool, whole: whole, prior: prior[float32]{line: s.prior.line},
		}
	}
	twin.pass = pass.New[float32, T](p.X, set, p.Team)
	return twin
}
