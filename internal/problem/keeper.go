package problem

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

// A Record sums up the objectives that a Problem has computed.
type Record[T mat.Float] struct {
	_         incomparable
	Best      Point[T] // to read before the next operation; nil factors if none was finite
	Objective float64  // at Best
	Lowest    float64  // of all; below Objective by rounding at most
	Latest    float64
}

// Empty reports whether there is no best point.
func (r Record[T]) Empty() bool { return r.Best[factor.W] == nil }

// Record returns the record since the last call of Forget.
func (p *Problem[T]) Record() Record[T] { return p.best.Record }

// Forget clears the record, for a new start.
//
//go:noinline
func (p *Problem[T]) Forget() { p.best.Record = Record[T]{Objective: math.Inf(1), Lowest: math.Inf(1)} }

// ReturnToBest sets z to the best point so far, of which there must be one.
func (p *Problem[T]) ReturnToBest(z Point[T]) { p.Copy(z, p.best.Best) }

// offer records z's objective, and returns it. A tie within the noise goes to z,
// since the gradient goes on shrinking after the objective stops showing it.
func (p *Problem[T]) offer(z Point[T], objective float64) float64 {
	r := &p.best.Record
	if r.Latest = objective; objective <= r.Lowest+p.Noise(objective) && !math.IsInf(objective, 1) {
		r.Best, r.Objective, r.Lowest = z, objective, min(objective, r.Lowest)
	}
	return objective
}

// A keeper holds the best point without copying it. It points to the solver's own
// factors. When one is about to be overwritten, the keeper takes its memory and
// gives its own in exchange.
type keeper[T mat.Float] struct {
	Record[T]
	store Point[T]
}

func (k *keeper[T]) release(f *factor.Factor[T]) (exchanged bool) {
	i := slices.Index(k.Best[:], f)
	if i < 0 || f == k.store[i] {
		return false
	}
	*k.store[i], *f = *f, *k.store[i]
	k.Best[i] = k.store[i]
	return true
}
