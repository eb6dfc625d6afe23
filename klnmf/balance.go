package klnmf

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

// A balancer trades scale between a component's two halves. That leaves WH
// alone and lowers the penalty, along a valley that the updates follow slowly.
type balancer[T mat.Float] struct {
	*problem[T]
	scale [2][]T
}

func newBalancer[T mat.Float](p *problem[T]) balancer[T] {
	return balancer[T]{p, [2][]T{make([]T, p.set.Pad(p.rank)), make([]T, p.set.Pad(p.rank))}}
}

// balance rescales z to the least penalty, and y alike. It spares the sweeps if
// they would gain little beside the objective's last fall.
func (b balancer[T]) balance(z, y factor.Pair[T], fall float64) {
	w, h := &b.sides[sideW], &b.sides[sideH]
	if w.l1+w.l2 == 0 || h.l1+h.l2 == 0 {
		return
	}
	gain := 0.0
	for l := range b.rank {
		c, saved := 1.0, 0.0
		if !w.fixed[l] && !h.fixed[l] {
			c, saved = bestBalance(w.l1*z[sideW].Sum[l], w.l2*z[sideW].Squares[l], h.l1*z[sideH].Sum[l], h.l2*z[sideH].Squares[l])
		}
		b.scale[sideW][l], b.scale[sideH][l] = T(c), T(1/c)
		gain += saved
	}
	if !math.IsInf(fall, 1) && gain < 0.1*math.Abs(fall) {
		return
	}
	for _, i := range bothSides() {
		for _, f := range [2]*factor.Factor[T]{z[i], y[i]} {
			op := b.at(i, f)
			op.Scale = b.scale[i]
			b.intoNext(f, b.set.Rescale, op)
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
