// Package svd finds the leading singular vectors of a matrix that is known only
// by its products, by randomised subspace iteration.
package svd

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/team"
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
func Leading(ctx context.Context, x Operator, dims [2]int, width int, rng *rand.Rand, t *team.Team, kernelName string) (vectors [2]*mat.Dense[float64], values []float64) {
	m := multiplier{ctx, kernel.Named[float64](kernelName), t}
	left, right := m.matrix(dims[0], width), m.matrix(dims[1], width)
	for k := range dims[1] * width {
		right.Set(k/width, k%width, rng.Float64()-0.5)
	}
	var rotation *mat.Dense[float64]
	for range 1 + powerIterations {
		x.Apply(false, right, left)
		left, _, _ = m.thin(left)
		if left == nil {
			return vectors, nil
		}
		x.Apply(true, left, right)
		right, values, rotation = m.thin(right)
		if right == nil {
			return vectors, nil
		}
	}
	// Xᵀ·left = right·Σ·rotationᵀ, so X ≈ (left·rotation)·Σ·rightᵀ.
	return [2]*mat.Dense[float64]{m.product(false, left, rotation), right}, values
}

type multiplier struct {
	ctx  context.Context
	set  *kernel.Set[float64]
	team *team.Team
}

// product returns a·b, or aᵀ·b. All but one of the three dimensions are small.
func (m *multiplier) product(transposeA bool, a, b *mat.Dense[float64]) *mat.Dense[float64] {
	const block = 256 // keeps each call short
	depth, cols := b.Dims()
	rows, _ := a.Dims()
	rowStep, depthStep := a.Stride(), 1
	if transposeA {
		_, rows = a.Dims()
		rowStep, depthStep = depthStep, rowStep
	}
	c := m.matrix(rows, cols)
	m.team.Split(rows, 8, func(first, end int) {
		for top := first; top < end; top += block {
			for k := 0; k < depth; k += block {
				m.set.Multiply(&kernel.Product[float64]{
					C: c.Data()[top*c.Stride() : rows*c.Stride()], StrideC: c.Stride(), Rows: min(block, end-top), Accumulate: true,
					A: a.Data()[top*rowStep+k*depthStep:], RowStepA: rowStep, DepthStepA: depthStep,
					B: b.Data()[k*b.Stride() : depth*b.Stride()], StrideB: b.Stride(), Depth: min(block, depth-k),
				}, c.Stride())
			}
		}
	})
	return c
}

// matrix returns zeros whose rows are padded to whole vectors, as a product's right
// operand must be.
func (m *multiplier) matrix(rows, cols int) *mat.Dense[float64] {
	stride := m.set.Pad(cols)
	return mat.NewStrided(rows, cols, stride, make([]float64, rows*stride))
}

// thin returns the singular value decomposition a = u·diag(values)·vᵀ of a tall
// matrix, by way of aᵀa. Columns of u beyond the values are zero. It returns
// nothing once the context has ended.
func (m *multiplier) thin(a *mat.Dense[float64]) (u *mat.Dense[float64], values []float64, v *mat.Dense[float64]) {
	const resolvable = 1e-12 // of an eigenvalue against the largest
	squares, vectors := eigen(m.ctx, m.product(true, a, a))
	if m.ctx.Err() != nil {
		return nil, nil, nil
	}
	scaled := m.matrix(len(squares), len(squares))
	v = m.matrix(len(squares), len(squares))
	for i := range squares {
		copy(v.Row(i), vectors.Row(i))
	}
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
