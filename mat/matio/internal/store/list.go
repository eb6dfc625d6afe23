package store

import (
	"slices"

	"github.com/go-nmf/nmf/mat"
)

// A list gathers a known number of entries in the arrays that will back their matrix.
type list[T mat.Float] struct {
	counts []int // by row, from the second element on
	cols   []int32
	values []T
	rows   []int32 // nil while they have come in order
	last   int
}

func newList[T mat.Float](rows, entries int) *list[T] {
	return &list[T]{counts: make([]int, rows+1), cols: make([]int32, 0, entries), values: make([]T, 0, entries)}
}

func (l *list[T]) add(i, j int, v T) {
	if l.rows == nil && i < l.last {
		l.rows = make([]int32, 0, cap(l.cols))
		for row, count := range l.counts[1:] {
			for range count {
				l.rows = append(l.rows, int32(row))
			}
		}
	}
	if l.rows != nil {
		l.rows = append(l.rows, int32(i))
	}
	l.cols, l.values, l.last = append(l.cols, int32(j)), append(l.values, v), i
	l.counts[i+1]++
}

// byRows sorts the entries by row, and returns where each row begins.
func (l *list[T]) byRows() (rowPtr []int) {
	rowPtr = accumulate(l.counts)
	if l.rows != nil {
		next := slices.Clone(rowPtr)
		for k, i := range l.rows {
			l.rows[k] = int32(next[i])
			next[i]++
		}
		n := min(len(l.rows), cached)
		l.permute(0, len(l.rows), &list[T]{cols: make([]int32, n), values: make([]T, n)})
	}
	return rowPtr
}

func accumulate(counts []int) []int {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
	return counts
}

// cached is how many entries can be moved at random without leaving the cache.
const cached = 1 << 16

// permute moves each entry from first up to end to the place that l.rows gives, which is in
// that range. It sorts them into buckets until those are small enough to go through scratch.
func (l *list[T]) permute(first, end int, scratch *list[T]) {
	places, cols, values := l.rows[first:end], l.cols[first:end], l.values[first:end]
	if len(places) <= cached {
		for k, place := range places {
			scratch.cols[int(place)-first], scratch.values[int(place)-first] = cols[k], values[k]
		}
		copy(cols, scratch.cols)
		copy(values, scratch.values)
		return
	}
	// Buckets of an odd size do not compete for the same lines of the cache.
	size := max(cached-7, len(places)/128|1)
	var next []int
	for start := 0; start < len(places); start += min(size, len(places)-start) {
		next = append(next, start)
	}
	stop := func(b int) int { return b*size + min(size, len(places)-b*size) }
	// Each swap puts one entry in its bucket. The one it displaces waits for the next round,
	// so that no swap waits for another.
	for left := len(places); left > 0; {
		for b := range next {
			for k, end := next[b], stop(b); k < end; k++ {
				home := uint32(int(places[k])-first) / uint32(size)
				to := next[home]
				places[k], places[to], cols[k], cols[to], values[k], values[to] = places[to], places[k], cols[to], cols[k], values[to], values[k]
				next[home]++
				left--
			}
		}
	}
	for b := range next {
		l.permute(first+b*size, first+stop(b), scratch)
	}
}
