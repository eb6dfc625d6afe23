package jmme

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// merge joins free components of z to others, one after another, until rank remain. A join keeps
// the pair's row and column sums, as far as a fixed side allows. It moves the
// components that remain to the front.
func merge[T mat.Float](p *problem.Problem[T], z problem.Point[T], rank int) {
	margins, given := marginsOf(p, z), p.GivenComponents()
	c := newClusters(p, margins)
	for range p.Rank - rank {
		c.join(c.closest())
	}
	scale := make([]float64, p.Rank)
	for _, side := range factor.Sides() {
		for l, mass := range c.mass {
			scale[l] = 1 / math.Sqrt(mass)
			if c.fixed[side.Other()][l] {
				scale[l] = 1 / max(z[side.Other()].Sum[l], leastMass)
			}
		}
		p.Points.Rows(z[side], func(first, end int) {
			for i := first; i < end; i++ {
				row, margin, k := z[side].Row(i), margins[side].Row(i), 0
				for l := p.Rank - 1; l >= given; l-- {
					if head := c.head[l]; head != l {
						margin[head] += margin[l]
					}
				}
				for l, head := range c.head {
					if head == l {
						if !c.fixed[side][l] {
							row[k] = max(factor.Tiny[T](), T(float64(margin[l])*scale[l]))
						}
						k++
					}
				}
			}
		})
	}
}

// marginsOf returns each component's part of the row sums and of the column sums of WH, in the
// Problem's scratch. Gaps are filled in with the component's mean over the rest of their line, as
// its own values there can be wild.
func marginsOf[T mat.Float](p *problem.Problem[T], z problem.Point[T]) (margins problem.Point[T]) {
	scratch := p.Scratch()
	for _, i := range factor.Sides() {
		f := factor.On(scratch[i], z[i].Rows, p.Rank)
		f.Epoch = z[i].Epoch
		observed := pass.Denominator[T]{Data: make([]T, f.Stride)} // the other factor's sums over a line's cells
		if p.X.Masked() {
			observed = pass.Denominator[T]{Data: f.Data, Stride: f.Stride}
		}
		p.Pass.Denominator(i, z[i.Other()], observed)
		p.Points.Rows(f, func(first, end int) {
			for row := first; row < end; row++ {
				fill := p.Sides[i].Whole[row] / max(T(p.X.Sums[i][row]), factor.Tiny[T]())
				sums := observed.Data[row*observed.Stride:][:f.Stride]
				out := f.Data[row*f.Stride:][:f.Stride]
				for l, v := range z[i].Data[row*f.Stride:][:f.Stride] {
					out[l] = v * sums[l] * fill
				}
			}
		})
		p.Points.Measure(i, f)
		margins[i] = f
	}
	return margins
}

// clusters are components, some of which have been joined to earlier ones.
type clusters struct {
	head    []int // the component that each has joined, or itself
	mass    []float64
	overlap [2][][]float64 // by side: the Bhattacharyya coefficient of each pair
	loss    [][]float64    // [b][a] for a < b: an estimate for joining them
	fixed   [2][]bool      // by side; these components come first
}

func newClusters[T mat.Float](p *problem.Problem[T], margins problem.Point[T]) *clusters {
	c := &clusters{head: make([]int, p.Rank), mass: make([]float64, p.Rank), loss: make([][]float64, p.Rank)}
	for side, f := range margins {
		roots := newCosines(p, f.Rows, takeRoots)
		roots.measure(f)
		for l := range p.Rank {
			c.overlap[side] = append(c.overlap[side], roots.Row(l))
		}
		c.fixed[side] = p.Sides[side].Fixed
	}
	for b, mass := range margins[factor.W].Sum {
		c.head[b] = b
		c.mass[b] = max(mass, leastMass)
		c.loss[b] = make([]float64, b)
		for a := range b {
			c.estimate(a, b)
		}
	}
	return c
}

func takeRoots(_ int, values []float64) {
	for l, v := range values {
		values[l] = math.Sqrt(v)
	}
}

const leastMass = 1e-200 // keeps the ratios of masses finite

// apart returns the product of the pair's squared Hellinger distances on the two sides.
func (c *clusters) apart(a, b int) float64 {
	return max(0, 1-c.overlap[factor.W][a][b]) * max(0, 1-c.overlap[factor.H][a][b])
}

// estimate sets the loss for a < b. Joining two disjoint blocks loses their mass
// times the entropy of its split, and the loss vanishes as they come to agree on
// either side.
func (c *clusters) estimate(a, b int) {
	ma, mb := c.mass[a], c.mass[b]
	apart := c.apart(a, b)
	loss := (ma*math.Log1p(mb/ma) + mb*math.Log1p(ma/mb)) * apart
	if w, h := c.fixed[factor.W][a], c.fixed[factor.H][a]; w && h {
		loss, apart = math.Inf(1), 1
	} else if w || h { // b must take a's shape on the fixed side, at a divergence near 4·apart
		overlap := c.overlap[factor.W][a][b]
		if h {
			overlap = c.overlap[factor.H][a][b]
		}
		apart = max(0, 1-overlap)
		loss = 4 * mb * apart / max(overlap, leastMass)
	}
	c.loss[b][a] = loss * min(1, apart/nearlyAlike)
}

// closest returns the pair a < b with the least loss.
func (c *clusters) closest() (a, b int) {
	for l, losses := range c.loss {
		if c.head[l] != l || c.fixed[factor.W][l] || c.fixed[factor.H][l] {
			continue
		}
		for k, loss := range losses {
			if c.head[k] == k && (b == 0 || loss < c.loss[b][a]) {
				a, b = k, l
			}
		}
	}
	return a, b
}

// join estimates the new overlaps, exactly if a and b are disjoint or the same.
func (c *clusters) join(a, b int) {
	p, q := math.Sqrt(c.mass[a]), math.Sqrt(c.mass[b])
	for side, overlap := range c.overlap {
		if c.fixed[side][a] {
			continue
		}
		norm := math.Sqrt(p*p + 2*p*q*overlap[a][b] + q*q)
		for l := range overlap {
			overlap[a][l] = (p*overlap[a][l] + q*overlap[b][l]) / norm
			overlap[l][a] = overlap[a][l]
		}
	}
	c.head[b] = a
	c.mass[a] += c.mass[b]
	for l := range c.head {
		if l != a {
			c.estimate(min(a, l), max(a, l))
		}
	}
}
