package volume

import (
	"math"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/mat"
)

func TestTwoComponentsHaveAClosedForm(t *testing.T) {
	// S has the rows (1, 0) and (½, ½), so I + 2·S·Sᵀ/δ is [[201, 100], [100, 101]].
	if got, want := Of(mat.NewDense(2, 2, []float64{7, 0, 1e-9, 1e-9})), math.Log(201*101-100*100)/2; math.Abs(got-want) > 1e-12 {
		t.Errorf("got %v, want %v", got, want)
	}
}

// Near h, a bound that did not touch would lie below v on one side.
func TestMajoriserLiesAboveAndTouches(t *testing.T) {
	const weight = 3
	rng := dataset.Rand(1)
	for trial := range 300 {
		h := dataset.Uniform(rng, 1+trial%5, 7)
		rank, cols := h.Dims()
		a, c, x := mat.NewDense[float64](rank, cols, nil), mat.NewDense[float64](rank, cols, nil), h.Clone()
		Majorise(weight, h, a, c)
		spread, bound := math.Pow(10, -float64(trial%6)), weight*Of(h)
		for k, z := range h.Data() {
			v := z * math.Exp(spread*rng.NormFloat64())
			x.Data()[k] = v
			bound += -a.Data()[k]*math.Log(v/z) + c.Data()[k]*(v*v-z*z)/2
		}
		if got := weight * Of(x); got > bound+1e-11 {
			t.Fatalf("trial %d: %v is above the bound of %v", trial, got, bound)
		}
	}
}
