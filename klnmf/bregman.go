package klnmf

import (
	"cmp"
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

// bregman is the step that MMBPG and MMBPGe share: a proximal gradient step on
// the majoriser, in the geometry of φ(z) = −log z + z²/2.
type bregman[T mat.Float] struct {
	*problem[T]
	// damping is the safeguard's share of the rule's step. It stays at 1 unless
	// the objective climbs.
	damping float64
	// safe reports whether the last step was no longer than a proven one.
	safe bool
}

// provenMargin keeps λL below 1, as the theorems require.
const provenMargin = 1 - 0x1p-10

func newBregman[T mat.Float](p *problem[T]) bregman[T] { return bregman[T]{problem: p, damping: 1} }

// stepSizes returns λ for each side, from the gains at anchor.
func (b *bregman[T]) stepSizes(anchor factor.Pair[T]) (steps [2]float64) {
	tight := b.largestShares(anchor)
	factors := [2]float64{cmp.Or(b.opts.StepW, 1), cmp.Or(b.opts.StepH, 1)}
	if split := b.opts.StepW != 0 || b.opts.StepH != 0; !split {
		both := max(tight[sideW], tight[sideH])
		tight = [2]float64{both, both}
	}
	b.safe = true
	for i, l := range tight {
		proven := provenMargin / max(l, b.longerAxis())
		step := factors[i] * proven
		if b.opts.Step == StepTight && l > 0 {
			step = factors[i] / l
		}
		// However long the step, halving must bring it down to a safe one.
		steps[i] = max(b.damping*min(step, math.MaxFloat64), min(step, proven))
		b.safe = b.safe && !(steps[i] > proven)
	}
	return steps
}

// largestShares returns, for each side, the largest Σ αX over its entries.
func (p *problem[T]) largestShares(z factor.Pair[T]) (largest [2]float64) {
	for _, i := range bothSides() {
		largest[i] = p.sides[i].maxFree(p.sweeper.Run(p.set.Largest, p.at(i, z[i])).Peaks)
	}
	return largest
}

// longerAxis returns max(m, n), the other bound on L, in the units of X.
func (p *problem[T]) longerAxis() float64 {
	return math.Ldexp(float64(max(p.Dims[sideW], p.Dims[sideH])), -2*p.Exponent)
}

// descend sets next to the step from y, for the majoriser built at anchor. The
// solver's gains must be those at anchor.
func (b *bregman[T]) descend(next, y, anchor factor.Pair[T]) {
	steps := b.stepSizes(anchor)
	b.updateCost(sideW, y)
	b.updateCost(sideH, y)
	for _, i := range bothSides() {
		logWeight, squareWeight := b.kernelWeights(i)
		op := b.at(i, y[i])
		op.Prev, op.Step = anchor[i].Data, T(steps[i]*logWeight)
		op.LogWeight, op.SquareWeight = T(logWeight), T(squareWeight)
		b.intoNext(next[i], b.set.Bregman, op)
	}
}

// kernelWeights undoes the scaling for φ, which is not scale-free: in a factor's
// unit u it is −log z + u²·z²/2. Both weights are divided by the larger.
func (b *bregman[T]) kernelWeights(i factor.Side) (log, square float64) {
	tiny := float64(factor.Tiny[T]())
	ratio := max(tiny*tiny, min(1/(tiny*tiny), math.Ldexp(1, 2*b.sides[i].exponent)))
	return min(1, 1/ratio), min(1, ratio)
}

// shorten and lengthen are the safeguard: a climb halves the step, as far as the
// proven one, and each success wins a little back.
func (b *bregman[T]) shorten() {
	b.damping /= 2
	b.restarts.Rise++
}

func (b *bregman[T]) lengthen() { b.damping = min(1, b.damping*1.01) }
