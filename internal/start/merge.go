package start

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// merge joins count free components of z to others, one after another. A join keeps
// the pair's row and column sums, as far as a fixed side allows. It moves the
// components that remain to the front, and returns their number.
func merge[T mat.Float](p *problem.Problem[T], z problem.Point[T], count int) (remaining int) {
	margins, given := p.Margins(z), p.GivenComponents()
	c := newClusters(p, margins)
	for range count {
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
	return p.Rank - count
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
		c.overlap[side], c.fixed[side] = overlaps(p, f), make([]bool, p.Rank)
		copy(c.fixed[side], p.Given[side].Fixed)
	}
	for b, mass := range margins[factor.W].Sum {
		c.head[b], c.mass[b], c.loss[b] = b, max(mass, leastMass), make([]float64, b)
		for a := range b {
			c.estimate(a, b)
		}
	}
	return c
}

const leastMass = 1e-200 // keeps the ratios of masses finite

// nearlyAlike is the distance below which refitting wins back most of what a join loses.
// Without it, two large halves of one part would outweigh two small parts.
const nearlyAlike = 0.03

// apart returns the product of the pair's squared Hellinger distances on the two sides.
func (c *clusters) apart(a, b int) float64 {
	return max(0, 1-c.overlap[factor.W][a][b]) * max(0, 1-c.overlap[factor.H][a][b])
}

// haveTwins reports whether some pair is nearly alike.
func (c *clusters) haveTwins() bool {
	for b := range c.head {
		for a := range b {
			if c.apart(a, b) < nearlyAlike {
				return true
			}
		}
	}
	return false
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
	c.head[b], c.mass[a] = a, c.mass[a]+c.mass[b]
	for l := range c.head {
		if l != a {
			c.estimate(min(a, l), max(a, l))
		}
	}
}

// overlaps returns Σ √(u·v) for each pair of f's components, scaled to sum to 1.
func overlaps[T mat.Float](p *problem.Problem[T], f *factor.Factor[T]) (gram [][]float64) {
	const maxBlock, maxParts = 128, 8
	block := min(maxBlock, 4+f.Rows/16) // rows at a time, whose roots need room
	set := kernel.Named[float64](p.Kernels.Name)
	rank, stride := f.Rank, set.Pad(f.Rank)
	inverse := make([]float64, rank)
	for l, sum := range f.Sum {
		inverse[l] = 1 / max(sum, leastMass)
	}
	parts := make([][]float64, max(1, min(maxParts, f.Rows/max(maxBlock, 4*rank))))
	p.Team.Split(len(parts), 1, func(part, endPart int) {
		roots := make([]float64, block*stride)
		for ; part < endPart; part++ {
			parts[part] = make([]float64, rank*stride)
			for top, end := team.Share(f.Rows, len(parts), part); top < end; top += block {
				rows := min(block, end-top)
				for i := range rows {
					for l, v := range f.Row(top + i) {
						roots[i*stride+l] = math.Sqrt(float64(v) * inverse[l])
					}
				}
				set.Multiply(&kernel.Product[float64]{
					C: parts[part], StrideC: stride, Rows: rank, Accumulate: true,
					A: roots, RowStepA: 1, DepthStepA: stride, B: roots, StrideB: stride, Depth: rows,
				}, stride)
			}
		}
	})
	for _, part := range parts[1:] {
		for k, v := range part {
			parts[0][k] += v
		}
	}
	gram = make([][]float64, rank)
	for l := range gram {
		gram[l] = parts[0][l*stride:][:rank]
	}
	return gram
}
