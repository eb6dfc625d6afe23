package problem

import (
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
)

// at returns the operands of a sweep over one factor, with the current gain and
// cost. They last until the next call.
func (p *Problem[T]) at(i factor.Side, point *factor.Factor[T]) *kernel.Sweep[T] {
	s := &p.sides[i]
	p.operands = kernel.Sweep[T]{
		Rows: point.Rows, Stride: point.Stride, Point: point.Data, Gain: p.gains[i],
		Cost: s.cost.Data, CostStride: s.cost.Stride, Whole: s.whole, Inverse: s.inverse, Free: s.free,
		L1: T(s.l1), L2: T(s.l2), Floor: factor.Floor[T](), Tiny: factor.Tiny[T](),
	}
	if p.operands.Ridge = s.cost.Data; p.custom(i) != nil { // without one, any finite values serve
		p.operands.Ridge, p.operands.RidgeScale = s.custom.ridge, 1
	}
	return &p.operands
}

// divergenceCost returns side i's cost at z, without the penalties.
func (p *Problem[T]) divergenceCost(i factor.Side, z Point[T]) pass.Cost[T] {
	cost := p.sides[i].shared
	if p.X.Masked() {
		cost = p.sides[i].cost
	}
	p.pass.Cost(i, z[i.Other()], cost)
	return cost
}

// updateCost sets the cost that sweeps over side i use to its value at z, and the
// floors that go with it.
func (p *Problem[T]) updateCost(i factor.Side, z Point[T]) {
	s := &p.sides[i]
	if cost := p.divergenceCost(i, z); p.Shrink > 0 {
		p.addPriorCost(i, cost, s.cost)
	} else if cost.Stride != s.cost.Stride {
		for row := range p.X.Dims[i] {
			copy(s.cost.Data[row*s.cost.Stride:], cost.Data)
		}
	}
	if c := p.custom(i); c != nil {
		c.addCost(s.cost.Data)
	}
	for l, sum := range z[i.Other()].Sum {
		s.inverse[l] = 1 / max(T(sum), factor.Tiny[T]())
	}
}

// intoNext runs a kernel with out as its Next.
func (p *Problem[T]) intoNext(out *factor.Factor[T], k func(*kernel.Sweep[T]), s *kernel.Sweep[T]) *factor.Totals {
	return p.into(out, &s.Next, k, s)
}

// intoAhead runs a kernel with out as its Ahead.
func (p *Problem[T]) intoAhead(out *factor.Factor[T], k func(*kernel.Sweep[T]), s *kernel.Sweep[T]) *factor.Totals {
	return p.into(out, &s.Ahead, k, s)
}

func (p *Problem[T]) into(out *factor.Factor[T], operand *[]T, k func(*kernel.Sweep[T]), s *kernel.Sweep[T]) *factor.Totals {
	p.release(out)
	*operand = out.Data
	totals := p.sweeper.Run(k, s)
	out.SetSums(totals, kernel.Written, kernel.WrittenSquares)
	return totals
}

// release must precede every write to f. It may give f other memory, and leaves
// the old contents where they were.
func (p *Problem[T]) release(f *factor.Factor[T]) (moved bool) {
	if slices.Contains(p.majoriser.anchor[:], f) {
		p.majoriser = Majoriser[T]{}
	}
	return p.best.release(f)
}

// own is release for a write that needs f's contents.
func (p *Problem[T]) own(f *factor.Factor[T]) {
	if old := *f; p.release(f) {
		copy(f.Data, old.Data)
		copy(f.Sum, old.Sum)
		copy(f.Squares, old.Squares)
	}
}

// sumFree adds up a sweep's values for the components that may move.
//
//go:noinline
func (s *side[T]) sumFree(values []float64) (sum float64) {
	for l, v := range values {
		if !s.fixed[l] {
			sum += v
		}
	}
	return sum
}

// maxFree is the largest of a sweep's peaks for the components that may move.
//
//go:noinline
func (s *side[T]) maxFree(peaks []float64) (peak float64) {
	for l, v := range peaks {
		if !s.fixed[l] {
			peak = max(peak, v)
		}
	}
	return peak
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
