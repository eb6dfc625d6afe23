// Package pass computes everything that a solver needs from X, in one walk over it.
//
// With R = X ⊘ WH, the gradient of the divergence is Denominator − Numerator, where
//
//	Numerator is R·Hᵀ for W and Rᵀ·W for Hᵀ,
//	Denominator is M·Hᵀ for W and Mᵀ·W for Hᵀ, and M is 1 where X is observed.
//
// WH and R exist only a tile at a time. The paper's weights α are never stored:
// their sums against X are the factors times their numerators.
//
// The threads never change the result: the order of every sum depends on X and the
// rank alone. No two of them add to one line's sums at once:
//
//   - A sparse X has its rows and its columns cut into up to 256 groups. A task is one group against
//     another, and tasks that share no group run together, in a fixed order of rounds.
//   - A dense X is cut along its longer axis. Each part keeps its own sums for the shorter one.
//   - A packed X is cut into strips of up to 64 lines of the factor that steps, which share no sums.
package pass

import (
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// Numerators says where to put each side's numerator, shaped like its factor's Data. A
// side left nil is not computed.
type Numerators[T mat.Float] [2][]T

// Only returns g without its other side.
func (g Numerators[T]) Only(side factor.Side) Numerators[T] {
	g[side.Other()] = nil
	return g
}

// A Pass walks one Data. Only one goroutine may use it.
type Pass[T mat.Float] struct {
	*Data
	walk       *walk[T]
	main, gaps layout
	strips     *strips[T] // or nil

	// For the denominators of a sparse X with gaps.
	inside         []float64      // a factor's column sums within each group of the holdout
	outside        []T            // and outside it
	farDenominator Denominator[T] // for ModelTotal
}

// New returns a Pass that works on t. X must be of type From, which is T or float64.
// It needs a call of SetRank.
func New[T, From mat.Float](d *Data, set *kernel.Set[T], t *team.Team) *Pass[T] {
	p := &Pass[T]{Data: d, walk: newWalk[T, From](d, set, t)}
	if d.Dense() {
		p.main = &dense[T]{walk: p.walk, x: newSource[T, From](p.walk, d.dense, d.scale), mask: newSource[T, From](p.walk, d.mask, 1)}
	} else {
		p.main = newSparse(p.walk, d.cells)
	}
	if d.gaps != nil {
		p.gaps = newSparse(p.walk, d.gaps.cells)
	}
	return p
}

// SetRank sets the rank. Take gives room for one side's numerator.
func (p *Pass[T]) SetRank(rank int, take func(factor.Side) []T) {
	w, groups := p.walk, 1
	w.rank, w.stride = rank, w.set.Pad(rank)
	if d, ok := p.main.(*dense[T]); ok {
		d.cut(func() []T { return take(w.far) })
	}
	if p.spec.Holdout != nil {
		groups = p.spec.Holdout.Groups
	}
	p.farDenominator = Denominator[T]{}
	if p.Masked() {
		p.farDenominator = Denominator[T]{take(w.far), w.stride}
	}
	p.inside, p.outside = make([]float64, groups*w.stride), make([]T, groups*w.stride)
}

func (p *Pass[T]) run(w weights, z factor.Pair[T], numerators Numerators[T]) sums {
	data := [2][]T{z[factor.W].Data, z[factor.H].Data}
	p.walk.weights, p.walk.numerators = w, numerators
	p.walk.z, p.walk.basis = data, data
	return p.layoutFor(numerators).run()
}

// layoutFor returns the fastest that gives those numerators, for weights that depend on the model.
func (p *Pass[T]) layoutFor(numerators Numerators[T]) layout {
	bothSides := numerators[factor.W] != nil && numerators[factor.H] != nil
	if p.strips != nil && !bothSides {
		return p.strips
	}
	return p.main
}

// multiply sets out to the weights, or their transpose, times other, which is shaped like the other
// side's factor. The weights may depend on the model with the factors z.
func (p *Pass[T]) multiply(l layout, w weights, z [2][]T, side factor.Side, other, out []T) {
	p.walk.weights, p.walk.z = w, z
	p.walk.basis, p.walk.numerators = [2][]T{}, Numerators[T]{}
	p.walk.basis[side.Other()] = other
	p.walk.numerators[side] = out
	l.run()
}

// Curvatures sets out to the divergence's second derivative in each entry of one side. That is
// X ⊘ (WH)², or its transpose, times the squares of the other factor's entries, which the caller gives.
func (p *Pass[T]) Curvatures(side factor.Side, z factor.Pair[T], squares, out []T) {
	p.multiply(p.layoutFor(Numerators[T]{out}), curvature, [2][]T{z[factor.W].Data, z[factor.H].Data}, side, squares, out)
}

// Numerators computes the numerators at z.
func (p *Pass[T]) Numerators(z factor.Pair[T], numerators Numerators[T]) {
	p.run(ratio, z, numerators)
}

// Excess is Numerators with max(X − WH, 0)² ⊘ X in place of R.
func (p *Pass[T]) Excess(z factor.Pair[T], numerators Numerators[T]) {
	p.run(excess, z, numerators)
}

// Divergence returns D(X, WH) at z, and computes the numerators there too.
func (p *Pass[T]) Divergence(z factor.Pair[T], numerators Numerators[T]) float64 {
	stored := p.run(divergence, z, numerators)
	if !p.implicitZeros() {
		return max(0, stored.terms)
	}
	// An entry that is not stored adds just its model value.
	return max(0, stored.terms) + max(0, p.ModelTotal(z)-stored.model)
}

// implicitZeros reports whether X has observed zeros that are not stored.
func (p *Pass[T]) implicitZeros() bool {
	return !p.Dense() && !p.spec.Absent && int64(p.stored) < int64(p.Dims[factor.W])*int64(p.Dims[factor.H])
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
	return 2*p.Noise() + 4*float64(p.walk.rank)*float64(factor.Floor[T]())*p.Total
}

// Multiply sets out, shaped like side's factor, to the scaled X or its
// transpose times other.
func (p *Pass[T]) Multiply(side factor.Side, other *factor.Factor[T], out []T) {
	p.multiply(p.main, data, [2][]T{}, side, other.Data, out)
}

// KernelsFor returns the set to fit x with, which at a low rank may have narrower
// vectors than the one given. Widest is the highest rank of the search, or 0.
func KernelsFor[T mat.Float](x mat.Matrix[T], set *kernel.Set[T], rank, widest int) *kernel.Set[T] {
	const large = 1 << 18 // rows and columns
	rows, cols := x.Dims()
	lines := float64(rows) + float64(cols)
	if max(rank, widest) <= 2 && lines >= large && entry.Bytes(x) < 64*lines {
		return kernel.Scalar[T]()
	}
	if _, sparse := x.(*mat.CSR[T]); sparse { // a dense X is read a vector at a time
		return set.ForRank(rank)
	}
	return set
}
