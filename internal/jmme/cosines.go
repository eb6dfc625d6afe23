package jmme

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/gram"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// A cosines finds those between the components of a factor, once each of its rows has been mapped.
type cosines[T mat.Float] struct {
	*gram.Cosines
	inverse []float64 // by component: 1 over its sum, so that no product underflows
	f       *factor.Factor[T]
}

// A rowMap changes one row of a factor, whose components have been scaled to sum to 1.
type rowMap func(row int, values []float64)

// newCosines returns one for factors of p's rank and so many rows.
func newCosines[T mat.Float](p *problem.Problem[T], rows int, mapRow rowMap) *cosines[T] {
	c := &cosines[T]{inverse: make([]float64, p.Rank)}
	c.Cosines = gram.New(p.Team, kernel.Named[float64](p.Kernels.Name), rows, p.Rank, func(row int, values []float64) {
		for l, v := range c.f.Row(row)[:len(values)] {
			values[l] = float64(v) * c.inverse[l]
		}
		mapRow(row, values)
	})
	return c
}

// measure finds those of f.
func (c *cosines[T]) measure(f *factor.Factor[T]) {
	c.f = f
	for l, sum := range f.Sum {
		c.inverse[l] = 1 / max(sum, leastMass)
	}
	c.Measure()
}
