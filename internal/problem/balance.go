package problem

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
)

// Balance trades scale between the two halves of each component of z, and of y
// alike. That leaves WH alone and lowers the penalty, along a valley that the
// updates follow slowly. It does nothing if it would save less than worth.
func (p *Problem[T]) Balance(z, y Point[T], worth float64) {
	w, h := &p.sides[factor.W], &p.sides[factor.H]
	if w.l1+w.l2 == 0 || h.l1+h.l2 == 0 {
		return
	}
	gain := 0.0
	for l := range p.Rank {
		c, saved := 1.0, 0.0
		if !w.fixed[l] && !h.fixed[l] {
			c, saved = bestBalance(w.l1*z[factor.W].Sum[l], w.l2*z[factor.W].Squares[l], h.l1*z[factor.H].Sum[l], h.l2*z[factor.H].Squares[l])
		}
		w.scratch[l], h.scratch[l] = T(c), T(1/c)
		gain += saved
	}
	if gain < worth {
		return
	}
	for _, i := range factor.Sides() {
		for _, f := range [2]*factor.Factor[T]{z[i], y[i]} {
			op := p.at(i, f)
			op.Times = p.sides[i].scratch
			p.intoNext(f, p.Kernels.Rescale, op)
		}
	}
}

// bestBalance returns the c that minimises w1·c + w2·c²/2 + h1/c + h2/(2c²), and
// how much lower that is than at c = 1.
func bestBalance(w1, w2, h1, h2 float64) (c, saved float64) {
	penalty := func(c float64) float64 { return c*(w1+w2*c/2) + (h1+h2/(2*c))/c }
	c = 1
	// Newton's method in log c on log(falling/rising), which is nearly linear.
	for range 4 {
		rising, falling := c*(w1+w2*c), (h1+h2/c)/c
		slope := 2 + w2*c*c/rising + h2/(c*c)/falling
		step := math.Pow(falling/rising, 1/slope)
		if c *= step; math.Abs(step-1) < 1e-3 {
			break
		}
	}
	if saved = penalty(1) - penalty(c); !(saved > 0) {
		return 1, 0
	}
	return c, saved
}
