package klnmf

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

// A keeper holds the best point that a solver has visited, without copying it.
// It points to the solver's own factors. When the solver is about to overwrite
// one, the keeper takes its memory and gives its own in exchange.
type keeper[T mat.Float] struct {
	point     factor.Pair[T]
	objective float64 // at point
	lowest    float64 // of all offers; below objective by rounding at most
	latest    float64 // of the last offer
	store     factor.Pair[T]
}

func (k *keeper[T]) reset() {
	*k = keeper[T]{objective: math.Inf(1), lowest: math.Inf(1), store: k.store}
}

func (k *keeper[T]) empty() bool { return k.point[sideW] == nil }

// offer keeps z unless an earlier point was better. A tie within the noise goes
// to z, since the gradient goes on shrinking after the objective stops showing it.
func (k *keeper[T]) offer(z factor.Pair[T], objective, noise float64) {
	k.latest = objective
	if objective <= k.lowest+noise && !math.IsInf(objective, 1) {
		k.point, k.objective, k.lowest = z, objective, min(objective, k.lowest)
	}
}

// release makes f safe to overwrite. It may change f.Data to other memory, and
// leaves the old contents where they were.
func (k *keeper[T]) release(f *factor.Factor[T]) {
	for i, kept := range k.point {
		if kept == f {
			*k.store[i], *f = *f, *k.store[i]
			k.point[i] = k.store[i]
		}
	}
}
