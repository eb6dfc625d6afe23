package problem

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// Plain is the step that JMMe's guarantee rests on: one factor moves to the exact minimum of
// its majoriser. docs/convergence.md has the proof.
type Plain[T mat.Float] struct {
	// Gain is what the step is sure to take off the objective.
	Gain float64
	// Slack is Σ|z·g| over the factor's free entries, as a share of the sum of X.
	Slack float64

	p      *Problem[T]
	side   factor.Side
	anchor Point[T]
}

// NewPlain returns the step from f's anchor, for the factor where it is sure of more. It lasts
// as f does.
func NewPlain[T mat.Float](p *Problem[T], f Majoriser[T]) Plain[T] {
	step := Plain[T]{p: p, anchor: f.anchor}
	for _, i := range factor.Sides() {
		slack := p.sides[i].sumFree(p.residuals(i, f.anchor).Sums[kernel.Slack])
		counts := p.X.Total + p.Penalties.counts(i)
		if gain := slack / 4 * (slack / (2*counts + slack)); gain > step.Gain {
			step.Gain, step.Slack, step.side = gain, slack/p.X.Total, i
		}
	}
	return step
}

// Take moves the anchor, in place. A floor stops an entry from falling, but raises none.
func (step Plain[T]) Take() {
	p, f := step.p, step.anchor[step.side]
	s, otherSums := &p.sides[step.side], step.anchor[step.side.Other()].Sum
	p.Points.own(f)
	p.Points.Rows(f, func(first, end int) {
		for row := first; row < end; row++ {
			for l, entry := range f.Row(row) {
				z := float64(entry)
				gain, linear, ridge := p.coefficients(step.side, row, l)
				if price := linear + ridge*z; price > 0 && !s.fixed[l] {
					floor := float64(factor.Floor[T]()*s.whole[row]) / max(otherSums[l], price)
					minimum := 0.0
					if gain > 0 {
						minimum = 2 * z * gain / (linear + math.Hypot(linear, 2*math.Sqrt(ridge*z*gain)))
					}
					f.Row(row)[l] = max(T(minimum), T(min(z, floor)), factor.Tiny[T]())
				}
			}
		}
	})
	p.Points.Measure(step.side, f)
}
