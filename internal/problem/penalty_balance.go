package problem

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
)

// Balance trades scale between the two halves of each component of y, and of z alike. That
// leaves WH alone and lowers the penalty, along a valley that the steps follow slowly. It
// overwrites the gains.
func (g *Penalties[T]) Balance(y, z Point[T]) {
	p := g.p
	if !g.any(factor.W) || !g.any(factor.H) {
		return
	}
	p.majoriser = Majoriser[T]{}
	g.at(y, p.gains)
	w, h := &p.sides[factor.W], &p.sides[factor.H]
	for l := range p.Rank {
		c := 1.0
		if !w.fixed[l] && !h.fixed[l] {
			c = bestBalance(g.scaling(factor.W, y, l), g.scaling(factor.H, y, l))
		}
		w.scratch[l], h.scratch[l] = T(c), T(1/c)
	}
	for _, i := range factor.Sides() {
		for _, half := range [2]*factor.Factor[T]{z[i], y[i]} {
			op := p.at(i, half)
			op.Times = p.sides[i].scratch
			p.intoNext(half, p.Kernels.Rescale, op)
		}
	}
}

// A scaling is the penalty on half a component that is multiplied by c:
// −log·log c + linear·c + square·c²/2, and a constant.
type scaling struct{ log, linear, square float64 }

func (s scaling) at(c float64) float64 { return c*(s.linear+s.square*c/2) - s.log*math.Log(c) }

// scaling needs z to be the point at which the penalties were last folded.
func (g *Penalties[T]) scaling(i factor.Side, z Point[T], l int) scaling {
	t := &g.sides[i]
	sc := scaling{g.shrink * float64(z[i].Rows), t.l1 * z[i].Sum[l], t.l2 * z[i].Squares[l]}
	if g.p.Shrink > 0 {
		sc.linear += g.shrink * t.prior.ratios[l]
	}
	if c := g.custom(i); c != nil {
		sc = scaling{sc.log + c.sums[l].log, sc.linear + c.sums[l].linear, sc.square + c.sums[l].square}
	}
	return sc
}

// bestBalance returns the c that minimises w at c plus h at 1/c.
func bestBalance(w, h scaling) float64 {
	c := 1.0
	// Newton's method in log c on log(falling/rising), which is nearly linear.
	for range 4 {
		up, down := c*(w.linear+w.square*c), (h.linear+h.square/c)/c
		rising, falling := up+max(0, h.log-w.log), down+max(0, w.log-h.log)
		slope := (up+w.square*c*c)/rising + (down+h.square/(c*c))/falling
		c *= math.Exp(math.Log(falling/rising) / slope)
	}
	if !(w.at(c)+h.at(1/c) < w.at(1)+h.at(1)) {
		return 1
	}
	return c
}
