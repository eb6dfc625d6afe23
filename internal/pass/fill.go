package pass

import (
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// A filler copies into cells the entries of x that keep accepts.
type filler[T mat.Float] struct {
	*cells
	x        *mat.CSR[T]
	keep     func(i, j int, v T) bool // nil for all
	scale    T
	interval []uint16 // of each column
	counting bool
	scratch  [][]stretch // by worker
}

func fill[T mat.Float](c *cells, x *mat.CSR[T], keep func(i, j int, v T) bool, scale T, values precision, t *team.Team) {
	f := &filler[T]{cells: c, x: x, keep: keep, scale: scale, interval: make([]uint16, slices.Max(c.cuts[factor.H])), counting: true}
	for k := range c.intervals(factor.H) {
		for j := c.cuts[factor.H][k]; j < c.cuts[factor.H][k+1]; j++ {
			f.interval[j] = uint16(k)
		}
	}
	f.scratch = make([][]stretch, t.Size())
	c.bounds = make([][len(runLengths) + 1]int, c.intervals(factor.W)*c.intervals(factor.H))
	t.Run(c.intervals(factor.W), f)

	size := 0
	for cell, counts := range c.bounds {
		for k, count := range counts {
			c.bounds[cell][k], size = size, size+count
		}
		size = kernel.RoundUp(size, kernel.MaxLanes)
	}
	c.index = [2][]uint16{make([]uint16, size), make([]uint16, size)}
	switch values {
	case single:
		c.single = kernel.Aligned[float32](size)
	case double:
		c.double = kernel.Aligned[float64](size)
	}
	f.counting = false
	t.Run(c.intervals(factor.W), f)
}

// precision is that of the values of cells.
type precision int

const (
	pattern precision = iota
	single
	double
)

// A stretch is the entries of one line in one cell.
type stretch struct {
	count, placed int
	first         [len(runLengths)]int // where they go, less the number that go before
}

// Do implements [team.Job]. It counts or fills the cells of one interval of rows.
func (f *filler[T]) Do(interval, worker int) {
	across, top, bottom := f.intervals(factor.H), f.cuts[factor.W][interval], f.cuts[factor.W][interval+1]
	next := f.bounds[interval*across:][:across]
	if !f.counting {
		next = slices.Clone(next)
	}
	// A stretch is whole after one row, or after all of them.
	rows, stretches := 1, across
	if f.runSide == factor.H {
		rows, stretches = bottom-top, len(f.interval)
	}
	if f.scratch[worker] == nil {
		f.scratch[worker] = make([]stretch, stretches)
	}
	all := f.scratch[worker]
	for first := top; first < bottom; first += rows {
		for _, placing := range [2]bool{false, true} {
			for i := first; i < first+rows; i++ {
				cols, values := f.x.Row(i)
				for k, j := range cols {
					if f.keep != nil && !f.keep(i, int(j), values[k]) {
						continue
					}
					cell := f.interval[j]
					s := &all[cell]
					if f.runSide == factor.H {
						s = &all[j]
					}
					if !placing {
						s.count++
					} else if at := s.place(&next[cell]); !f.counting {
						f.put(at, i-top, int(j)-f.cuts[factor.H][cell], values[k]*f.scale)
					}
				}
			}
		}
	}
}

// place returns the position of the stretch's next entry. The first takes room for all
// from the cell's cursors, and the last leaves the stretch ready for another line.
func (s *stretch) place(next *[len(runLengths) + 1]int) int {
	long, middling := s.count&^(longRun-1), s.count&^(shortRun-1)
	if s.placed == 0 {
		s.first = [...]int{next[0], next[1] - long, next[2] - middling}
		next[0], next[1], next[2] = next[0]+long, next[1]+middling-long, next[2]+s.count-middling
	}
	first := s.first[2]
	if s.placed < middling {
		first = s.first[1]
	}
	if s.placed < long {
		first = s.first[0]
	}
	at := first + s.placed
	s.placed++
	if s.placed == s.count {
		s.placed, s.count = 0, 0
	}
	return at
}

func (f *filler[T]) put(at, row, col int, v T) {
	f.index[factor.W][at], f.index[factor.H][at] = uint16(row), uint16(col)
	if f.single != nil {
		f.single[at] = float32(v)
	} else if f.double != nil {
		f.double[at] = float64(v)
	}
}
