package volume

import "testing"

func TestTheWeightIsHalvedUntilItIsWithinTheBudget(t *testing.T) {
	if a, b := Budget(100, 92, 1000), Budget(1e-9, 0, 1000); a != 8 || b != 0.1 {
		t.Errorf("the budgets are %v and %v", a, b)
	}
	for steepness, want := range map[float64][2]float64{0.5: {16, 108}, 3: {2, 106}, 1000: {0, 100}} {
		weight, divergence, err := ChooseWeight(100, 8, func(weight float64) (float64, error) { return 100 + steepness*weight, nil })
		if err != nil || [2]float64{weight, divergence} != want {
			t.Errorf("at a steepness of %v, got %v, %v and %v", steepness, weight, divergence, err)
		}
	}
}
