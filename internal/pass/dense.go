package pass

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// dense walks X in place, in tiles that stay in cache through three products:
// the model values, then the two gains.
type dense[T mat.Float] struct {
	walker  *walker[T]
	x, mask edged[T]
	cuts    [2][]int // the tiles' boundaries on each axis
	perPart int      // how many of the near axis' intervals make a part
	panels  []T      // H, with the columns of each interval stored together
	workers []*denseWorker[T]
}

type denseWorker[T mat.Float] struct {
	product kernel.Product[T]
	tile    []T
}

const (
	tileEdge = 128
	maxDepth = 256 // of one product call, which keeps it short at any rank
)

func newDense[T mat.Float](s *walker[T], x, mask *mat.Dense[T]) (*dense[T], int) {
	near, far := s.dims[s.near], s.dims[s.far]
	parts := s.partCount(near/96, near*far)
	parts = min(parts, team.Parts(near/kernel.MaxLanes))

	d := &dense[T]{walker: s, x: newEdged(x, s.set.Lanes), mask: newEdged(mask, s.set.Lanes)}
	d.perPart = (near + parts*tileEdge - 1) / (parts * tileEdge)
	multiple := [2]int{factor.W: 4, factor.H: s.set.Lanes}
	d.cuts[s.near] = cut(near, parts*d.perPart, multiple[s.near])
	d.cuts[s.far] = cut(far, (far+tileEdge-1)/tileEdge, multiple[s.far])
	d.panels = kernel.Aligned[T](s.rank * s.set.Pad(s.dims[factor.H]))
	for range s.team.Size() {
		size := min(tileEdge, s.dims[factor.W]) * min(tileEdge, s.set.Pad(s.dims[factor.H]))
		d.workers = append(d.workers, &denseWorker[T]{tile: kernel.Aligned[T](size)})
	}
	return d, parts
}

// cut divides [0, n) into nearly equal intervals that begin on multiples.
func cut(n, intervals, multiple int) []int {
	cuts := make([]int, intervals+1)
	for k := range intervals {
		_, end := team.Share((n+multiple-1)/multiple, intervals, k)
		cuts[k+1] = min(n, end*multiple)
	}
	return cuts
}

func (d *dense[T]) prepare(s *walker[T]) {
	if s.usesModel() {
		s.team.Run(len(d.cuts[factor.H])-1, d)
	}
}

// Do implements [team.Job]. It transposes one panel of H, because the model
// values need vectors that run along X's rows.
func (d *dense[T]) Do(panel, _ int) {
	s := d.walker
	left, right := d.cuts[factor.H][panel], d.cuts[factor.H][panel+1]
	h := s.z[factor.H].Data[left*s.stride:]
	kernel.Transpose(d.panels[left*s.rank:], s.set.Pad(right-left), h, s.stride, right-left, s.rank)
}

func (d *dense[T]) walk(s *walker[T], gains Gains[T], part, worker int) (total sums) {
	var at [2]int // the tile's interval on each axis
	var accumulate [2]bool
	for at[s.near] = part * d.perPart; at[s.near] < (part+1)*d.perPart; at[s.near]++ {
		for at[s.far] = 0; at[s.far] < len(d.cuts[s.far])-1; at[s.far]++ {
			accumulate[s.near], accumulate[s.far] = at[s.far] > 0, at[s.near] > part*d.perPart
			var t tile
			for side, k := range at {
				t.first[side], t.size[side] = d.cuts[side][k], d.cuts[side][k+1]-d.cuts[side][k]
			}
			t.stride = s.set.Pad(t.size[factor.H])
			w := d.workers[worker]
			d.weigh(w, s.lines[worker], t, &total)
			for side, gain := range gains {
				if gain != nil {
					d.multiply(w, t, factor.Side(side), gain, accumulate[side])
				}
			}
		}
	}
	return total
}

// A tile is a block of X, and the row stride of its image in a worker.
type tile struct {
	first, size [2]int
	stride      int
}

// weigh fills the worker's tile with the walk's weights.
func (d *dense[T]) weigh(w *denseWorker[T], l *kernel.Line[T], t tile, total *sums) {
	s, source := d.walker, &d.x
	if s.usesModel() {
		d.model(w, t)
		if d.mask.Dense != nil {
			d.mask.apply(l, w.tile, t, s.set.Mask)
		}
	} else {
		clear(w.tile[:t.size[factor.W]*t.stride])
	}
	if s.weights == observed {
		source = &d.mask
	}
	source.apply(l, w.tile, t, func(l *kernel.Line[T]) { s.divide(l, total) })
}

// model fills the worker's tile with WH.
func (d *dense[T]) model(w *denseWorker[T], t tile) {
	s := d.walker
	for l := 0; l < s.rank; l += maxDepth {
		w.product = kernel.Product[T]{
			C: w.tile, StrideC: t.stride, Rows: t.size[factor.W], Accumulate: l > 0,
			A: s.z[factor.W].Data[t.first[factor.W]*s.stride+l:], RowStepA: s.stride, DepthStepA: 1,
			B: d.panels[t.first[factor.H]*s.rank+l*t.stride:], StrideB: t.stride, Depth: min(maxDepth, s.rank-l),
		}
		s.set.Multiply(&w.product, t.stride)
	}
}

// multiply puts the tile, or its transpose, times the other factor into gain.
func (d *dense[T]) multiply(w *denseWorker[T], t tile, side factor.Side, gain []T, accumulate bool) {
	s, other := d.walker, side.Other()
	step := [2]int{factor.W: t.stride, factor.H: 1}
	w.product = kernel.Product[T]{
		C: gain[t.first[side]*s.stride:], StrideC: s.stride, Rows: t.size[side], Accumulate: accumulate,
		A: w.tile, RowStepA: step[side], DepthStepA: step[other],
		B: s.z[other].Data[t.first[other]*s.stride:], StrideB: s.stride, Depth: t.size[other],
	}
	s.set.Multiply(&w.product, s.stride)
}

// edged is a matrix with a padded copy of the columns beyond its last whole
// vector, so that kernels can read the rest in place.
type edged[T mat.Float] struct {
	*mat.Dense[T]
	lanes int
	edge  []T
}

func newEdged[T mat.Float](x *mat.Dense[T], lanes int) edged[T] {
	e := edged[T]{Dense: x, lanes: lanes}
	if x == nil {
		return e
	}
	if rows, cols := x.Dims(); cols%lanes != 0 {
		e.edge = kernel.Aligned[T](rows * lanes)
		for i := range rows {
			copy(e.edge[i*lanes:], x.Row(i)[cols-cols%lanes:])
		}
	}
	return e
}

// apply calls k with the matrix's tile t as X, and y as Y.
func (e *edged[T]) apply(l *kernel.Line[T], y []T, t tile, k func(*kernel.Line[T])) {
	top, whole := t.first[factor.W], t.size[factor.H]-t.size[factor.H]%e.lanes
	l.Rows, l.StrideY = t.size[factor.W], t.stride
	if whole > 0 {
		l.Len, l.Y, l.X, l.StrideX = whole, y, e.Data()[top*e.Stride()+t.first[factor.H]:], e.Stride()
		k(l)
	}
	if whole < t.stride {
		l.Len, l.Y, l.X, l.StrideX = e.lanes, y[whole:], e.edge[top*e.lanes:], e.lanes
		k(l)
	}
}
