package svd

import (
	"context"
	"math"

	"github.com/go-nmf/nmf/mat"
)

// eigen returns the eigenvalues of the positive semidefinite matrix a, largest
// first, and its eigenvectors as columns. It uses Jacobi's rotations, and
// overwrites a. It gives up if ctx ends.
func eigen(ctx context.Context, a *mat.Dense[float64]) (values []float64, vectors *mat.Dense[float64]) {
	n, _ := a.Dims()
	basis := mat.NewDense[float64](n, n, nil) // a vector in each row
	trace := 0.0
	for i := range n {
		basis.Set(i, i, 1)
		trace += a.At(i, i)
	}
	const noise = 1e-12  // which would otherwise choose the vectors of two equal values
	const maxSweeps = 50 // convergence is quadratic, and takes about ten
	for sweep, rotated := 0, true; rotated && sweep < maxSweeps; sweep++ {
		rotated = false
		for p := 0; p < n && ctx.Err() == nil; p++ {
			for q := p + 1; q < n; q++ {
				if math.Abs(a.At(p, q)) > max(0x1p-56*trace, noise*min(a.At(p, p), a.At(q, q))) {
					annihilate(a, basis, p, q)
					rotated = true
				}
			}
		}
	}

	sorted := mat.NewDense[float64](n, n, nil)
	for l := range n {
		i := 0
		for k := range n {
			if a.At(k, k) > a.At(i, i) {
				i = k
			}
		}
		values = append(values, a.At(i, i))
		a.Set(i, i, math.Inf(-1))
		copy(sorted.Row(l), basis.Row(i))
	}
	return values, sorted.Transpose()
}

// annihilate rotates the plane (p, q) so that a[p,q] becomes zero.
func annihilate(a, basis *mat.Dense[float64], p, q int) {
	rowP, rowQ := a.Row(p), a.Row(q)
	pp, qq, pq := rowP[p], rowQ[q], rowP[q]
	cotangent := (qq - pp) / (2 * pq) // of twice the angle
	tangent := math.Copysign(1, cotangent) / (math.Abs(cotangent) + math.Hypot(1, cotangent))
	cos := 1 / math.Hypot(1, tangent)

	rotate(basis.Row(p), basis.Row(q), cos, cos*tangent)
	rotate(rowP, rowQ, cos, cos*tangent)
	rowP[p], rowQ[q], rowP[q], rowQ[p] = pp-tangent*pq, qq+tangent*pq, 0, 0
	for k := range rowP {
		a.Set(k, p, rowP[k])
		a.Set(k, q, rowQ[k])
	}
}

func rotate(x, y []float64, cos, sin float64) {
	for k := range x {
		x[k], y[k] = cos*x[k]-sin*y[k], sin*x[k]+cos*y[k]
	}
}
