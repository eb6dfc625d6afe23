package problem

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
)

// Every penalty is, or is majorised by, −a·log z + b·z + c·z²/2 in each entry. The
// divergence's own majoriser has that form too. So a penalty whose coefficients vary
// by entry is folded in: a/z joins the gain, b the cost, and c the kernels' Ridge.
// The steps then need to know nothing of it.

// A Penalty is that of one factor, in the caller's units.
type Penalty struct {
	L1, L2 float64 // of Σz and Σz²/2
	Custom Custom  // or nil
}

// uniformPenalty returns the part of the objective from L1 and L2.
func (p *Problem[T]) uniformPenalty(z Point[T]) (sum float64) {
	for i, f := range z {
		s := &p.sides[i]
		for l := range p.Rank {
			sum += s.l1 * f.Sum[l]
			if s.l2 > 0 { // a weight of zero must hide a sum of squares that overflowed
				sum += s.l2 / 2 * f.Squares[l]
			}
		}
	}
	return sum
}

// penalty returns all penalties at z. On the sides that gains has, it also builds
// their majorisers there.
func (p *Problem[T]) penalty(z Point[T], gains pass.Gains[T]) float64 {
	sum := p.uniformPenalty(z)
	for _, i := range factor.Sides() {
		sum += p.fold(i, z[i], gains[i])
	}
	return sum
}

// fold returns the penalties on f that vary by entry. Unless gain is nil, it adds
// their part to it.
func (p *Problem[T]) fold(i factor.Side, f *factor.Factor[T], gain []T) (sum float64) {
	if p.Shrink > 0 {
		sum += p.foldPrior(i, f, gain)
	}
	if c := p.custom(i); c != nil {
		sum += c.fold(f, gain)
	}
	return sum
}

// varies reports whether side i has a penalty that varies by entry. Its entries
// then need not be zero where X is.
func (p *Problem[T]) varies(i factor.Side) bool { return p.Shrink > 0 || p.Penalty[i].Custom != nil }
