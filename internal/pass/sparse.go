package pass

import (
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// sparse walks a CSR matrix in place, a batch of entries at a time: their model
// values, then their ratios as whole vectors, then the gains while the batch's
// factor rows are still in cache.
type sparse[T mat.Float] struct {
	cols    []int32
	values  []T
	parts   []sparsePart
	workers []*sparseWorker[T]
}

type sparsePart struct {
	firstRow int
	batches  []batch
}

type batch struct {
	runs       []kernel.Run
	first, end int // its entries
	endRow     int // the rows before this have been reached
}

type sparseWorker[T mat.Float] struct {
	batch kernel.Batch[T]
	x, y  []T
}

const (
	batchSize = 256
	rowCost   = 3 // what starting a row costs, in entries
)

// newSparse takes x with a row for each index of the near side.
func newSparse[T mat.Float](s *walker[T], x *mat.CSR[T]) (*sparse[T], int) {
	rowPtr, cols, values := x.Data()
	rows, far := x.Dims()
	cost := func(rows int) float64 { return float64(rowPtr[rows]) + rowCost*float64(rows) }
	parts := s.partCount(int(cost(rows)/float64(12*far)), len(values))

	p := &sparse[T]{cols: cols, values: values}
	runs := make([]kernel.Run, 0, rows+len(values)/batchSize+parts)
	for part, end := 0, 0; part < parts; part++ {
		first := end
		for end < rows && (part == parts-1 || cost(end) < cost(rows)*float64(part+1)/float64(parts)) {
			end++
		}
		p.parts = append(p.parts, sparsePart{first, cutBatches(rowPtr, first, end, &runs)})
	}
	for range s.team.Size() {
		p.workers = append(p.workers, &sparseWorker[T]{x: kernel.Aligned[T](batchSize), y: kernel.Aligned[T](batchSize)})
	}
	return p, parts
}

// cutBatches covers the rows from firstRow up to endRow with full batches and a
// last one that may be short or empty. It appends their runs to all.
func cutBatches(rowPtr []int, firstRow, endRow int, all *[]kernel.Run) (batches []batch) {
	first, firstRun := rowPtr[firstRow], len(*all)
	for i := firstRow; i < endRow; i++ {
		for k := rowPtr[i]; k < rowPtr[i+1]; {
			count := min(rowPtr[i+1], first+batchSize) - k
			*all = append(*all, kernel.Run{Row: int32(i), Count: int32(count)})
			if k += count; k == first+batchSize {
				batches = append(batches, batch{(*all)[firstRun:], first, k, i + 1})
				first, firstRun = k, len(*all)
			}
		}
	}
	return append(batches, batch{(*all)[firstRun:], first, rowPtr[endRow], endRow})
}

func (*sparse[T]) prepare(*walker[T]) {}

func (p *sparse[T]) walk(s *walker[T], gains Gains[T], part, worker int) (total sums) {
	w := p.workers[worker]
	b := &w.batch
	*b = kernel.Batch[T]{
		Values: w.y, Stride: s.stride,
		Near: s.z[s.near].Data, Far: s.z[s.far].Data, NearSum: gains[s.near], FarSum: gains[s.far],
	}
	clear(b.FarSum)
	cleared := p.parts[part].firstRow
	for _, batch := range p.parts[part].batches {
		if b.NearSum != nil {
			clear(b.NearSum[cleared*s.stride : batch.endRow*s.stride])
			cleared = batch.endRow
		}
		if len(batch.runs) == 0 {
			break
		}
		b.Runs, b.Cols = batch.runs, p.cols[batch.first:batch.end]
		w.weigh(s, s.lines[worker], p.values[batch.first:batch.end], &total)
		switch {
		case b.NearSum != nil && b.FarSum != nil:
			s.set.GatherScatter(b)
		case b.NearSum != nil:
			s.set.Gather(b)
		case b.FarSum != nil:
			s.set.Scatter(b)
		}
	}
	return total
}

// weigh fills w.y with the walk's weights for the batch's entries x.
func (w *sparseWorker[T]) weigh(s *walker[T], l *kernel.Line[T], x []T, total *sums) {
	if s.weights == observed {
		for k := range x {
			w.y[k] = 1
		}
		return
	}
	clear(w.y)
	if s.usesModel() {
		s.set.Dots(&w.batch)
	}
	if len(x) < batchSize {
		clear(w.x[copy(w.x, x):])
		x = w.x[:s.set.Pad(len(x))]
	}
	l.Rows, l.Len, l.X, l.Y = 1, len(x), x, w.y
	s.divide(l, total)
}
