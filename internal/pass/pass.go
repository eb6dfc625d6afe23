// Package pass computes everything that a solver needs from X, in one walk over it.
//
// With R = X ⊘ WH, the gradient of the divergence is Cost − Gain, where
//
//	Gain is R·Hᵀ for W and Rᵀ·W for Hᵀ,
//	Cost is M·Hᵀ for W and Mᵀ·W for Hᵀ, and M is 1 where X is observed.
//
// WH and R exist only a tile at a time. The paper's weights α are never stored:
// their sums against X are the factors times their gains.
//
// The longer axis of X is cut into parts. Each part owns its rows of the near
// side's gain and a copy of the far side's, and the copies are added in order.
// The cut depends on the shape alone, so the threads do not change the result.
package pass

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// Gains says where to put each side's gain, shaped like its factor's Data. A
// side left nil is not computed.
type Gains[T mat.Float] [2][]T

// Only returns g without its other side.
func (g Gains[T]) Only(side factor.Side) Gains[T] {
	g[side.Other()] = nil
	return g
}

// weights names the matrix that a walk multiplies the factors by.
type weights int

const (
	ratio      weights = iota // R
	divergence                // R, adding up the divergence on the way
	excess                    // what the model leaves unexplained
	observed                  // M, or the pattern of a sparse matrix
	data                      // X
)

// A layout walks one storage format.
type layout[T mat.Float] interface {
	// prepare runs before the parts do.
	prepare(*walker[T])
	// walk does one part. It overwrites its own rows of the near gain, and all
	// of the far gain.
	walk(s *walker[T], gains Gains[T], part, worker int) sums
}

// sums are Σ x·log(x/y) − x + y and Σ y over some stored entries.
type sums struct{ terms, model float64 }

func (s *sums) add(terms, model float64) { s.terms, s.model = s.terms+terms, s.model+model }

// A Pass walks one Data at one rank. Only one goroutine may use it.
type Pass[T mat.Float] struct {
	*Data[T]
	main       *walker[T]
	overListed *walker[T] // walks Data.listed
	scratch    gapScratch[T]
}

// New returns a Pass that works on t.
func New[T mat.Float](d *Data[T], set *kernel.Set[T], t *team.Team, rank int) *Pass[T] {
	p := &Pass[T]{Data: d, main: newWalker(d, set, t, rank)}
	if s := p.main; d.dense != nil {
		s.finish(newDense(s, d.dense, d.mask))
	} else {
		s.finish(newSparse(s, d.along(s.near)))
	}
	p.prepareGaps()
	return p
}

// Gains computes the gains at z.
func (p *Pass[T]) Gains(z factor.Pair[T], gains Gains[T]) { p.main.run(ratio, z, gains) }

// Excess is Gains with max(X − WH, 0)² ⊘ X in place of R.
func (p *Pass[T]) Excess(z factor.Pair[T], gains Gains[T]) { p.main.run(excess, z, gains) }

// Divergence returns D(X, WH) at z, and computes the gains there too.
func (p *Pass[T]) Divergence(z factor.Pair[T], gains Gains[T]) float64 {
	stored := p.main.run(divergence, z, gains)
	if !p.implicitZeros() {
		return max(0, stored.terms)
	}
	// An entry that is not stored adds just its model value.
	return max(0, stored.terms) + max(0, p.ModelTotal(z)-stored.model)
}

// implicitZeros reports whether X has observed zeros that are not stored.
func (p *Pass[T]) implicitZeros() bool {
	return p.dense == nil && !p.allAbsent &&
		int64(p.sparse[factor.W].NNZ()) < int64(p.Dims[factor.W])*int64(p.Dims[factor.H])
}

// Noise returns the error in a divergence that does not shrink with it. It
// comes from implicit zeros, whose model values are found by subtraction.
func (p *Pass[T]) Noise() float64 {
	if p.implicitZeros() {
		return p.Total * factor.Epsilon[T]()
	}
	return 0
}

// Resolution returns the divergence below which a fit is exact, for all that
// rounding and the solvers' floors let one tell.
func (p *Pass[T]) Resolution() float64 {
	return 2*p.Noise() + 4*float64(p.main.rank)*float64(factor.Floor[T]())*p.Total
}

// Multiply sets out, shaped like side's factor, to the scaled X or its
// transpose times other.
func (p *Pass[T]) Multiply(side factor.Side, other *factor.Factor[T], out []T) {
	p.main.multiply(data, side, other, out)
}
