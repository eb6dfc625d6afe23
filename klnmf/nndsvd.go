package klnmf

import (
	"math"
	"math/rand/v2"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/svd"
	"github.com/go-nmf/nmf/mat"
)

// nndsvda sets each component of z to the larger of the positive and negative
// parts of a singular pair, and fills the zeros. Unobserved entries of X count
// as zeros here.
func (p *problem[T]) nndsvda(z factor.Pair[T], rng *rand.Rand) {
	width := svd.Width(p.Dims[sideW], p.Dims[sideH], p.rank)
	x := &product[T]{Pass: pass.New(p.Data, p.set, p.team, width)}
	for i, n := range p.Dims {
		x.operands[i] = factor.New(p.set, n, width)
	}
	vectors, values := svd.Leading(x, p.Dims, width, rng, p.team.Size(), p.set.Name)

	for l, value := range values[:min(len(values), p.rank)] {
		sign := 1.0
		if partNorm(vectors[sideW], l, -1)*partNorm(vectors[sideH], l, -1) > partNorm(vectors[sideW], l, 1)*partNorm(vectors[sideH], l, 1) {
			sign = -1
		}
		norms := [2]float64{partNorm(vectors[sideW], l, sign), partNorm(vectors[sideH], l, sign)}
		size := math.Sqrt(value * norms[sideW] * norms[sideH])
		for i, f := range z {
			for row := 0; row < f.Rows && size > 0; row++ {
				f.Row(row)[l] = T(size / norms[i] * max(0, sign*vectors[i].At(row, l)))
			}
		}
	}
	for _, f := range z {
		fillZeros(f, len(values), rng)
	}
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
	average := T(sum(f.Sum) / float64(f.Rows*f.Rank))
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
	operands factor.Pair[T]
}

// Apply implements [svd.Operator].
func (x *product[T]) Apply(transposed bool, in, out *mat.Dense[float64]) {
	side := sideW
	if transposed {
		side = sideH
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
