package pass

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// Data is the observed part of X, divided by a power of 4 that brings its
// largest entry near 1. The division is exact, so solvers see the same numbers
// at every scale, far from overflow and underflow.
type Data[T mat.Float] struct {
	Dims     [2]int    // by side
	Exponent int       // X is 4^Exponent times the scaled data
	Total    float64   // the sum of the scaled data
	Sums     [2][]T    // its row and column sums
	Positive int       // how many entries are positive
	Active   [2][]bool // whether a row or column has a positive entry

	scale T // 4^-Exponent, applied as x is read

	// Either dense is set, or sparse is. Both are zero where X is unobserved,
	// and share the caller's memory if nothing is.
	dense, mask *mat.Dense[T]  // mask is 1 where observed, or nil
	sparse      [2]*mat.CSR[T] // X and its transpose, made on demand

	// Which of the entries that sparse does not store are unobserved.
	allAbsent bool
	listed    *[2]*mat.CSR[T] // these, if any, and their transpose
	holdout   *Holdout        // and these, if any
}

// A Holdout hides the entries whose row and column are in the same group. It
// can hide a share of all cells, zeros included, without listing them.
type Holdout struct {
	Groups int
	Group  [2][]uint8 // by side
}

// Hides reports whether entry (i, j) is held out. A nil Holdout hides nothing.
func (h *Holdout) Hides(i, j int) bool {
	return h != nil && h.Group[factor.W][i] == h.Group[factor.H][j]
}

// Spec says how to read X, whose entries are finite and nonnegative, or NaN.
type Spec struct {
	Largest float64 // the largest entry, which is positive
	HasNaN  bool    // NaN entries are unobserved
	Absent  bool    // so are those that a sparse X does not store
	Holdout *Holdout
}

// NewData prepares x, which must not change while the result is in use.
func NewData[T mat.Float](x mat.Matrix[T], spec Spec) *Data[T] {
	d := &Data[T]{}
	d.Dims[factor.W], d.Dims[factor.H] = x.Dims()
	limit := kernel.ByPrecision[T](63, 511) // keeps the scale itself in range
	d.Exponent = max(-limit, math.Ilogb(spec.Largest)>>1)
	d.scale = T(math.Ldexp(1, -2*d.Exponent))

	hides := spec.HasNaN || spec.Holdout != nil
	switch x := x.(type) {
	case *mat.Dense[T]:
		if d.dense = x; hides {
			d.hideDense(spec.Holdout)
		}
	case *mat.CSR[T]:
		d.allAbsent = spec.Absent
		if d.sparse[factor.W] = x; hides {
			d.hideSparse(spec.Holdout, spec.HasNaN)
		}
	}
	d.measure()
	return d
}

// Mean returns that of the positive entries, not scaled.
func (d *Data[T]) Mean() float64 { return math.Ldexp(d.Total/float64(d.Positive), 2*d.Exponent) }

// Masked reports whether any entry may be unobserved.
func (d *Data[T]) Masked() bool {
	return d.mask != nil || d.allAbsent || d.listed != nil || d.holdout != nil
}

func (d *Data[T]) hideDense(holdout *Holdout) {
	rows, cols := d.dense.Dims()
	d.dense, d.mask = d.dense.Clone(), mat.NewDense[T](rows, cols, nil)
	for i := range rows {
		row, mask := d.dense.Row(i), d.mask.Row(i)
		for j, v := range row {
			if math.IsNaN(float64(v)) || holdout.Hides(i, j) {
				row[j] = 0
			} else {
				mask[j] = 1
			}
		}
	}
}

func (d *Data[T]) hideSparse(holdout *Holdout, hasNaN bool) {
	x := d.sparse[factor.W]
	d.sparse[factor.W] = filter(x, func(i, j int, v T) bool {
		return !math.IsNaN(float64(v)) && !holdout.Hides(i, j)
	})
	if d.allAbsent {
		return
	}
	d.holdout = holdout
	if !hasNaN {
		return
	}
	listed := filter(x, func(i, j int, v T) bool {
		return math.IsNaN(float64(v)) && !holdout.Hides(i, j)
	})
	if listed.NNZ() > 0 {
		d.listed = &[2]*mat.CSR[T]{listed, listed.Transpose()}
	}
}

// filter returns the entries of x that keep accepts.
func filter[T mat.Float](x *mat.CSR[T], keep func(i, j int, v T) bool) *mat.CSR[T] {
	rows, cols := x.Dims()
	rowPtr := make([]int, rows+1)
	var colIdx []int32
	var values []T
	for i := range rows {
		js, vs := x.Row(i)
		for k, j := range js {
			if keep(i, int(j), vs[k]) {
				colIdx, values = append(colIdx, j), append(values, vs[k])
			}
		}
		rowPtr[i+1] = len(values)
	}
	kept, err := mat.NewCSR(rows, cols, rowPtr, colIdx, values)
	if err != nil {
		panic(err) // part of a valid matrix is valid
	}
	return kept
}

func (d *Data[T]) measure() {
	for side, n := range d.Dims {
		d.Sums[side], d.Active[side] = make([]T, n), make([]bool, n)
	}
	colSums, colActive := make([]float64, d.Dims[factor.H]), d.Active[factor.H]
	for i := range d.Dims[factor.W] {
		cols, values := d.Row(i)
		sum, active := 0.0, false
		for k, v := range values {
			if v > 0 {
				j, x := Column(cols, k), float64(v*d.scale)
				d.Positive++
				sum += x
				colSums[j] += x
				active, colActive[j] = true, true
			}
		}
		d.Sums[factor.W][i], d.Active[factor.W][i] = T(sum), active
		d.Total += sum
	}
	for j, sum := range colSums {
		d.Sums[factor.H][j] = T(sum)
	}
}

// Row returns row i of X, not scaled, with zeros where it is unobserved.
func (d *Data[T]) Row(i int) (cols []int32, values []T) {
	if d.dense != nil {
		return nil, d.dense.Row(i)
	}
	return d.sparse[factor.W].Row(i)
}

// Row returns the stored entries of row i of x. Use [Column] to read cols.
func Row[T mat.Float](x mat.Matrix[T], i int) (cols []int32, values []T) {
	if x, ok := x.(*mat.CSR[T]); ok {
		return x.Row(i)
	}
	return nil, x.(*mat.Dense[T]).Row(i)
}

// Column returns the column of a row's k-th stored entry.
func Column(cols []int32, k int) int {
	if cols == nil {
		return k
	}
	return int(cols[k])
}

// along returns the sparse X with a row for each index of side.
func (d *Data[T]) along(side factor.Side) *mat.CSR[T] {
	if d.sparse[side] == nil {
		d.sparse[side] = d.sparse[side.Other()].Transpose()
	}
	return d.sparse[side]
}
