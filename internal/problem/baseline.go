package problem

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
)

// measureWholes estimates the sum of each row and column of X from the mean of
// its observed entries. It takes z as zeros, and leaves ones in component 0.
func (p *Problem[T]) measureWholes(z Point[T]) {
	for _, f := range z {
		for row := range f.Rows {
			f.Row(row)[0] = 1
		}
		f.Sum[0] = float64(f.Rows)
	}
	for _, i := range factor.Sides() {
		cost := p.divergenceCost(i, z)
		s, length := &p.sides[i], T(p.X.Dims[i.Other()])
		s.whole = make([]T, p.X.Dims[i])
		for row, sum := range p.X.Sums[i] {
			observed := cost.Data[row*cost.Stride]
			s.whole[row] = T(sum) * (length / max(1, observed))
		}
	}
}

// measureBaseline returns the divergence of the row means from X, or the sum of
// X if that is zero. It takes z as measureWholes left it.
func (p *Problem[T]) measureBaseline(z Point[T]) float64 {
	w := z[factor.W]
	w.Sum[0] = 0
	for i, sum := range p.sides[factor.W].whole {
		w.Row(i)[0] = sum / T(p.X.Dims[factor.H])
		w.Sum[0] += float64(w.Row(i)[0])
	}
	if baseline := p.pass.Divergence(z, pass.Gains[T]{}); baseline > p.Resolution() {
		return baseline
	}
	return p.X.Total
}
