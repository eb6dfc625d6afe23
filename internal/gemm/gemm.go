// Package gemm multiplies dense matrices: packed, blocked for the caches, and
// in parallel.
//
// Each task owns a block of C and packs its own operands, so tasks never wait
// for each other. Every entry is summed in the same order however C is divided.
package gemm

import (
	"cmp"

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
const (
	blockRows  = 96
	blockDepth = 256
	blockCols  = 512
)

// Multiply sets c to alpha·a·b + beta·c on up to the given number of threads, or on all if that is 0.
// The shapes must agree, and c must be row-major. A nil set means the fastest.
func Multiply[T kernel.Float](set *kernel.Set[T], threads int, alpha T, a, b *View[T], beta T, c *View[T]) {
	switch {
	case c.Rows == 0 || c.Cols == 0:
	case a.Cols == 0 || alpha == 0:
		c.scale(beta)
	case suitsLoops(c.Rows, c.Cols, a.Cols):
		byLoops(alpha, a, b, beta, c)
	default:
		j := job[T]{set: cmp.Or(set, kernel.Named[T]("")), alpha: alpha, beta: beta, a: *a, b: *b, c: *c}
		// flopsPerThread is the work that repays waking a thread.
		const flopsPerThread = 6e6
		if useful := 2 * float64(c.Rows) * float64(c.Cols) * float64(a.Cols) / flopsPerThread; useful < 2 {
			j.alone()
		} else {
			j.shared(int(min(float64(team.Limit(threads)), useful)))
		}
	}
}

// alone does the job on the caller's goroutine, and allocates nothing.
func (j *job[T]) alone() {
	j.divide(1)
	for task := range j.down * j.across {
		j.Do(task, 0)
	}
}

// shared takes a copy of the job, since the other threads make it escape to the heap.
func (j job[T]) shared(threads int) {
	j.divide(threads)
	t := team.New(threads)
	defer t.Close()
	t.Run(j.down*j.across, &j)
}

type job[T kernel.Float] struct {
	set          *kernel.Set[T]
	alpha, beta  T
	a, b, c      View[T]
	down, across int // the grid of tasks
}

// divide cuts C into tasks. Several for each thread let the caller make up for a
// helper that is slow to wake, but every cut has one operand packed once more.
func (j *job[T]) divide(threads int) {
	const tasksPerThread, leastRows, leastCols = 4, 48, 64
	j.down, j.across = 1, (j.c.Cols+blockCols-1)/blockCols
	for threads > 1 && j.down*j.across < tasksPerThread*threads {
		rows, cols := j.c.Rows/j.down, j.c.Cols/j.across
		switch {
		case cols >= 2*leastCols && (2*cols > rows || !j.a.needsPacking()):
			j.across *= 2
		case rows >= 2*leastRows:
			j.down *= 2
		default:
			return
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
