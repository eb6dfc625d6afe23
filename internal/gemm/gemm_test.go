package gemm

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/testing/guarded"
)

func TestAgainstTripleLoop(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	testMultiply[float32](t, 1e-6)
	testMultiply[float64](t, 2e-15)
}

func random[T kernel.Float](t *testing.T, rng *rand.Rand, rows, cols int, transposed bool) View[T] {
	if transposed {
		return random[T](t, rng, cols, rows, false).Transposed()
	}
	stride := cols + rng.IntN(3)
	data := make([]T, max(0, (rows-1)*stride+cols))
	for k := range data {
		data[k] = T(2*rng.Float64() - 1)
	}
	return RowMajor(guarded.Copy(t, guarded.Back, data), rows, cols, stride)
}

func (v View[T]) at(i, j int) float64 { return float64(v.Data[i*v.RowStep+j*v.ColStep]) }

func testMultiply[T kernel.Float](t *testing.T, tolerance float64) {
	rng := rand.New(rand.NewPCG(1, 2))
	shapes := [][3]int{{0, 3, 2}, {3, 0, 2}, {3, 2, 0}, {210, 170, 300}, {5, 1100, 9}, {3, 2, 1100}, {300, 1, 7}}
	for n := range 60 { // for the loops
		shapes = append(shapes, [3]int{1 + rng.IntN(7), 1 + rng.IntN(7), 1 + rng.IntN(7)}, [3]int{1, 1 + n, 1 + rng.IntN(12)}, [3]int{1 + n, 1, 1 + rng.IntN(12)})
	}
	for n := 1; n <= 70; n++ {
		shapes = append(shapes, [3]int{1 + rng.IntN(30), n, 1 + rng.IntN(30)})
	}
	for _, s := range shapes {
		rows, cols, depth := s[0], s[1], s[2]
		a, b := random[T](t, rng, rows, depth, rng.IntN(2) == 0), random[T](t, rng, depth, cols, rng.IntN(2) == 0)
		c := random[T](t, rng, rows, cols, false)
		alpha, beta := []float64{1, 1, -0.5, 0}[rng.IntN(4)], []float64{0, 1, 0.25}[rng.IntN(3)]
		if rows > 100 {
			alpha = 1 // large enough for several threads, so there must be work
		}
		want := slices.Clone(c.Data)
		for i := range rows {
			for j := range cols {
				sum := 0.0
				for k := range depth {
					sum += a.at(i, k) * b.at(k, j)
				}
				want[i*c.RowStep+j] = T(alpha*sum + beta*c.at(i, j))
				if beta == 0 {
					c.row(i)[j] = T(math.NaN())
				}
			}
		}
		for _, set := range kernel.Available[T]() {
			var first []T
			for _, threads := range []int{1, 5} {
				got := RowMajor(guarded.Copy(t, guarded.Back, c.Data), rows, cols, c.RowStep)
				Multiply(set, threads, T(alpha), &a, &b, T(beta), &got)
				for k, v := range want {
					if !(math.Abs(float64(got.Data[k]-v)) <= tolerance*float64(1+depth)) {
						t.Fatalf("%s %T %v: element %d = %v, want %v", set.Name, v, s, k, got.Data[k], v)
					}
				}
				if threads == 1 {
					first = got.Data
				} else if !slices.Equal(first, got.Data) {
					t.Errorf("%s %v: the threads change the result", set.Name, s)
				}
			}
		}
	}
}
