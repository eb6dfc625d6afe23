package klnmf

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
)

// measureMasses estimates the sum of each row and column of X from the mean of
// its observed entries. It takes z as zeros, and leaves ones in component 0.
func (p *problem[T]) measureMasses(z factor.Pair[T]) {
	for _, f := range z {
		for row := range f.Rows {
			f.Row(row)[0] = 1
		}
		f.Sum[0] = float64(f.Rows)
	}
	for _, i := range bothSides() {
		p.updateCost(i, z)
		s, length := &p.sides[i], T(p.Dims[i.Other()])
		s.mass = make([]T, p.Dims[i])
		for row, mass := range p.Mass[i] {
			observed := s.cost.Data[row*s.cost.Stride]
			s.mass[row] = mass * (length / max(1, observed))
		}
	}
}

// measureBaseline returns the divergence of the row means from X, or the sum of
// X if that is zero. It takes z as measureMasses left it.
func (p *problem[T]) measureBaseline(z factor.Pair[T]) float64 {
	w := z[sideW]
	w.Sum[0] = 0
	for i, mass := range p.sides[sideW].mass {
		w.Row(i)[0] = mass / T(p.Dims[sideH])
		w.Sum[0] += float64(w.Row(i)[0])
	}
	if baseline := p.Divergence(z, pass.Gains[T]{}); baseline > p.Resolution() {
		return baseline
	}
	return p.Total
}
