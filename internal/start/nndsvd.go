package start

import (
	"math"
	"math/rand/v2"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/internal/svd"
	"github.com/go-nmf/nmf/mat"
)

// NNDSVDa sets each component to the larger of the positive and negative
// parts of a singular pair, and fills the zeros. Unobserved entries of X count
// as zeros here. If it is interrupted, it returns the scaled start.
func NNDSVDa[T mat.Float](p *problem.Problem[T], rng *rand.Rand) problem.Point[T] {
	if p.Interrupted() {
		return Scaled(p, rng)
	}
	width := svd.Width(p.X.Dims[factor.W], p.X.Dims[factor.H], p.Rank)
	x := &product[T]{Pass: pass.New[T, T](p.X, p.Kernels, p.Team)}
	x.SetRank(width, func(i factor.Side) []T { return factor.New(p.Kernels, p.X.Dims[i], width).Data })
	for i, n := range p.X.Dims {
		x.operands[i] = factor.New(p.Kernels, n, width)
	}
	vectors, values := svd.Leading(p.Context, x, p.X.Dims, width, rng, p.Team, p.Kernels.Name)
	if p.Interrupted() {
		return Scaled(p, rng)
	}

	z := p.Points.New()
	for l, value := range values[:min(len(values), p.Rank)] {
		sign := 1.0
		if partNorm(vectors[factor.W], l, -1)*partNorm(vectors[factor.H], l, -1) > partNorm(vectors[factor.W], l, 1)*partNorm(vectors[factor.H], l, 1) {
			sign = -1
		}
		norms := [2]float64{partNorm(vectors[factor.W], l, sign), partNorm(vectors[factor.H], l, sign)}
		size := math.Sqrt(value * norms[factor.W] * norms[factor.H])
		for i, f := range z {
			for row := 0; row < f.Rows && size > 0; row++ {
				f.Row(row)[l] = T(size / norms[i] * max(0, sign*vectors[i].At(row, l)))
			}
		}
	}
	for _, f := range z {
		fillZeros(f, len(values), rng)
	}
	matchTotal(p, z)
	return z
}

// partNorm returns the length of the entries of column l that have the sign.
func partNorm(m *mat.Dense[float64], l int, sign float64) float64 {
	rows, _ := m.Dims()
	squares := 0.0
	for i := range rows {
		v := max(0, sign*m.At(i, l))
		squares += v * v
	}
	return math.Sqrt(squares)
}

// fillZeros replaces zeros, and what is zero but for rounding, by the factor's
// mean. The usual choice, X's mean, would make the start depend on X's scale.
// Components beyond the rank of X are drawn, since equal ones would stay equal.
func fillZeros[T mat.Float](f *factor.Factor[T], found int, rng *rand.Rand) {
	f.Measure()
	average := T(f.Total() / float64(f.Rows*f.Rank))
	for row := range f.Rows {
		values := f.Row(row)
		for l, v := range values {
			if l >= found {
				values[l] = average * T(2-2*rng.Float64())
			} else if v < 1e-5*average {
				values[l] = average
			}
		}
	}
	f.Measure()
}

// product lets package svd multiply by X through the pass, so that a sparse X
// stays sparse.
type product[T mat.Float] struct {
	*pass.Pass[T]
	operands problem.Point[T]
}

// Apply implements [svd.Operator].
func (x *product[T]) Apply(transposed bool, in, out *mat.Dense[float64]) {
	side := factor.W
	if transposed {
		side = factor.H
	}
	from, to := x.operands[side.Other()], x.operands[side]
	for i := range from.Rows {
		for l, v := range in.Row(i) {
			from.Row(i)[l] = T(v)
		}
	}
	x.Multiply(side, from, to.Data)
	for i := range to.Rows {
		for l, v := range to.Row(i) {
			out.Row(i)[l] = float64(v)
		}
	}
}
