// Package gemm multiplies dense matrices: packed, blocked for the caches, and
// in parallel.
//
// Each task owns a block of C and packs its own operands, so tasks never wait
// for each other. Every entry is summed in the same order however C is divided.
package gemm

import (
	"sync"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/team"
)

// A View is a matrix with entry (i, j) at Data[i*RowStep+j*ColStep]. One of the
// steps is 1.
type View[T kernel.Float] struct {
	Data             []T
	Rows, Cols       int
	RowStep, ColStep int
}

// RowMajor returns the view of a matrix whose rows begin stride apart.
func RowMajor[T kernel.Float](data []T, rows, cols, stride int) View[T] {
	return View[T]{data, rows, cols, stride, 1}
}

// Transposed returns the transpose of v, sharing its memory.
func (v View[T]) Transposed() View[T] { return View[T]{v.Data, v.Cols, v.Rows, v.ColStep, v.RowStep} }

func (v View[T]) block(i, j, rows, cols int) View[T] {
	return View[T]{v.Data[i*v.RowStep+j*v.ColStep:], rows, cols, v.RowStep, v.ColStep}
}

func (v View[T]) row(i int) []T { return v.Data[i*v.RowStep:][:v.Cols] }

// pack copies v to dst, row-major with the given stride.
func (v View[T]) pack(dst []T, stride int) {
	if v.ColStep != 1 {
		kernel.Transpose(dst, stride, v.Data, v.ColStep, v.Cols, v.Rows)
		return
	}
	for i := range v.Rows {
		copy(dst[i*stride:], v.row(i))
	}
}

// Block sizes. A's block stays in the second-level cache, and B's strips pass
// through the first.
var (
	blockRows      = 96
	blockDepth     = 256
	blockCols      = 512
	flopsPerThread = 4e6
)

// Multiply sets c to alpha·a·b + beta·c on up to the given number of threads,
// or on all if that is 0. The shapes must agree, and c must be row-major.
func Multiply[T kernel.Float](set *kernel.Set[T], threads int, alpha T, a, b View[T], beta T, c View[T]) {
	if c.Rows == 0 || c.Cols == 0 {
		return
	}
	if a.Cols == 0 || alpha == 0 {
		c.scale(beta)
		return
	}
	j := &job[T]{set: set, alpha: alpha, beta: beta, a: a, b: b, c: c}
	flops := 2 * float64(c.Rows) * float64(c.Cols) * float64(a.Cols)
	threads = int(max(1, min(float64(team.Limit(threads)), flops/flopsPerThread)))
	j.divide(threads)
	t := team.New(threads)
	defer t.Close()
	t.Run(j.down*j.across, j)
}

type job[T kernel.Float] struct {
	set          *kernel.Set[T]
	alpha, beta  T
	a, b, c      View[T]
	down, across int // the grid of tasks
}

// divide cuts C into at least one task per thread, as square as can be.
func (j *job[T]) divide(threads int) {
	j.down, j.across = 1, (j.c.Cols+blockCols-1)/blockCols
	for j.down*j.across%threads != 0 && j.down*j.across < 8*threads {
		if j.c.Rows/j.down >= j.c.Cols/j.across {
			j.down++
		} else {
			j.across++
		}
	}
}

// Do implements [team.Job].
func (j *job[T]) Do(task, _ int) {
	top, bottom := team.Share(j.c.Rows, j.down, task%j.down)
	first, end := team.Share(j.set.Pad(j.c.Cols)/j.set.Lanes, j.across, task/j.down)
	left, right := first*j.set.Lanes, min(end*j.set.Lanes, j.c.Cols)
	if top == bottom || left >= right {
		return
	}
	c := j.c.block(top, left, bottom-top, right-left)
	if j.beta != 0 {
		c.scale(j.beta)
	}
	w := borrow[T]()
	defer w.release()
	slices := (j.a.Cols + blockDepth - 1) / blockDepth
	for slice := range slices {
		k, end := team.Share(j.a.Cols, slices, slice)
		w.packB(j.set, j.alpha, j.b.block(k, left, end-k, c.Cols))
		for i := 0; i < c.Rows; i += blockRows {
			rows := min(blockRows, c.Rows-i)
			w.multiply(j.set, j.a.block(top+i, k, rows, end-k), c.block(i, 0, rows, c.Cols), k > 0 || j.beta != 0)
		}
	}
}

