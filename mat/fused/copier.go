package fused

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// A copier moves numbers between the caller's matrices and the pass, in parallel. The pass has W and Hᵀ
// with padded rows. It has X divided by 4^e, so each factor is divided by 2^e.
type copier[T mat.Float] struct {
	*Pass[T]
	parts []part

	// The current call.
	outside [2]*mat.Dense[T]
	writing bool
}

// A part is some rows of one factor, and what was found there.
type part struct {
	side       factor.Side
	first, end int
	sums       []float64 // by component
	sound      bool
}

func newCopier[T mat.Float](p *Pass[T]) copier[T] {
	const entriesPerPart, mostParts = 4096, 64
	c := copier[T]{Pass: p}
	for _, side := range factor.Sides() {
		f := p.z[side]
		parts := team.Parts(min(mostParts, f.Rows, len(f.Data)/entriesPerPart))
		for k := range parts {
			first, end := team.Share(f.Rows, parts, k)
			c.parts = append(c.parts, part{side: side, first: first, end: end, sums: kernel.Aligned[float64](f.Rank)})
		}
	}
	return c
}

// read takes the factors, and reports whether they are nonnegative and within range.
func (c *copier[T]) read(w, h *mat.Dense[T]) bool {
	sound := c.run(w, h, false)
	clear(c.z[factor.W].Sum)
	clear(c.z[factor.H].Sum)
	for _, part := range c.parts {
		for l, sum := range part.sums {
			c.z[part.side].Sum[l] += sum
		}
	}
	return sound
}

// write gives each factor times its gain, and reports whether those are finite.
func (c *copier[T]) write(a, b *mat.Dense[T]) bool { return c.run(a, b, true) }

func (c *copier[T]) run(w, h *mat.Dense[T], writing bool) bool {
	c.outside, c.writing = [2]*mat.Dense[T]{w, h}, writing
	c.team.Run(len(c.parts), c)
	for _, part := range c.parts {
		if !part.sound {
			return false
		}
	}
	return true
}

// Do implements [team.Job].
func (c *copier[T]) Do(task, _ int) {
	part := &c.parts[task]
	m, f, sums := c.outside[part.side], c.z[part.side], part.sums
	if part.sound = true; m == nil {
		return
	}
	data, down, across := m.Data(), m.Stride(), 1
	if part.side == factor.H {
		down, across = across, down
	}
	scale, negative := T(math.Ldexp(1, -c.pass.Exponent)), false
	if c.writing {
		scale = T(math.Ldexp(1, 2*c.pass.Exponent))
	}
	clear(sums)
	for i := part.first; i < part.end; i++ {
		row, at := f.Row(i)[:len(sums)], i*down
		if c.writing {
			for l, gain := range c.gains[part.side][i*f.Stride:][:len(sums)] {
				v := row[l] * gain * scale
				data[at+l*across] = v
				sums[l] += float64(v)
			}
			continue
		}
		for l := range row {
			v := data[at+l*across] * scale
			row[l] = v
			sums[l] += float64(v)
			negative = negative || v < 0
		}
	}
	// A NaN or an infinity shows in the sums.
	part.sound = !negative && kernel.Sum(sums) <= math.MaxFloat64
}
