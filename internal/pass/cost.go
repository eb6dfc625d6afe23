package pass

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// A Cost is the positive part of one side's gradient. With nothing unobserved
// its rows are all the same, and a Stride of 0 shares one.
type Cost[T mat.Float] struct {
	Data   []T
	Stride int
}

// Cost computes side's cost, which depends only on the other side's factor.
// If X is not masked, it sets only the first row.
func (p *Pass[T]) Cost(side factor.Side, other *factor.Factor[T], out Cost[T]) {
	switch {
	case !p.Masked():
		for l, sum := range other.Sum {
			out.Data[l] = T(sum)
		}
	case p.mask != nil || p.allAbsent:
		p.main.multiply(observed, side, other, out.Data)
	default:
		p.costAroundGaps(side, other, out.Data)
	}
}

// ModelTotal returns the sum of WH over the observed entries.
func (p *Pass[T]) ModelTotal(z factor.Pair[T]) (total float64) {
	if !p.Masked() {
		for l, sum := range z[factor.W].Sum {
			total += sum * z[factor.H].Sum[l]
		}
		return total
	}
	side, cost := p.main.far, p.scratch.cost
	p.Cost(side, z[side.Other()], cost)
	for k, v := range z[side].Data {
		total += float64(v) * float64(cost.Data[k])
	}
	return total
}

// gapScratch is the memory that unobserved entries call for.
type gapScratch[T mat.Float] struct {
	cost    Cost[T]   // for ModelTotal
	inside  []float64 // a factor's column sums within each group of the holdout
	outside []T       // and outside it
}

func (p *Pass[T]) prepareGaps() {
	if !p.Masked() {
		return
	}
	s, groups := p.main, 1
	if p.holdout != nil {
		groups = p.holdout.Groups
	}
	p.scratch = gapScratch[T]{Cost[T]{kernel.Aligned[T](p.Dims[s.far] * s.stride), s.stride}, make([]float64, groups*s.stride), make([]T, groups*s.stride)}
	if p.listed != nil {
		p.overListed = newWalker(p.Data, s.set, s.team, s.rank)
		p.overListed.finish(newSparse(p.overListed, p.listed[s.near]))
	}
}

// costAroundGaps is Cost for a sparse X whose absent entries are mostly
// observed zeros. It starts from whole sums and takes the gaps away.
func (p *Pass[T]) costAroundGaps(side factor.Side, other *factor.Factor[T], out []T) {
	if p.listed != nil {
		p.overListed.multiply(observed, side, other, out)
	}
	p.sumOutsideGroups(side.Other(), other)
	stride, cancelled := other.Stride, T(kernel.ByPrecision[T](0.05, 1e-3))
	for i := range p.Dims[side] {
		whole, row := p.scratch.outside, out[i*stride:][:stride]
		if p.holdout != nil {
			whole = whole[int(p.holdout.Group[side][i])*stride:]
		}
		if p.listed == nil {
			copy(row, whole)
			continue
		}
		for l, gap := range row {
			if row[l] = whole[l] - gap; row[l] < cancelled*whole[l] {
				row[l] = p.sumObserved(side, i, other, l)
			}
		}
	}
}

// sumObserved adds up one entry of the cost the long way. That is for the rare
// component that lies almost wholly in a row's gaps, where subtracting them
// would leave only rounding error.
func (p *Pass[T]) sumObserved(side factor.Side, i int, other *factor.Factor[T], l int) T {
	gaps, _ := p.listed[side].Row(i)
	sum := 0.0
	for j := range other.Rows {
		if len(gaps) > 0 && int(gaps[0]) == j {
			gaps = gaps[1:]
		} else if p.holdout == nil || p.holdout.Group[side][i] != p.holdout.Group[side.Other()][j] {
			sum += float64(other.Row(j)[l])
		}
	}
	return T(sum)
}

func (p *Pass[T]) sumOutsideGroups(side factor.Side, f *factor.Factor[T]) {
	inside, outside := p.scratch.inside, p.scratch.outside
	if p.holdout == nil {
		for l, sum := range f.Sum {
			outside[l] = T(sum)
		}
		return
	}
	clear(inside)
	for i, group := range p.holdout.Group[side] {
		sums := inside[int(group)*f.Stride:][:f.Rank]
		for l, z := range f.Row(i) {
			sums[l] += float64(z)
		}
	}
	for k := range outside {
		sum := 0.0
		for other := k % f.Stride; other < len(inside); other += f.Stride {
			if other != k {
				sum += inside[other]
			}
		}
		outside[k] = T(sum)
	}
}