// scale multiplies v by beta. A beta of 0 clears v, NaNs included.
func (v View[T]) scale(beta T) {
	if beta == 1 {
		return
	}
	for i := range v.Rows {
		row := v.row(i)
		if beta == 0 {
			clear(row)
			continue
		}
		for k := range row {
			row[k] *= beta
		}
	}
}

// A workspace holds one task's packed operands.
type workspace[T kernel.Float] struct {
	a, b, edge []T
	product    kernel.Product[T]
}

// Fresh buffers would cost more than a small product does.
var singles, doubles sync.Pool

func pool[T kernel.Float]() *sync.Pool { return kernel.ByPrecision[T](&singles, &doubles) }

func borrow[T kernel.Float]() *workspace[T] {
	if w, ok := pool[T]().Get().(*workspace[T]); ok {
		return w
	}
	return &workspace[T]{}
}

func (w *workspace[T]) release() {
	w.product = kernel.Product[T]{} // so that the pool does not pin the caller's matrices
	pool[T]().Put(w)
}

func grow[T kernel.Float](buffer *[]T, n int) []T {
	if len(*buffer) < n {
		*buffer = kernel.Aligned[T](n)
	}
	return (*buffer)[:n]
}

// packB stores alpha·b as strips one tile wide, padded to whole vectors.
func (w *workspace[T]) packB(set *kernel.Set[T], alpha T, b View[T]) {
	packed := grow(&w.b, b.Rows*set.Pad(b.Cols))
	for left := 0; left < b.Cols; left += set.TileWidth() {
		cols := min(set.TileWidth(), b.Cols-left)
		strip := packed[left*b.Rows:][:set.Pad(cols)*b.Rows]
		if cols != set.Pad(cols) {
			clear(strip)
		}
		b.block(0, left, b.Rows, cols).pack(strip, set.Pad(cols))
	}
	RowMajor(packed, 1, len(packed), 0).scale(alpha)
}

// multiply puts a times the packed B into c.
func (w *workspace[T]) multiply(set *kernel.Set[T], a, c View[T], accumulate bool) {
	a = w.packA(a)
	for left := 0; left < c.Cols; left += set.TileWidth() {
		out := c.block(0, left, c.Rows, min(set.TileWidth(), c.Cols-left))
		width, target := set.Pad(out.Cols), out
		if width != out.Cols { // the kernel would write past the end of C's rows
			target = RowMajor(grow(&w.edge, c.Rows*width), c.Rows, out.Cols, width)
			if accumulate {
				out.pack(target.Data, width)
			}
		}
		w.product = kernel.Product[T]{
			C: target.Data, StrideC: target.RowStep, Rows: c.Rows, Accumulate: accumulate,
			A: a.Data, RowStepA: a.RowStep, DepthStepA: a.ColStep,
			B: w.b[left*a.Cols:], StrideB: width, Depth: a.Cols,
		}
		set.Multiply(&w.product, width)
		if width != out.Cols {
			target.pack(out.Data, out.RowStep)
		}
	}
}

// packA closes the gaps in a. The kernel reads A either way round, so this
// never has to transpose.
func (w *workspace[T]) packA(a View[T]) View[T] {
	if a.ColStep != 1 {
		return w.packA(a.Transposed()).Transposed()
	}
	if a.RowStep == a.Cols {
		return a
	}
	stride := a.Cols + 8 // an offset that spreads the rows over the cache's sets
	a.pack(grow(&w.a, a.Rows*stride), stride)
	return RowMajor(w.a, a.Rows, a.Cols, stride)
}
