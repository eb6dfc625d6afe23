package fused_test

import (
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/fused"
)

// mmbpg takes steps of MMBPG (Takahashi, Tanaka and Ikeda) from w0 and h0, under the paper's proven step rule.
func mmbpg(x mat.Matrix[float64], w0, h0 *mat.Dense[float64], iterations int) (w, h *mat.Dense[float64], err error) {
	rows, cols := x.Dims()
	_, rank := w0.Dims()
	pass, err := fused.New(x, rank, 0)
	if err != nil {
		return nil, nil, err
	}
	defer pass.Close()
	pass.SetFactors(w0, h0)
	w, ht := pass.Factors()
	a, bt := pass.Sums()

	for range iterations {
		if _, err := pass.Run(); err != nil {
			return nil, nil, err
		}
		// The step λ is just below 1/L, where L = max(A, B, m, n).
		step := (1023.0 / 1024) / max(largest(a), largest(bt), float64(rows), float64(cols))
		costW, costH := ht.ColSums(), w.ColSums()
		move(w, a, costW, step)
		move(ht, bt, costH, step)
	}
	return w.Clone(), ht.Transpose(), nil
}

// move takes a Bregman step in the geometry of φ(z) = −log z + z²/2. Each entry goes to the positive
// root of x² + p·x − 1, where p = λ·gradient − φ′(z).
func move(factor, sums *mat.Dense[float64], cost []float64, step float64) {
	rows, _ := factor.Dims()
	for i := range rows {
		for l, z := range factor.Row(i) {
			gradient := cost[l] - sums.At(i, l)/z
			p := step*gradient - (z - 1/z)
			factor.Set(i, l, (math.Hypot(p, 2)-p)/2)
		}
	}
}

func largest(m *mat.Dense[float64]) (most float64) {
	rows, _ := m.Dims()
	for i := range rows {
		most = max(most, slices.Max(m.Row(i)))
	}
	return most
}

// A whole solver, which finds that X has rank 1.
func Example_mmbpg() {
	x := mat.NewDense(2, 3, []float64{
		1, 2, 3,
		2, 4, 6,
	})
	w, h, err := mmbpg(x, mat.NewDense(2, 1, []float64{1, 1}), mat.NewDense(1, 3, []float64{1, 1, 1}), 300)
	if err != nil {
		log.Fatal(err)
	}
	product := mat.NewDense[float64](2, 3, nil)
	mat.Gemm(false, false, 1, w, h, 0, product)
	fmt.Printf("%.2f\n", product)
	// Output:
	// 1.00  2.00  3.00
	// 2.00  4.00  6.00
}
