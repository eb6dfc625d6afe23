package problem

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
)

// Balance trades scale between the two halves of each component of z, and of y
// alike. That leaves WH alone and lowers the penalty, along a valley that the
// updates follow slowly. It does nothing if it would save less than worth. It
// overwrites the gains.
func (p *Problem[T]) Balance(z, y Point[T], worth float64) {
	if !p.penalised(factor.W) || !p.penalised(factor.H) || p.planBalance(z) < worth {
		return
	}
	if p.varies(factor.W) || p.varies(factor.H) { // that plan had their sums from before the step
		p.penalty(z, p.gains)
		p.planBalance(z)
	}
	for _, i := range factor.Sides() {
		for _, f := range [2]*factor.Factor[T]{z[i], y[i]} {
			op := p.at(i, f)
			op.Times = p.sides[i].scratch
			p.intoNext(f, p.Kernels.Rescale, op)
		}
	}
}

func (p *Problem[T]) penalised(i factor.Side) bool {
	return p.sides[i].l1+p.sides[i].l2 > 0 || p.Shrink > 0 || p.custom(i) != nil
}

// planBalance leaves each side's multipliers in its scratch, and returns what they save.
func (p *Problem[T]) planBalance(z Point[T]) (gain float64) {
	w, h := &p.sides[factor.W], &p.sides[factor.H]
	for l := range p.Rank {
		c, saved := 1.0, 0.0
		if !w.fixed[l] && !h.fixed[l] {
			c, saved = bestBalance(p.scaling(factor.W, z, l), p.scaling(factor.H, z, l))
		}
		w.scratch[l], h.scratch[l] = T(c), T(1/c)
		gain += saved
	}
	return gain
}

// A scaling is the penalty on half a component that is multiplied by c:
// −log·log c + linear·c + square·c²/2, and a constant.
type scaling struct{ log, linear, square float64 }

func (s scaling) at(c float64) float64 { return c*(s.linear+s.square*c/2) - s.log*math.Log(c) }

func (p *Problem[T]) scaling(i factor.Side, z Point[T], l int) scaling {
	s := &p.sides[i]
	sc := scaling{p.shrink * float64(z[i].Rows), s.l1 * z[i].Sum[l], s.l2 * z[i].Squares[l]}
	if p.Shrink > 0 {
		sc.linear += p.shrink * s.prior.ratios[l]
	}
	if c := p.custom(i); c != nil {
		sc = scaling{sc.log + c.sums[l].log, sc.linear + c.sums[l].linear, sc.square + c.sums[l].square}
	}
	return sc
}

// bestBalance returns the c that minimises w at c plus h at 1/c, and how much lower
// that is than at c = 1.
func bestBalance(w, h scaling) (c, saved float64) {
	c = 1
	// Newton's method in log c on log(falling/rising), which is nearly linear.
	for range 4 {
		up, down := c*(w.linear+w.square*c), (h.linear+h.square/c)/c
		rising, falling := up+max(0, h.log-w.log), down+max(0, w.log-h.log)
		slope := (up+w.square*c*c)/rising + (down+h.square/(c*c))/falling
		step := math.Exp(math.Log(falling/rising) / slope)
		if c *= step; math.Abs(step-1) < 1e-3 {
			break
		}
	}
	if saved = w.at(1) + h.at(1) - w.at(c) - h.at(1/c); !(saved > 0) {
		return 1, 0
	}
	return c, saved
}
