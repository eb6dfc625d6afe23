package factor

import (
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/team"
)

// Totals are the sums and peaks of a sweep, each with an element per component.
type Totals struct {
	Sums  [kernel.Slots][]float64
	Peaks []float64
}

func newTotals(rank int) Totals {
	const slots = kernel.Slots + 1
	all := kernel.Aligned[float64](slots * rank)
	var t Totals
	for slot := range t.Sums {
		t.Sums[slot] = all[slot*rank:][:rank]
	}
	t.Peaks = all[(slots-1)*rank:]
	return t
}

func (t *Totals) clear() {
	for _, sums := range t.Sums {
		clear(sums)
	}
	clear(t.Peaks)
}

// merge adds a row of sums, or takes the larger peaks if slot is SweepSums.
func merge[T kernel.Float](t *Totals, slot int, row []T) {
	if slot == kernel.Slots {
		for l := range t.Peaks {
			t.Peaks[l] = max(t.Peaks[l], float64(row[l]))
		}
		return
	}
	sums := t.Sums[slot]
	for l, v := range row[:len(sums)] {
		sums[l] += float64(v)
	}
}

// A Sweeper runs kernels over factors of one rank. How it divides the rows, and
// so the order of every sum, depends on the shape alone.
type Sweeper[T kernel.Float] struct {
	team     *team.Team
	lanes    int
	scratch  []*kernel.Sweep[T] // by worker
	partial  []Totals           // by task
	total    Totals
	kernel   func(*kernel.Sweep[T])
	operands kernel.Sweep[T]
	tasks    int
}

const (
	fewTasks, maxTasks = 8, 64
	vectorsPerTask     = 384 // a few microseconds: fewer are not worth sharing out
	rowsPerCall        = 128 // few enough to add up accurately in float32
)

// NewSweeper returns a Sweeper for factors of up to maxRows rows.
func NewSweeper[T kernel.Float](set *kernel.Set[T], t *team.Team, maxRows, rank int) *Sweeper[T] {
	stride := set.Pad(rank)
	s := &Sweeper[T]{team: t, lanes: set.Lanes, total: newTotals(rank)}
	for range t.Size() {
		s.scratch = append(s.scratch, &kernel.Sweep[T]{
			Sums:  kernel.Aligned[T](kernel.Slots * stride),
			Peaks: kernel.Aligned[T](stride),
		})
	}
	for range s.taskCount(maxRows, stride) {
		s.partial = append(s.partial, newTotals(rank))
	}
	return s
}

func (s *Sweeper[T]) taskCount(rows, stride int) int {
	// One thread fetches every task's totals from another core, so many tasks must each be longer.
	tasks := rows * (stride / s.lanes) / vectorsPerTask
	return team.Parts(min(maxTasks, max(rows/(rowsPerCall/2), 2), tasks, max(fewTasks, tasks/8), rows))
}

// Run applies k to the operands, whose Sums and Peaks it supplies. The totals
// last until the next call.
func (s *Sweeper[T]) Run(k func(*kernel.Sweep[T]), operands *kernel.Sweep[T]) *Totals {
	s.kernel, s.operands, s.tasks = k, *operands, s.taskCount(operands.Rows, operands.Stride)
	s.team.Run(s.tasks, s)
	s.total.clear()
	for task := range s.tasks {
		for slot, sums := range &s.partial[task].Sums {
			merge(&s.total, slot, sums)
		}
		merge(&s.total, kernel.Slots, s.partial[task].Peaks)
	}
	return &s.total
}

// Do implements [team.Job].
func (s *Sweeper[T]) Do(task, worker int) {
	call, partial := s.scratch[worker], &s.partial[task]
	sums, peaks := call.Sums, call.Peaks
	partial.clear()
	first, end := team.Share(s.operands.Rows, s.tasks, task)
	calls := (end - first + rowsPerCall - 1) / rowsPerCall
	for c := range calls {
		top, bottom := team.Share(end-first, calls, c)
		*call = s.operands
		call.Sums, call.Peaks = sums, peaks
		call.Narrow(first+top, first+bottom)
		s.kernel(call)
		for slot := range kernel.Slots {
			merge(partial, slot, sums[slot*call.Stride:])
		}
		merge(partial, kernel.Slots, peaks)
	}
}
