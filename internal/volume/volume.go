// Package volume measures how widely the components of H spread, and majorises that measure.
//
// Let S be H with each row scaled to sum to 1, and n its number of columns. The measure is
//
//	v(H) = log det(I + n·S·Sᵀ/δ) / 2
//
// Without the I, it would be the logarithm of the volume that the rows of S span, plus a constant.
// The I keeps it above 0 where they are linearly dependent. It does not depend on the rows' scales.
package volume

import (
	"math"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// delta is δ. A row that is flat has n·S·Sᵀ = 1, so spreads below a tenth of that count for little.
const delta = 0.01

// shapes returns S, the sums of the rows of h, and the matrix G = δ·I + n·S·Sᵀ.
func shapes(h *mat.Dense[float64]) (s *mat.Dense[float64], sums []float64, g *mat.Dense[float64]) {
	rank, cols := h.Dims()
	s, sums, g = h.Clone(), h.RowSums(), mat.NewDense[float64](rank, rank, nil)
	for l, sum := range sums {
		for j, v := range s.Row(l) {
			if v > 0 {
				s.Row(l)[j] = v / sum
			}
		}
	}
	for l := range rank {
		for k := range l + 1 {
			product := float64(cols) * kernel.Dot(s.Row(l), s.Row(k))
			g.Set(l, k, product)
			g.Set(k, l, product)
		}
		g.Row(l)[l] += delta
	}
	return s, sums, g
}

// invert replaces a positive definite matrix by its inverse, by Gauss–Jordan elimination, which needs
// no pivoting there. It returns the logarithm of the determinant.
func invert(g *mat.Dense[float64]) (logDet float64) {
	rank, _ := g.Dims()
	for l := range rank {
		pivotRow := g.Row(l)
		pivot := pivotRow[l]
		logDet += math.Log(pivot)
		pivotRow[l] = 1
		for k := range pivotRow {
			pivotRow[k] /= pivot
		}
		for other := range rank {
			if row := g.Row(other); other != l {
				multiple := row[l]
				row[l] = 0
				for k, v := range pivotRow {
					row[k] -= multiple * v
				}
			}
		}
	}
	return logDet
}

// Of returns v(h). It is +Inf if the sum of a row overflows.
func Of(h *mat.Dense[float64]) float64 {
	_, sums, g := shapes(h)
	if !(kernel.Sum(sums) <= math.MaxFloat64) {
		return math.Inf(1)
	}
	return (invert(g) - float64(len(sums))*math.Log(delta)) / 2
}

// Majorise sets a and c so that Σ −a·log x + c·x²/2 majorises weight·v at h.
//
// With D the diagonal matrix of the rows' sums, 2v is log det(n·H·Hᵀ + δ·D²) − 2·Σ log D, plus a
// constant. The determinant's logarithm is concave, so it lies below its tangent. That is a quadratic
// whose coefficients come from Y = G⁻¹. Its positive terms are bounded by squares, and its negative ones
// and −log D by logarithms, each by Jensen's inequality. With Y⁺ and Y⁻ the positive and negative parts of Y:
//
//	a = weight·S ⊙ (n·Y⁻·S + 1)
//	c = weight·(n·Y⁺·S + δ·Y_ll) ⊘ (D·H)
func Majorise(weight float64, h, a, c *mat.Dense[float64]) {
	rank, cols := h.Dims()
	s, sums, y := shapes(h)
	invert(y)
	for l := range rank {
		logs, squares := a.Row(l), c.Row(l)
		for k, entry := range y.Row(l) {
			to := squares
			if entry < 0 {
				to = logs
			}
			size := float64(cols) * math.Abs(entry)
			for j, share := range s.Row(k) {
				to[j] += size * share
			}
		}
		for j, z := range h.Row(l) {
			logs[j] = weight * s.At(l, j) * (logs[j] + 1)
			price := weight / sums[l] * (squares[j] + delta*y.At(l, l))
			if squares[j] = 0; z > 0 { // a zero is a fixed entry
				squares[j] = price / z
			}
		}
	}
}
