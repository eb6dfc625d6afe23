package attribute

import (
	"math"
	"slices"
	"testing"
)

func TestASharpComponentLeadsWithFewCounts(t *testing.T) {
	const cols = 100
	flat, sharp, broad := slices.Repeat([]float64{1.0 / cols}, cols), make([]float64, cols), make([]float64, cols)
	sharp[0] = 1
	for j := range 50 {
		broad[j] = 1.0 / 50
	}
	r := &row{x: make([]float64, cols), catalogue: [][]float64{flat, sharp, broad}}
	f := fit{set: []int{0, 1, 2}, amounts: []float64{74, 6, 20}}
	if got := r.leaders(f); !slices.Equal(got, []int{0, 1}) {
		t.Errorf("the leaders are %v", got)
	}
	r.x[0] = math.NaN() // then its peak is not seen
	if got := r.leaders(f); !slices.Equal(got, []int{0}) {
		t.Errorf("with a gap, the leaders are %v", got)
	}

	// The largest leads, however much a sharp one outshines it.
	r.x[0] = 0
	if got := r.leaders(fit{set: []int{0, 1}, amounts: []float64{60, 40}}); !slices.Equal(got, []int{0, 1}) {
		t.Errorf("the leaders are %v", got)
	}
}

func TestPoolsSpeakForThinRows(t *testing.T) {
	c := &cohort{Task: &Task{Catalogue: make([][]float64, 4)}, members: []member{{inPool: true}, {}, {pooled: []int{0}}}}
	rows := []Row{{Amounts: []float64{1, 1, 0, 0}, leaders: []int{0}}, {Amounts: []float64{0, 0, 500, 0}, leaders: []int{2}}}
	if got := c.weak(&survey{rows: []surveyed{{}, {}, {leaders: []int{1}}}}, rows); !slices.Equal(got, []int{0}) {
		t.Errorf("the weak ones are %v", got)
	}
}
