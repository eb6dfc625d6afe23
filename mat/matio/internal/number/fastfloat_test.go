package number

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/go-nmf/nmf/mat"
)

// checkFraction compares Fraction with strconv, if it accepts text.
func checkFraction[T mat.Float](t *testing.T, text string) (accepted bool) {
	got, ok := Fraction[T]([]byte(text))
	if want, err := strconv.ParseFloat(text, BitSize[T]()); ok && (err != nil || got != T(want)) {
		t.Fatalf("%q as a %T: got %v, want %v and error %v", text, got, got, want, err)
	}
	return ok
}

func TestParseFraction(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		// Halfway between neighbouring floats, and just either side of that.
		tie64, tie32 := 1<<52+random.Uint64N(1<<52), 1<<23+random.Uint64N(1<<23)
		for _, text := range []string{
			fmt.Sprintf("%de-%d", random.Uint64N(1e19)>>random.IntN(64), random.IntN(28)),
			fmt.Sprintf("0.000%d", random.Uint64N(1e19)),
			fmt.Sprintf("%d.%d", tie64, 499+random.IntN(3)),
			fmt.Sprintf("%d.%d", tie32, 49999999999+random.Int64N(3)),
		} {
			if !checkFraction[float64](t, text) || !checkFraction[float32](t, text) {
				t.Fatalf("%q was declined", text)
			}
		}
	}
}

func FuzzParseFraction(f *testing.F) {
	for _, text := range []string{"", "1.", "1e", "1e+", "0e-5", "1.5E+01", "1e-27", "18446744073709551616", "0.00000000000000000000"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		checkFraction[float64](t, text)
		checkFraction[float32](t, text)
	})
}
