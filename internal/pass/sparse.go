package pass

import (
	"unsafe"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// sparse walks cells, a batch of entries at a time: their model values, then their
// ratios as whole vectors, then the gains while the batch's rows are still in cache.
//
// Group a of the near side meets the far side's groups in the order a⊕0, a⊕1 and so
// on, and the far side's likewise. Pairs with the same a⊕b share no line, so they run
// together with no copies of a gain. The order is the same within blocks of any power
// of two groups. So the tasks can suit the threads without changing a bit, and each
// walks its block by halves, which suits every cache.
type sparse[T mat.Float] struct {
	*walk[T]
	cells *cells
	sums  []sums // by near group
	block int    // groups in a task
	round int
}

const batchSize = 256

func newSparse[T mat.Float](w *walk[T], c *cells) *sparse[T] {
	tasks := w.team.Size()
	if tasks > 2 { // spare tasks even out the rounds
		tasks = team.Parts(4*tasks - 1)
	}
	return &sparse[T]{walk: w, cells: c, sums: make([]sums, c.groups), block: max(1, c.groups/tasks)}
}

func (s *sparse[T]) run() sums {
	tasks := s.cells.groups / s.block
	clear(s.sums)
	for s.round = range tasks {
		s.team.Run(tasks, s)
	}
	return addUp(s.sums)
}

// Do implements [team.Job].
func (s *sparse[T]) Do(task, worker int) {
	warm := s.bytes(0, 0, s.cells.groups) <= 2*cacheBytes // since the last pass
	s.halves(s.workers[worker], task*s.block, (task^s.round)*s.block, s.block, warm)
}

func (s *sparse[T]) halves(w *worker[T], near, far, size int, warm bool) {
	if !warm && s.bytes(near, far, size) <= cacheBytes {
		s.warm(w, near, far, size)
		warm = true
	}
	if size /= 2; size == 0 {
		s.pair(w, near, far)
		return
	}
	s.halves(w, near, far, size, warm)
	s.halves(w, near+size, far+size, size, warm)
	s.halves(w, near+size, far, size, warm)
	s.halves(w, near, far+size, size, warm)
}

// cacheBytes is how much of the factors and gains one core can count on keeping near.
const cacheBytes = 3 << 20

// span returns the part of a side's factor or gain that belongs to some groups.
func (s *sparse[T]) span(side factor.Side, group, size int) (first, end int) {
	cuts, intervals := s.cells.cuts[side], s.cells.first[side]
	return cuts[intervals[group]] * s.stride, cuts[intervals[group+size]] * s.stride
}

func (s *sparse[T]) bytes(near, far, size int) float64 {
	a, b := s.span(s.near, near, size)
	c, d := s.span(s.far, far, size)
	return 2 * float64(b-a+d-c) * kernel.ByPrecision[T](4., 8.)
}

// warm reads a block's rows in order, which brings them from memory several times
// sooner than its entries would, unless those are too few to need most of them.
func (s *sparse[T]) warm(w *worker[T], near, far, size int) {
	share := float64(size) / float64(s.cells.groups)
	rows := s.bytes(near, far, size) / (2 * float64(s.stride) * kernel.ByPrecision[T](4., 8.))
	if float64(len(s.cells.index[s.near]))*share*share < rows {
		return
	}
	var group [2]int
	group[s.near], group[s.far] = near, far
	for _, side := range factor.Sides() {
		first, end := s.span(side, group[side], size)
		for _, data := range [2][]T{s.z[side], s.gains[side]} {
			if data != nil {
				w.touched += touch(data[first:end])
			}
		}
	}
}

// touch reads one element in each cache line.
func touch[T mat.Float](data []T) (sum int) {
	for k := 0; k < len(data); k += kernel.ByPrecision[T](16, 8) {
		sum += int(*(*byte)(unsafe.Pointer(&data[k])))
	}
	return sum
}

// pair walks the cells of two groups.
func (s *sparse[T]) pair(w *worker[T], near, far int) {
	var group, first, end [2]int
	group[s.near], group[s.far] = near, far
	c := s.cells
	for side, gain := range s.gains {
		first[side], end[side] = c.first[side][group[side]], c.first[side][group[side]+1]
		if near == far && gain != nil { // the first visit to both
			from, to := s.span(factor.Side(side), near, 1)
			clear(gain[from:to])
		}
	}
	total := s.sums[near]
	for i := first[factor.W]; i < end[factor.W]; i++ {
		for j := first[factor.H]; j < end[factor.H]; j++ {
			s.cell(w, [2]int{i, j}, &total)
		}
	}
	s.sums[near] = total
}

func (s *sparse[T]) cell(w *worker[T], interval [2]int, total *sums) {
	c, b, own := s.cells, &w.batch, s.cells.runSide
	if s.gains[own] == nil {
		own = own.Other()
	}
	from := func(side factor.Side, data []T) []T {
		if data == nil {
			return nil
		}
		return data[c.cuts[side][interval[side]]*s.stride:]
	}
	other := own.Other()
	b.Near, b.NearSum = from(own, s.z[own]), from(own, s.gains[own])
	b.Far, b.FarSum = from(other, s.z[other]), from(other, s.gains[other])
	b.Stride = s.stride

	bounds := &c.bounds[interval[factor.W]*c.intervals(factor.H)+interval[factor.H]]
	for first, last := bounds[0], bounds[len(runLengths)]; first < last; first += batchSize {
		end, weights := min(first+batchSize, last), w.ones
		if s.weights != observed {
			b.Own, b.Other = c.index[own][first:end], c.index[other][first:end]
			weights = s.weigh(w, first, total)
		}
		for k, length := range runLengths {
			from, to := max(first, bounds[k]), min(end, bounds[k+1])
			if from >= to || b.NearSum == nil {
				continue
			}
			b.Own, b.Other, b.Values, b.RunLength = c.index[own][from:to], c.index[other][from:to], weights[from-first:], length
			if own != c.runSide {
				b.RunLength = 1
			}
			if b.FarSum != nil {
				s.set.Exchange(b)
			} else {
				s.set.Gather(b)
			}
		}
	}
}

// weigh returns the weights of the worker's batch, which begins at the given entry.
func (s *sparse[T]) weigh(w *worker[T], first int, total *sums) []T {
	b, n := &w.batch, len(w.batch.Own)
	b.Values = w.y[:(n+kernel.MaxLanes-1)/kernel.MaxLanes*kernel.MaxLanes]
	clear(b.Values)
	if s.usesModel() {
		whole := (n + kernel.DotsAtOnce - 1) / kernel.DotsAtOnce * kernel.DotsAtOnce // into the padding
		b.Own, b.Other = b.Own[:whole], b.Other[:whole]
		s.set.Dots(b)
		clear(b.Values[n:whole])
	}
	l := &w.line
	l.Rows, l.Len, l.Y, l.Scale = 1, len(b.Values), b.Values, 1
	c, single := &w.conversion, kernel.ByPrecision[T](true, false)
	switch c.Rows, c.Len, c.Scale, l.X = 1, l.Len, 1, w.x; {
	case single && s.cells.single != nil:
		l.X = as[T](s.cells.single[first:])
	case single:
		c.Single, c.Double = as[float32](w.x), s.cells.double[first:]
		s.converter.Narrow(c)
	case s.cells.double != nil:
		l.X = as[T](s.cells.double[first:])
	default:
		c.Single, c.Double = s.cells.single[first:], as[float64](w.x)
		s.converter.Widen(c)
	}
	s.divide(l, total)
	return l.Y
}
