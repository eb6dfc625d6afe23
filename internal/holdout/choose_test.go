package holdout

import (
	"math"
	"testing"
)

func TestFirstOfTheBest(t *testing.T) {
	// With 200 hidden entries the dispersion is 1, so scores within 1 of the lowest tie.
	for want, scores := range [][]float64{{100.9, 100, 103}, {101.1, 100.5, 100}, {300, 200, 100}} {
		if got := FirstOfTheBest(scores, 1000, 200); got != want {
			t.Errorf("of %v it takes %d", scores, got)
		}
	}
}

func TestSearchShrinkFindsTheValley(t *testing.T) {
	for _, want := range []float64{0.003, 0.8, 1, 50} {
		best, curve, err := SearchShrink(1, func(v float64) (float64, error) { return 1 + math.Pow(math.Log(v/want), 2), nil })
		if err != nil || math.Abs(math.Log2(best.Shrink/want)) > 0.5 || len(curve) > 12 {
			t.Errorf("got %v after %d trials, want %v", best, len(curve), want)
		}
	}
}

func TestOneWildLineIsCapped(t *testing.T) {
	even := Losses{make([]float64, 100), make([]float64, 100)}
	wild := Losses{make([]float64, 100), make([]float64, 100)}
	for k := range 100 {
		even[0][k], even[1][k], wild[0][k], wild[1][k] = 1, 1, 1, 1+1e4
	}
	wild[0][7] += 1e6
	if got := wild.CappedBy(even); got != 102 {
		t.Errorf("got %v", got)
	}
}
