package pass

import (
	"math"

	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// Data is the observed part of X, divided by a power of 4 that brings its
// largest entry near 1. The division is exact, so solvers see the same numbers
// at every scale, far from overflow and underflow.
//
// A Pass of either precision can walk float64 data.
type Data struct {
	Dims     [2]int       // by side
	Exponent int          // X is 4^Exponent times the scaled data
	Total    float64      // the sum of the scaled data
	Sums     [2][]float64 // its row and column sums
	Least    float64      // its least positive entry
	Positive int          // how many entries are positive
	Active   [2][]bool    // whether a row or column has one

	lengths [2][]int32 // by line: its positive entries
	spec    Spec
	source  any     // the caller's matrix
	scale   float64 // 4^-Exponent

	// Either dense is set, or cells is.
	dense, mask any // each a *mat.Dense: X with zeros where it is unobserved, and 1 where it is not
	cells       *cells
	stored      int // how many observed entries those hold

	gaps *gaps // the NaNs of a sparse X, if any
}

// gaps are unobserved entries among implicit zeros.
type gaps struct {
	cells *cells
	lines [2][][]int32 // by side and line, in increasing order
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
func NewData[T mat.Float](x mat.Matrix[T], spec Spec, t *team.Team) *Data {
	d := &Data{spec: spec, source: x}
	d.Dims[factor.W], d.Dims[factor.H] = x.Dims()
	limit := kernel.ByPrecision[T](63, 511) // keeps the scale itself in range
	d.Exponent = max(-limit, math.Ilogb(spec.Largest)>>1)
	d.scale = math.Ldexp(1, -2*d.Exponent)

	stored, values := measure(d, x)
	switch x := x.(type) {
	case *mat.Dense[T]:
		d.dense = x
		if d.hides() {
			d.dense, d.mask = hideDense(x, spec.Holdout)
		}
	case *mat.CSR[T]:
		d.cells = newCells(stored, d.stored)
		fill(d.cells, x, observer[T](d), T(d.scale), values, t)
		if spec.HasNaN && !spec.Absent {
			d.gaps = listGaps(x, spec.Holdout, t)
		}
	}
	return d
}

// hides reports whether some stored entries may be unobserved.
func (d *Data) hides() bool { return d.spec.HasNaN || d.spec.Holdout != nil }

// observer returns the test for a stored entry to be observed, or nil if all are.
func observer[T mat.Float](d *Data) func(i, j int, v T) bool {
	if !d.hides() {
		return nil
	}
	return func(i, j int, v T) bool { return !math.IsNaN(float64(v)) && !d.spec.Holdout.Hides(i, j) }
}

// Masked reports whether any entry may be unobserved.
func (d *Data) Masked() bool { return d.hides() || d.spec.Absent }

// Dense reports whether X is stored densely.
func (d *Data) Dense() bool { return d.dense != nil }

// Mean returns that of the positive entries, not scaled.
func (d *Data) Mean() float64 { return math.Ldexp(d.Total/float64(d.Positive), 2*d.Exponent) }

// measure sets d's sums. For a sparse x it also returns how many observed entries
// each line stores, and the precision that their values need.
func measure[T mat.Float](d *Data, x mat.Matrix[T]) (stored [2][]int32, values precision) {
	_, sparse := x.(*mat.CSR[T])
	for side, n := range d.Dims {
		d.Sums[side], d.Active[side] = make([]float64, n), make([]bool, n)
		d.lengths[side] = make([]int32, n)
		if sparse {
			stored[side] = make([]int32, n)
		}
	}
	colSums, colActive, colStored := d.Sums[factor.H], d.Active[factor.H], stored[factor.H]
	colLengths, least := d.lengths[factor.H], math.Inf(1)
	observed, scale, exact := observer[T](d), T(d.scale), true
	for i := range d.Dims[factor.W] {
		cols, values := entry.Row(x, i)
		sum, count, positive := 0.0, 0, 0
		for k, v := range values {
			j := entry.Column(cols, k)
			if observed != nil && !observed(i, j, v) {
				continue
			}
			x := float64(v * scale)
			count++
			if sparse {
				colStored[j]++
				exact = exact && float64(float32(x)) == x
			}
			if v > 0 {
				sum, colSums[j], colActive[j] = sum+x, colSums[j]+x, true
				colLengths[j]++
				positive++
				if x < least && x > 0 {
					least = x
				}
			}
		}
		d.Sums[factor.W][i], d.Active[factor.W][i] = sum, positive > 0
		d.lengths[factor.W][i] = int32(positive)
		if sparse {
			stored[factor.W][i] = int32(count)
		}
		d.Total, d.Positive, d.stored = d.Total+sum, d.Positive+positive, d.stored+count
	}
	d.Least = least
	if exact {
		return stored, single
	}
	return stored, double
}

func hideDense[T mat.Float](x *mat.Dense[T], holdout *Holdout) (zeroed, mask *mat.Dense[T]) {
	rows, cols := x.Dims()
	zeroed, mask = x.Clone(), mat.NewDense[T](rows, cols, nil)
	for i := range rows {
		row, mask := zeroed.Row(i), mask.Row(i)
		for j, v := range row {
			if math.IsNaN(float64(v)) || holdout.Hides(i, j) {
				row[j] = 0
			} else {
				mask[j] = 1
			}
		}
	}
	return zeroed, mask
}

func listGaps[T mat.Float](x *mat.CSR[T], holdout *Holdout, t *team.Team) *gaps {
	isGap := func(i, j int, v T) bool { return math.IsNaN(float64(v)) && !holdout.Hides(i, j) }
	rows, cols := x.Dims()
	g := &gaps{lines: [2][][]int32{make([][]int32, rows), make([][]int32, cols)}}
	counts, all := [2][]int32{make([]int32, rows), make([]int32, cols)}, 0
	for i := range rows {
		index, values := x.Row(i)
		for k, j := range index {
			if isGap(i, int(j), values[k]) {
				g.lines[factor.W][i], g.lines[factor.H][j] = append(g.lines[factor.W][i], j), append(g.lines[factor.H][j], int32(i))
				counts[factor.W][i]++
				counts[factor.H][j]++
				all++
			}
		}
	}
	g.cells = newCells(counts, all)
	fill(g.cells, x, isGap, 0, pattern, t)
	return g
}

// Effort estimates the microseconds that a pass takes on one core of a fast machine.
func Effort[T mat.Float](x mat.Matrix[T], lanes, rank int) float64 {
	rows, cols := x.Dims()
	if sparse, ok := x.(*mat.CSR[T]); ok {
		const vectorsPerMicrosecond = 2400
		entries := float64(sparse.NNZ()) + lineCost*float64(max(rows, cols))
		return entries * float64(2+(rank+lanes-1)/lanes) / vectorsPerMicrosecond
	}
	return denseEffort([2]int{rows, cols}, lanes, rank)
}

func denseEffort(dims [2]int, lanes, rank int) float64 {
	const vectorsPerMicrosecond = 1000
	return float64(dims[0]) * float64(dims[1]) * (float64((rank+lanes-1)/lanes) + 4/float64(lanes)) / vectorsPerMicrosecond
}

// UsefulThreads returns how many threads would each get enough of a pass to repay moving its data between cores.
func UsefulThreads[T mat.Float](x mat.Matrix[T], lanes, rank int) int {
	return threadsFor(Effort(x, lanes, rank))
}

func threadsFor(effort float64) int {
	const leastEffort, mostThreads = 10, 64
	return int(max(1, min(mostThreads, effort/leastEffort)))
}
