package gemm

import (
	"sync"

	"github.com/go-nmf/nmf/internal/kernel"
)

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

// needsPacking reports whether v's rows, or its columns if it is transposed, lie
// so far apart that a block of it would crowd the cache or the page tables.
func (v View[T]) needsPacking() bool { return max(v.RowStep, v.ColStep) >= 512 }

// packA closes the gaps in a. The kernel reads A either way round, so this
// never has to transpose.
func (w *workspace[T]) packA(a View[T]) View[T] {
	if a.ColStep != 1 {
		return w.packA(a.Transposed()).Transposed()
	}
	if !a.needsPacking() {
		return a
	}
	stride := a.Cols + 8 // an offset that spreads the rows over the cache's sets
	a.pack(grow(&w.a, a.Rows*stride), stride)
	return RowMajor(w.a, a.Rows, a.Cols, stride)
}
