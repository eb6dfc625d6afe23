package svd

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

type denseOperator struct{ *mat.Dense[float64] }

func (x denseOperator) Apply(transposed bool, in, out *mat.Dense[float64]) {
	mat.Gemm(transposed, false, 1, x.Dense, in, 0, out)
}

// cosine is entry i of the l-th of n orthonormal vectors.
func cosine(n, l, i int) float64 {
	return math.Sqrt(2/float64(n)) * math.Cos(math.Pi*float64(l+1)*(float64(i)+0.5)/float64(n))
}

func TestKnownDecomposition(t *testing.T) {
	const rows, cols, wanted = 60, 45, 4
	for _, rank := range []int{2, 40} {
		value := func(l int) float64 { return math.Pow(0.7, float64(l)) }
		x := mat.NewDense[float64](rows, cols, nil)
		for k := range x.Data() {
			for l := range rank {
				x.Data()[k] += value(l) * cosine(rows, l, k/cols) * cosine(cols, l, k%cols)
			}
		}
		width := Width(rows, cols, wanted)
		vectors, values := Leading(t.Context(), denseOperator{x}, [2]int{rows, cols}, width, rand.New(rand.NewPCG(1, 2)), team.New(1), "")
		if len(values) != min(rank, width) {
			t.Fatalf("rank %d: got %d values", rank, len(values))
		}
		for l := range min(rank, wanted) {
			var overlap [2]float64
			for side, n := range []int{rows, cols} {
				for i := range n {
					overlap[side] += vectors[side].At(i, l) * cosine(n, l, i)
				}
			}
			if math.Abs(values[l]-value(l)) > 1e-10 || math.Abs(overlap[0]*overlap[1]-1) > 1e-10 {
				t.Errorf("rank %d, pair %d: value %v, want %v; overlaps %v", rank, l, values[l], value(l), overlap)
			}
		}
	}
}
