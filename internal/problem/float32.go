package problem

import (
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/mat"
)

// float32Room is how far from the scale of X a weight, a factor or a line may lie, for their
// products to stay within float32's range and above its least entry.
const float32Room = 1e9

// InFloat32 returns the same problem in float32, on the same memory. It returns nil if p
// has a fixed component or a Custom, or needs more range or precision than that.
func InFloat32[T mat.Float](p *Problem[T], set *kernel.Set[float32]) *Problem[float32] {
	g := &p.Penalties
	for i, s := range p.sides {
		t := &g.sides[i]
		faint := func(sum float64) bool { return sum > 0 && sum*float32Room < p.X.Total/float64(p.X.Dims[i]) }
		if slices.Contains(s.fixed, true) || t.custom != nil || max(t.l1, t.l2, g.shrink) > float32Room || slices.ContainsFunc(p.X.Sums[i], faint) {
			return nil
		}
	}
	if hidesTypicalLines(p.X, 2*factor.Epsilon[float32]()*p.X.Total) {
		return nil
	}

	q := &Problem[float32]{
		Spec: Spec[float32]{Rank: p.Rank, Shrink: p.Shrink, Kernels: set, Team: p.Team, Context: p.Context},
		X:    p.X, Units: p.Units, baseline: p.baseline, pass: pass.New[float32, T](p.X, set, p.Team),
	}
	q.sweeper = factor.NewSweeper(set, p.Team, slices.Max(p.X.Dims[:]), max(p.Rank, p.Widest))
	q.Points = Points[float32]{q, p.Points.pools}
	q.Penalties = Penalties[float32]{p: q, shrink: g.shrink, rankOneScale: g.rankOneScale}
	for i, t := range g.sides {
		q.Penalties.sides[i] = terms[float32]{l1: t.l1, l2: t.l2, prior: prior[float32]{line: t.prior.line}}
		q.sides[i].whole = make([]float32, p.X.Dims[i])
		for row, v := range p.sides[i].whole {
			q.sides[i].whole[row] = float32(v)
		}
	}
	return q
}

// NeedsFloat64 reports whether z is too large for float32, or so near a KKT point that its
// rounding would hide the next step. It takes a pass.
func NeedsFloat64[T mat.Float](p *Problem[T], z Point[T]) bool {
	for _, f := range z {
		if !(slices.Max(f.Squares) < float32Room) {
			return true
		}
	}
	return !(NewPlain(p, p.Majorise(z)).Demand > factor.Epsilon[float32]()*p.X.Total)
}
