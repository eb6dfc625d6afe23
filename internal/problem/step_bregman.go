package problem

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// Bregman is the step of MMBPG and MMBPGe, in the geometry of φ(z) = −log z + z²/2.
type Bregman[T mat.Float] struct{ p *Problem[T] }

// NewBregman returns the step for p.
func NewBregman[T mat.Float](p *Problem[T]) Bregman[T] { return Bregman[T]{p} }

// LargestShares returns, for each side, the largest Σ αX over its free entries.
func (b Bregman[T]) LargestShares(f Majoriser[T]) (largest [2]float64) {
	p := b.p
	for _, i := range factor.Sides() {
		largest[i] = p.sides[i].maxFree(p.sweeper.Run(p.Kernels.Largest, p.at(i, f.anchor[i])).Peaks)
	}
	return largest
}

// LongerAxis returns max(m, n), the other bound on L, in the units of the shares.
func (b Bregman[T]) LongerAxis() float64 {
	p := b.p
	return p.Units.Scaled(float64(slices.Max(p.X.Dims[:])))
}

// Extrapolate replaces prev by y = z + β(z − prev). It returns whether y is positive, and the
// distances D_φ(z, y) and D_φ(prev, z), or bounds that show their ratio to be at most rho.
func (b Bregman[T]) Extrapolate(z, prev Point[T], beta, rho float64) (ahead, behind float64, positive bool) {
	kernels := b.p.Kernels
	ahead, behind, positive = b.extrapolate(kernels.ExtrapolateQuickly, z, prev, beta)
	if !positive || ahead <= rho*behind {
		return ahead, behind, positive
	}
	b.extrapolate(kernels.ExtrapolateQuickly, z, prev, 1/beta) // which brings prev back
	return b.extrapolate(kernels.Extrapolate, z, prev, beta)
}

func (b Bregman[T]) extrapolate(k func(*kernel.Sweep[T]), z, prev Point[T], beta float64) (ahead, behind float64, positive bool) {
	p := b.p
	positive = true
	for _, i := range factor.Sides() {
		op, s := p.at(i, z[i]), &p.sides[i]
		op.Prev, op.Beta = prev[i].Data, T(beta)
		totals := p.intoAhead(prev[i], k, op)
		squares := math.Ldexp(s.sumFree(totals.Sums[kernel.MoveSquares])/2, 2*p.Units.factors[i])
		ahead += s.sumFree(totals.Sums[kernel.BurgAhead]) + beta*beta*squares
		behind += s.sumFree(totals.Sums[kernel.BurgBehind]) + squares
		positive = positive && s.maxFree(totals.Peaks) == 0
	}
	return ahead, behind, positive
}

// Step sets next, which may be y, to the Z that minimises
//
//	⟨∇f̂(y), Z − y⟩ + g(Z) + D_φ(Z, y)/λ
//
// where each side has its own λ.
func (b Bregman[T]) Step(next, y Point[T], f Majoriser[T], lambda [2]float64) {
	p := b.p
	p.updateCost(factor.W, y)
	p.updateCost(factor.H, y)
	for _, i := range factor.Sides() {
		logWeight, squareWeight := b.kernelWeights(i)
		op := p.at(i, y[i])
		op.Anchor, op.Step = f.anchor[i].Data, T(lambda[i]*logWeight)
		op.LogWeight, op.SquareWeight = T(logWeight), T(squareWeight)
		p.intoNext(next[i], p.Kernels.Bregman, op)
	}
}

// kernelWeights undoes the scaling for φ, which is not scale-free: in a factor's
// unit u it is −log z + u²·z²/2. Both weights are divided by the larger.
func (b Bregman[T]) kernelWeights(i factor.Side) (log, square float64) {
	p := b.p
	tiny := float64(factor.Tiny[T]())
	ratio := max(tiny*tiny, min(1/(tiny*tiny), math.Ldexp(1, 2*p.Units.factors[i])))
	return min(1, 1/ratio), min(1, ratio)
}
