// Package svd finds the leading singular vectors of a matrix that is known only
// by its products, by randomised subspace iteration.
package svd

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/go-nmf/nmf/internal/gemm"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// An Operator is a matrix X.
type Operator interface {
	// Apply sets out to X·in, or to Xᵀ·in.
	Apply(transposed bool, in, out *mat.Dense[float64])
}

const (
	oversampling    = 10
	powerIterations = 4
)

// Width returns how many vectors to iterate on for the given number wanted.
func Width(rows, cols, wanted int) int { return min(rows, cols, wanted+oversampling) }

// Leading returns up to width singular values of the dims[0]×dims[1] matrix x,
// largest first, and its left and right singular vectors as columns. Values
// lost in rounding are left out. It multiplies with the named kernel. If ctx ends,
// it returns no values.
func Leading(ctx context.Context, x Operator, dims [2]int, width int, rng *rand.Rand, threads int, kernelName string) (vectors [2]*mat.Dense[float64], values []float64) {
	m := multiplier{ctx, kernel.Named[float64](kernelName), threads}
	left, right := mat.NewDense[float64](dims[0], width, nil), mat.NewDense[float64](dims[1], width, nil)
	for k := range right.Data() {
		right.Data()[k] = rng.NormFloat64()
	}
	var rotation *mat.Dense[float64]
	for range 1 + powerIterations {
		x.Apply(false, right, left)
		if left, _, _ = m.thin(left); left == nil {
			return vectors, nil
		}
		x.Apply(true, left, right)
		if right, values, rotation = m.thin(right); right == nil {
			return vectors, nil
		}
	}
	// Xᵀ·left = right·Σ·rotationᵀ, so X ≈ (left·rotation)·Σ·rightᵀ.
	return [2]*mat.Dense[float64]{m.product(false, left, rotation), right}, values
}

type multiplier struct {
	ctx     context.Context
	set     *kernel.Set[float64]
	threads int
}

// product is mat.Gemm on the caller's kernel and share of the machine.
func (m multiplier) product(transposeA bool, a, b *mat.Dense[float64]) *mat.Dense[float64] {
	left, right := view(a), view(b)
	if transposeA {
		left = left.Transposed()
	}
	c := mat.NewDense[float64](left.Rows, right.Cols, nil)
	gemm.Multiply(m.set, m.threads, 1, left, right, 0, view(c))
	return c
}

func view(d *mat.Dense[float64]) gemm.View[float64] {
	rows, cols := d.Dims()
	return gemm.RowMajor(d.Data(), rows, cols, d.Stride())
}

// thin returns the singular value decomposition a = u·diag(values)·vᵀ of a tall
// matrix, by way of aᵀa. Columns of u beyond the values are zero. It returns
// nothing once the context has ended.
func (m multiplier) thin(a *mat.Dense[float64]) (u *mat.Dense[float64], values []float64, v *mat.Dense[float64]) {
	const resolvable = 1e-12 // of an eigenvalue against the largest
	squares, v := eigen(m.ctx, m.product(true, a, a))
	if m.ctx.Err() != nil {
		return nil, nil, nil
	}
	scaled := mat.NewDense[float64](len(squares), len(squares), nil)
	for l, square := range squares {
		if square <= resolvable*squares[0] {
			break
		}
		values = append(values, math.Sqrt(square))
		for i := range squares {
			scaled.Set(i, l, v.At(i, l)/values[l])
		}
	}
	return m.product(false, a, scaled), values, v
}
