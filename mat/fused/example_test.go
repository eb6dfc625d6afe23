package fused_test

import (
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/fused"
)

// mmbpg improves w and h in place by MMBPG (Takahashi, Tanaka and Ikeda), under the paper's proven
// step rule. It returns the divergence of each iterate that it steps from.
func mmbpg(x mat.Matrix[float64], w, h *mat.Dense[float64], iterations int) (divergences []float64, err error) {
	rows, rank := w.Dims()
	_, cols := h.Dims()
	pass, err := fused.New(x, rank, 0)
	if err != nil {
		return nil, err
	}
	defer pass.Close()

	a, b := w.Clone(), h.Clone()
	for range iterations {
		divergence, err := pass.Run(w, h, a, b)
		if err != nil {
			return nil, err
		}
		divergences = append(divergences, divergence)

		// The step λ is just below 1/L.
		step := (1023.0 / 1024) / max(slices.Max(a.Data()), slices.Max(b.Data()), float64(rows), float64(cols))
		// In the geometry of φ(z) = −log z + z²/2, an entry moves to the positive root of x² + p·x − 1.
		move := func(z, weighted, cost float64) float64 {
			p := step*(cost-weighted/z) - (z - 1/z)
			return (math.Hypot(p, 2) - p) / 2
		}
		costW, costH := h.RowSums(), w.ColSums()
		for l := range rank {
			for i := range rows {
				w.Set(i, l, move(w.At(i, l), a.At(i, l), costW[l]))
			}
			for j := range cols {
				h.Set(l, j, move(h.At(l, j), b.At(l, j), costH[l]))
			}
		}
	}
	return divergences, nil
}

// A whole solver, which finds that X has rank 1.
func Example_mmbpg() {
	x := mat.NewDense(2, 3, []float64{
		1, 2, 3,
		2, 4, 6,
	})
	w, h := mat.NewDense(2, 1, []float64{1, 1}), mat.NewDense(1, 3, []float64{1, 1, 1})
	divergences, err := mmbpg(x, w, h, 300)
	if err != nil {
		log.Fatal(err)
	}
	mat.Gemm(false, false, 1, w, h, 0, x)
	fmt.Printf("from %.2f to %.2f\n%.2f\n", divergences[0], divergences[299], x)
	// Output:
	// from 10.36 to 0.00
	// 1.00  2.00  3.00
	// 2.00  4.00  6.00
}
