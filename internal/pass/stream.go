package pass

import (
	"context"
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// A Stream takes the positive entries of X in random order, and renews the counts of their two
// lines after each, by [kernel.Set.Renew]. So it needs no numerators and no sweeps.
//
// It shuffles the entries within each of the cells, in place, and Close puts them back. An epoch
// goes round the pairs of groups several times, and takes the next slice of each cell. The pairs
// of one step share no line, as in the sparse pass, so the threads change no bit.
type Stream[T mat.Float] struct {
	ctx   context.Context
	cells *cells
	set   *kernel.Set[T]
	team  *team.Team
	seed  uint64
	near  factor.Side // the longer, whose groups stay with their threads
	pace  [2][]T      // by side, as the kernel takes them
	laps  int

	// The current step.
	counts     factor.Pair[T]
	lap, round int
	workers    []*streamWorker[T]
	changes    [][]T // by near group
}

type streamWorker[T mat.Float] struct {
	kernel.Stream[T]
	converted []T
}

const (
	// stepsInEpoch is how often the components' totals are brought up to date, at least. With stale
	// ones, a component that is growing on both sides overshoots.
	stepsInEpoch = 128
	// fastestPace caps √n, so that the long lines keep a long memory.
	fastestPace = 12
	// lookahead is how many entries ahead the counts are fetched, since they lie all over memory.
	lookahead = 8
)

// NewStream returns one for d, which must have nothing unobserved. No Pass may walk d until Close.
func NewStream[T mat.Float](ctx context.Context, d *Data, set *kernel.Set[T], t *team.Team, seed uint64) *Stream[T] {
	s := &Stream[T]{ctx: ctx, cells: d.positiveCells(t), set: set, team: t, seed: seed}
	if d.Dims[factor.H] > d.Dims[factor.W] {
		s.near = factor.H
	}
	s.laps = max(1, stepsInEpoch/s.cells.groups)
	for side, sums := range d.Sums {
		s.pace[side] = make([]T, 2*len(sums))
		for line, sum := range sums {
			// A line of n entries is renewed about √n times in an epoch, so it remembers about √n.
			if entries := float64(d.lengths[side][line]); sum > 0 {
				s.pace[side][2*line], s.pace[side][2*line+1] = T(min(fastestPace, math.Sqrt(entries))/max(sum, float64(factor.Tiny[T]()))), T(sum)
			}
		}
	}
	s.shuffle(false)
	return s
}

// Close restores the order of the entries.
func (s *Stream[T]) Close() { s.shuffle(true) }

// shuffle is Fisher and Yates's, within each cell. Its swaps depend only on their places, so
// making them in reverse undoes it.
func (s *Stream[T]) shuffle(undo bool) {
	c := s.cells
	s.team.Split(len(c.bounds), 1, func(first, end int) {
		for _, bounds := range c.bounds[first:end] {
			top, size := bounds[0], bounds[len(runLengths)]-bounds[0]
			for n := range size {
				if undo {
					n = size - 1 - n
				}
				a := top + n
				b := top + int((Scramble(s.seed+uint64(a))>>32)*uint64(n+1)>>32)
				swap(c.index[factor.W], a, b)
				swap(c.index[factor.H], a, b)
				swap(c.single, a, b)
				swap(c.double, a, b)
			}
		}
	})
}

func swap[E any](list []E, a, b int) {
	if list != nil {
		list[a], list[b] = list[b], list[a]
	}
}

// Scramble returns a random number for each x, so that threads can draw in any order. It is the
// mixing function of SplitMix64.
func Scramble(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Epoch takes every entry once, unless the context ends.
// The Sum of the counts must be right, and their Squares will not be.
func (s *Stream[T]) Epoch(counts factor.Pair[T], rate, smoothing float64) {
	w, h := counts[factor.W], counts[factor.H]
	if s.counts = counts; len(s.workers) == 0 || s.workers[0].Stride != w.Stride {
		s.allocate(w.Stride)
	}
	totals, inverse := make([]float64, w.Rank), s.workers[0].Inverse
	clear(inverse)
	for l := range totals {
		totals[l] = (w.Sum[l] + h.Sum[l]) / 2
	}
	for _, worker := range s.workers {
		worker.Rate, worker.Smoothing = T(rate), T(smoothing)
	}
	for s.lap = range s.laps {
		for s.round = 0; s.round < s.cells.groups && s.ctx.Err() == nil; s.round++ {
			for l, total := range totals {
				inverse[l] = T(1 / max(total, smoothing))
			}
			s.team.Run(s.cells.groups, s)
			for _, change := range s.changes {
				for l, v := range change[:len(totals)] {
					totals[l] += float64(v) / 2
				}
			}
		}
	}
	copy(w.Sum, totals)
	copy(h.Sum, totals)
}

func (s *Stream[T]) allocate(stride int) {
	s.workers, s.changes = nil, nil
	inverse := kernel.Aligned[T](stride)
	for range s.team.Size() {
		operands := kernel.Stream[T]{Stride: stride, Inverse: inverse, Shares: kernel.Aligned[T](stride)}
		s.workers = append(s.workers, &streamWorker[T]{operands, make([]T, batchSize)})
	}
	for range s.cells.groups {
		s.changes = append(s.changes, kernel.Aligned[T](stride))
	}
}

// Do implements [team.Job]. It takes this lap's slice of the cells of one pair of groups.
func (s *Stream[T]) Do(task, worker int) {
	c, w := s.cells, s.workers[worker]
	var group [2]int
	group[s.near], group[s.near.Other()] = task, task^s.round
	w.Change = s.changes[task]
	clear(w.Change)
	for i := c.first[factor.W][group[factor.W]]; i < c.first[factor.W][group[factor.W]+1]; i++ {
		for j := c.first[factor.H][group[factor.H]]; j < c.first[factor.H][group[factor.H]+1]; j++ {
			top, left := c.cuts[factor.W][i], c.cuts[factor.H][j]
			w.A, w.PaceA = s.counts[factor.W].Data[top*w.Stride:], s.pace[factor.W][2*top:]
			w.B, w.PaceB = s.counts[factor.H].Data[left*w.Stride:], s.pace[factor.H][2*left:]
			bounds := &c.bounds[i*c.intervals(factor.H)+j]
			first, end := team.Share(bounds[len(runLengths)]-bounds[0], s.laps, s.lap)
			for first, end = bounds[0]+first, bounds[0]+end; first < end; first += batchSize {
				last := min(end, first+batchSize)
				w.Rows, w.Cols, w.Values = c.index[factor.W][first:last], c.index[factor.H][first:last], w.values(c, first, last)
				later := min(first+lookahead, len(c.index[factor.W])-len(w.Rows))
				w.LaterRows, w.LaterCols = c.index[factor.W][later:], c.index[factor.H][later:]
				s.set.Renew(&w.Stream)
			}
		}
	}
}

// values returns those of some entries, in T's precision.
func (w *streamWorker[T]) values(c *cells, first, end int) []T {
	switch single := kernel.ByPrecision[T](true, false); {
	case single && c.single != nil:
		return as[T](c.single[first:end])
	case single:
		return convert(w.converted, c.double[first:end])
	case c.single != nil:
		return convert(w.converted, c.single[first:end])
	}
	return as[T](c.double[first:end])
}

func convert[T, From mat.Float](to []T, from []From) []T {
	for k, v := range from {
		to[k] = T(v)
	}
	return to[:len(from)]
}
