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
		sumsOfH, sumsOfW := ht.ColSums(), w.ColSums()
		move(w, a, sumsOfH, step)
		move(ht, bt, sumsOfW, step)
	}
	return w.Clone(), ht.Transpose(), nil
}

// move takes a Bregman step in the geometry of φ(z) = −log z + z²/2. Each entry goes to the positive
// root of x² + p·x − 1, where p = λ·gradient − φ′(z).
func move(factor, sums *mat.Dense[float64], denominator []float64, step float64) {
	rows, _ := factor.Dims()
	for i := range rows {
		for l, z := range factor.Row(i) {
			gradient := denominator[l] - sums.At(i, l)/z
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

// multiplicative takes steps of Lee and Seung's update, in place. Each half needs the pass for one side alone.
func multiplicative(pass *fused.Pass[float64], iterations int) error {
	w, ht := pass.Factors()
	s, tt := pass.Numerators()
	for range iterations {
		if err := pass.RunW(); err != nil {
			return err
		}
		multiply(w, s, ht.ColSums())
		if err := pass.RunH(); err != nil {
			return err
		}
		multiply(ht, tt, w.ColSums())
	}
	return nil
}

func multiply(factor, numerator *mat.Dense[float64], denominator []float64) {
	rows, _ := factor.Dims()
	for i := range rows {
		row := factor.Row(i)
		for l, above := range numerator.Row(i) {
			row[l] *= above / denominator[l]
		}
	}
}

// At rank 1, one multiplicative update is exact.
func ExamplePass_RunW() {
	pass, err := fused.New(mat.NewDense(2, 2, []float64{1, 2, 3, 6}), 1, 0)
	if err != nil {
		log.Fatal(err)
	}
	defer pass.Close()
	pass.SetFactors(mat.NewDense(2, 1, []float64{1, 1}), mat.NewDense(1, 2, []float64{1, 1}))
	if err := multiplicative(pass, 1); err != nil {
		log.Fatal(err)
	}
	divergence, err := pass.Run()
	fmt.Printf("%.6f %v\n", divergence, err)
	// Output: 0.000000 <nil>
}
