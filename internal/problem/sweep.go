package problem

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
)

// at returns the operands of a sweep over one factor, with the current gain and
// cost. They last until the next call.
func (p *Problem[T]) at(i factor.Side, point *factor.Factor[T]) *kernel.Sweep[T] {
	s, t := &p.sides[i], &p.Penalties.sides[i]
	p.operands = kernel.Sweep[T]{
		Rows: point.Rows, Stride: point.Stride, Point: point.Data, Gain: p.gains[i],
		Cost: s.cost.Data, CostStride: s.cost.Stride, Whole: s.whole, Inverse: s.inverse, Free: s.free,
		L1: T(t.l1), L2: T(t.l2), Floor: factor.Floor[T](), Tiny: factor.Tiny[T](),
	}
	p.operands.Ridge = s.cost.Data // without a Custom, any finite values serve
	if c := p.Penalties.custom(i); c != nil {
		p.operands.Ridge, p.operands.RidgeScale = c.ridge, 1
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
		p.Penalties.addPriorCost(i, cost, s.cost)
	} else if cost.Stride != s.cost.Stride {
		for row := range p.X.Dims[i] {
			copy(s.cost.Data[row*s.cost.Stride:], cost.Data)
		}
	}
	if c := p.Penalties.custom(i); c != nil {
		c.addCost(s.cost.Data)
	}
	for l, sum := range z[i.Other()].Sum {
		s.inverse[l] = 1 / max(T(sum), factor.Tiny[T]())
	}
}

// coefficients describes one entry z of the latest anchor, whose side's cost is up to date.
// Its majoriser is −z·gain·log x + linear·x + ridge·x²/2.
func (p *Problem[T]) coefficients(i factor.Side, row, l int) (gain, linear, ridge float64) {
	cost, t, k := p.sides[i].cost, &p.Penalties.sides[i], row*len(p.sides[i].free)+l
	ridge = t.l2
	if c := p.Penalties.custom(i); c != nil {
		ridge += float64(c.ridge[k])
	}
	return float64(p.gains[i][k]), float64(cost.Data[row*cost.Stride+l]) + t.l1, ridge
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
	p.Points.release(out)
	*operand = out.Data
	totals := p.sweeper.Run(k, s)
	out.SetSums(totals, kernel.Written, kernel.WrittenSquares)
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
