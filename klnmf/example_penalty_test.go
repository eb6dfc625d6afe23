package klnmf_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// logSparsity is weight·Σ log(1 + z/ε). It pushes small entries to zero, and hardly
// shrinks large ones.
type logSparsity struct{ weight, epsilon float64 }

func (g logSparsity) Value(z *mat.Dense[float64]) (sum float64) {
	for _, v := range z.Data() {
		sum += g.weight * math.Log1p(v/g.epsilon)
	}
	return sum
}

// The logarithm is concave, so it lies below its tangent.
func (g logSparsity) Majorise(z, _, b, _ *mat.Dense[float64]) {
	for k, v := range z.Data() {
		b.Data()[k] = g.weight / (v + g.epsilon)
	}
}

// Each row holds one topic, but the noise in the counts leaks into the other.
func ExamplePenalty_logSparsity() {
	topics := mat.NewDense(2, 3, []float64{
		0.6, 0.3, 0.1,
		0.1, 0.3, 0.6,
	})
	x := mat.NewDense(2, 3, []float64{
		55, 31, 14,
		13, 28, 59,
	})
	for _, g := range []klnmf.Penalty{nil, logSparsity{weight: 1, epsilon: 0.1}} {
		res, err := klnmf.Fit(context.Background(), x, 2, klnmf.Options{H0: topics, FixH: []int{0, 1}, PenaltyW: g})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.0f\n", res.W.Data())
	}
	// Output:
	// [92 8 5 95]
	// [99 0 0 99]
}

// smoothness is weight·Σ (z_j − z_j+1)²/2, over neighbouring columns.
type smoothness struct{ weight float64 }

func (g smoothness) Value(z *mat.Dense[float64]) (sum float64) {
	rank, cols := z.Dims()
	for l := range rank {
		for j := range cols - 1 {
			step := z.At(l, j+1) - z.At(l, j)
			sum += g.weight * step * step / 2
		}
	}
	return sum
}

// Of (x − y)²/2 = x²/2 + y²/2 − xy, only the product needs a bound. At the current
// point (u, v), it is −xy ≤ −uv·(1 + log(x/u) + log(y/v)).
func (g smoothness) Majorise(z, a, _, c *mat.Dense[float64]) {
	rank, cols := z.Dims()
	for l := range rank {
		for j := range cols - 1 {
			for _, k := range [2]int{j, j + 1} {
				a.Row(l)[k] += g.weight * z.At(l, j) * z.At(l, j+1)
				c.Row(l)[k] += g.weight
			}
		}
	}
}

// Two noisy spectra of one smooth peak. The penalty on W keeps the scale in H.
func ExamplePenalty_smoothness() {
	x := mat.NewDense(2, 7, []float64{
		1, 4, 2, 9, 3, 5, 0,
		0, 3, 3, 8, 2, 4, 1,
	})
	for _, opts := range []klnmf.Options{{}, {PenaltyH: smoothness{weight: 2}, L2W: 1}} {
		res, err := klnmf.Fit(context.Background(), x, 1, opts)
		if err != nil {
			log.Fatal(err)
		}
		model, err := res.Model(nil, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.2f\n", model.Topics().H.Row(0))
	}
	// Output:
	// [0.02 0.16 0.11 0.38 0.11 0.20 0.02]
	// [0.05 0.14 0.17 0.24 0.18 0.16 0.06]
}
