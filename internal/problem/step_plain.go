package problem

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// Plain is the step that JMMe's guarantee rests on. docs/convergence.md has the proof, and the
// symbols. It makes one of two moves, in one of the two factors, whichever is sure of the most:
//
//   - to settle moves every entry to the minimum of its majoriser, which answers for the slack;
//   - to raise lifts the worst entry of each line, which answers for the sign of the gradient.
type Plain[T mat.Float] struct {
	// Demand is at least what the theorem needs a window to gain. Unlike what the moves are
	// sure of, it comes from the vector kernels' sums.
	Demand float64
	// Slack is Σ|z·g| over the free entries of the worse factor, as a share of the sum of X.
	Slack float64

	p      *Problem[T]
	anchor Point[T]
}

// NewPlain returns the step from f's anchor. It lasts as f does.
func NewPlain[T mat.Float](p *Problem[T], f Majoriser[T]) Plain[T] {
	step := Plain[T]{p: p, anchor: f.anchor}
	for _, i := range factor.Sides() {
		totals := p.residuals(i, f.anchor)
		slack, violation := p.sides[i].sumFree(totals.Sums[kernel.Slack]), p.sides[i].maxFree(totals.Peaks)
		share := 1 / (1 + 1/violation) // v/(1 + v)
		step.Demand = max(step.Demand, step.sureOfSlack(i, slack, slack), p.leastCount(p.Penalties.shrink)/2*share*share)
		step.Slack = max(step.Slack, slack/p.X.Total)
	}
	return step
}

// sureOfSlack returns S°²/(4·(2N + S)).
func (step Plain[T]) sureOfSlack(i factor.Side, usable, slack float64) float64 {
	counts := step.p.X.Total + step.p.Penalties.counts(i)
	return usable / 4 * (usable / (2*counts + slack))
}

// leastCount returns q: the least positive entry of X, or a penalty's count if that is less.
func (p *Problem[T]) leastCount(count float64) float64 {
	if count > 0 {
		return min(p.X.Least, count)
	}
	return p.X.Least
}

// Take moves the anchor, in place. It returns what that is sure to take off the objective.
func (step Plain[T]) Take() (sure float64) {
	side, move := factor.W, step.settle
	for _, i := range factor.Sides() {
		bySettling, byRaising := step.sureGains(i)
		if bySettling > sure {
			sure, side, move = bySettling, i, step.settle
		}
		if byRaising > sure {
			sure, side, move = byRaising, i, step.raise
		}
	}
	p, f := step.p, step.anchor[side]
	p.Points.own(f)
	for row := range f.Rows {
		move(side, row)
	}
	p.Points.Measure(side, f)
	return sure
}

// sureGains returns those of the two moves in one factor.
func (step Plain[T]) sureGains(i factor.Side) (bySettling, byRaising float64) {
	p, f := step.p, step.anchor[i]
	var slack, usable float64 // S, and S°
	for row := range f.Rows {
		for l, entry := range f.Row(row) {
			z := float64(entry)
			gain, linear, ridge := p.coefficients(i, row, l)
			price := linear + ridge*z
			switch gradient := price - gain; {
			case p.sides[i].fixed[l]:
			case gradient < 0:
				slack -= z * gradient
				usable -= z * gradient
			case gradient > 0:
				slack += z * gradient
				usable += max(0, z-p.floor(i, step.anchor, row, l, price)) * gradient
			}
		}
		_, _, gain := step.worstEntry(i, row)
		byRaising += gain
	}
	return step.sureOfSlack(i, usable, slack), byRaising
}

// settle moves one line. A floor stops an entry from falling, but raises none.
func (step Plain[T]) settle(i factor.Side, row int) {
	p, values := step.p, step.anchor[i].Row(row)
	for l, entry := range values {
		z := float64(entry)
		gain, linear, ridge := p.coefficients(i, row, l)
		if price := linear + ridge*z; price > 0 && !p.sides[i].fixed[l] {
			minimum := 0.0
			if gain > 0 {
				minimum = 2 * z * gain / (linear + math.Hypot(linear, 2*math.Sqrt(ridge*z*gain)))
			}
			values[l] = T(max(minimum, min(z, p.floor(i, step.anchor, row, l, price))))
		}
	}
}

func (step Plain[T]) raise(i factor.Side, row int) {
	l, by, _ := step.worstEntry(i, row)
	step.anchor[i].Row(row)[l] += T(by)
}

// worstEntry returns the entry of a line that is sure to gain the most by rising. With R its gain,
// the curvature on its way up is at most K = R²/q + ridge. So to rise by |g|/K gains g²/(2K).
//
// An entry whose component lies almost wholly in the line's gaps has a tiny R, and would leap to a
// wild prediction there. So R counts as at least the size below which the KKT test takes it as lost.
func (step Plain[T]) worstEntry(i factor.Side, row int) (worst int, by, sure float64) {
	p := step.p
	for l, z := range step.anchor[i].Row(row) {
		gain, linear, ridge := p.coefficients(i, row, l)
		if descent := gain - linear - ridge*float64(z); descent > 0 && !p.sides[i].fixed[l] {
			gain = max(gain, lostShare*step.anchor[i.Other()].Sum[l])
			rise := descent / gain / (gain/p.leastCount(p.Penalties.count(i, row, l)) + ridge/gain)
			if descent*rise/2 > sure {
				worst, by, sure = l, rise, descent*rise/2
			}
		}
	}
	return worst, by, sure
}

// floor returns the value below which an entry of z gives its line less than rounding can see, or
// the least entry if that is more.
func (p *Problem[T]) floor(i factor.Side, z Point[T], row, l int, price float64) float64 {
	return max(float64(factor.Tiny[T]()), float64(factor.Floor[T]()*p.sides[i].whole[row])/max(z[i.Other()].Sum[l], price))
}
