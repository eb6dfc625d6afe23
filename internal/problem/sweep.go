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

// updateCost sets the cost that sweeps over side i use to its value at z.
func (p *Problem[T]) updateCost(i factor.Side, z Point[T]) {
	p.setCost(i, z[i.Other()], p.sides[i].cost)
}

// divergenceCost returns side i's cost without the penalties. It may use room.
func (p *Problem[T]) divergenceCost(i factor.Side, other *factor.Factor[T], room pass.Cost[T]) pass.Cost[T] {
	if room.Stride > 0 && !p.X.Masked() {
		room = p.sides[i].shared
	}
	p.pass.Cost(i, other, room)
	return room
}

// setCost computes side i's cost into out, and the floors that go with it.
func (p *Problem[T]) setCost(i factor.Side, other *factor.Factor[T], out pass.Cost[T]) {
	if cost := p.divergenceCost(i, other, out); p.Shrink > 0 {
		p.addPriorCost(i, cost, out)
	} else if cost.Stride != out.Stride {
		for row := range p.X.Dims[i] {
			copy(out.Data[row*out.Stride:], cost.Data)
		}
	}
	if c := p.custom(i); c != nil {
		c.addCost(out.Data)
	}
	for l, sum := range other.Sum {
		p.sides[i].inverse[l] = 1 / max(T(sum), factor.Tiny[T]())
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
	}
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

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
