package bench

import (
	"fmt"
	"testing"

	"github.com/go-nmf/nmf/internal/gemm"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/mat"
)

// BenchmarkGemm multiplies an m×k matrix by a k×n one, named m x n x k.
func BenchmarkGemm(b *testing.B) {
	needLong(b)
	for _, s := range [][3]int{{4, 4, 4}, {1, 1000, 1000}, {200, 200, 30}, {500, 500, 80}, {9724, 610, 20}, {1024, 1024, 1024}} {
		b.Run(fmt.Sprintf("problem=%dx%dx%d", s[0], s[1], s[2]), func(b *testing.B) {
			benchmarkGemm[float64](b, s[0], s[1], s[2])
			benchmarkGemm[float32](b, s[0], s[1], s[2])
		})
	}
}

func benchmarkGemm[T mat.Float](b *testing.B, m, n, k int) {
	random := func(rows, cols int) gemm.View[T] {
		return gemm.RowMajor(uniform[T](rows, cols).Data(), rows, cols, cols)
	}
	left, right, c := random(m, k), random(k, n), random(m, n)
	measure := func(b *testing.B, multiply func()) {
		b.ResetTimer()
		for range b.N {
			multiply()
		}
		entries := float64(m) * float64(n)
		reportRates(b, b.Elapsed(), entries, 2*entries*float64(k))
	}
	eachKernel(b, func(b *testing.B, set *kernel.Set[T]) {
		measure(b, func() { gemm.Multiply(set, 0, 1, &left, &right, 0, &c) })
	})
	b.Run(fmt.Sprintf("type=%T/kernel=plain", T(0)), func(b *testing.B) {
		measure(b, func() { plainProduct(c.Data, left.Data, right.Data, m, n, k) })
	})
}

func uniform[T mat.Float](rows, cols int) *mat.Dense[T] {
	return dataset.As[T, float64](dataset.Uniform(dataset.Rand(2), rows, cols)).(*mat.Dense[T])
}

// plainProduct is the triple loop in its cache-friendly order, on one thread.
func plainProduct[T mat.Float](c, a, b []T, m, n, k int) {
	clear(c)
	for i := range m {
		for l := range k {
			for j := range n {
				c[i*n+j] += a[i*k+l] * b[l*n+j]
			}
		}
	}
}
