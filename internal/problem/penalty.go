package problem

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/mat"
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

// Penalties are the terms of a Problem's objective beside the divergence.
type Penalties[T mat.Float] struct {
	// Err is the first error of a Custom. It interrupts the Problem.
	Err error

	p            *Problem[T]
	sides        [2]terms[T]
	shrink       float64 // the prior's weight
	rankOneScale float64 // of the model behind the prior, once that is fitted
}

// terms are the penalties on one factor.
type terms[T mat.Float] struct {
	l1, l2 float64
	prior  prior[T]
	custom *custom[T]
}

// scaleFor takes the weights of p into its units, and reports whether T can hold them.
func (g *Penalties[T]) scaleFor(p *Problem[T]) bool {
	g.p, g.shrink = p, p.Units.Scaled(p.Shrink)
	for _, i := range factor.Sides() {
		t := &g.sides[i]
		t.l1, t.l2 = g.givenL1(i), math.Ldexp(p.Penalty[i].L2, 2*p.Units.factors[i]-p.Units.x)
		if math.IsInf(float64(T(max(t.l1, t.l2, g.shrink))), 1) {
			return false
		}
	}
	return true
}

func (g *Penalties[T]) givenL1(i factor.Side) float64 {
	return math.Ldexp(g.p.Penalty[i].L1, g.p.Units.factors[i]-g.p.Units.x)
}

// setRank follows a change of the Problem's rank.
func (g *Penalties[T]) setRank() {
	for _, i := range factor.Sides() {
		if t := &g.sides[i]; g.custom(i) != nil {
			t.l1 = g.givenL1(i)
		} else if t.custom != nil {
			t.l1 = g.givenL1(i) + t.custom.standIn
		}
	}
	if g.rankOneScale > 0 {
		g.placePriors()
	}
}

// uniform returns the part of the objective from L1 and L2.
func (g *Penalties[T]) uniform(z Point[T]) (sum float64) {
	for i, f := range z {
		t := &g.sides[i]
		for l := range f.Rank {
			sum += t.l1 * f.Sum[l]
			if t.l2 > 0 { // a weight of zero must hide a sum of squares that overflowed
				sum += t.l2 / 2 * f.Squares[l]
			}
		}
	}
	return sum
}

// at returns all penalties at z. On the sides that gains has, it also builds
// their majorisers there.
func (g *Penalties[T]) at(z Point[T], gains pass.Gains[T]) float64 {
	sum := g.uniform(z)
	for _, i := range factor.Sides() {
		sum += g.fold(i, z[i], gains[i])
	}
	return sum
}

// fold returns the penalties on f that vary by entry. Unless gain is nil, it adds
// their part to it.
func (g *Penalties[T]) fold(i factor.Side, f *factor.Factor[T], gain []T) (sum float64) {
	if g.p.Shrink > 0 {
		sum += g.foldPrior(i, f, gain)
	}
	if c := g.custom(i); c != nil {
		sum += c.fold(f, gain)
	}
	return sum
}

// counts returns Σa over one factor, as last folded. Those act as more counts of X.
func (g *Penalties[T]) counts(i factor.Side) (sum float64) {
	if c := g.custom(i); c != nil {
		for _, s := range c.sums {
			sum += s.log
		}
	}
	return sum + g.shrink*float64(g.p.X.Dims[i])*float64(g.p.Rank)
}

// count returns a for one free entry, as last folded.
func (g *Penalties[T]) count(i factor.Side, row, l int) float64 {
	c := g.custom(i)
	switch {
	case g.p.sides[i].fixed[l]:
		return 0
	case c == nil:
		return g.shrink
	case i == factor.H:
		row, l = l, row
	}
	return g.shrink + g.p.Units.Scaled(c.a.At(row, l))
}

// vary reports whether side i has a penalty that varies by entry. Its entries
// then need not be zero where X is.
func (g *Penalties[T]) vary(i factor.Side) bool {
	return g.p.Shrink > 0 || g.p.Penalty[i].Custom != nil
}

// any reports whether side i has a penalty at all.
func (g *Penalties[T]) any(i factor.Side) bool { return g.sides[i].l1+g.sides[i].l2 > 0 || g.vary(i) }
