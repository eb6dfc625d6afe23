package machine

import (
	"math"
	"testing"
)

func TestQuota(t *testing.T) {
	for text, want := range map[string]int{"150000 100000\n": 2, "100000\n100000\n": 1, "max 100000\n": math.MaxInt, "-1\n100000\n": math.MaxInt, "": math.MaxInt} {
		if got := quota(text); got != want {
			t.Errorf("%q allows %d cores, want %d", text, got, want)
		}
	}
}
