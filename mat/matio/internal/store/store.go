// Package store turns entries that come in any order into a matrix, in little more
// memory than that takes.
//
// Entries begin in a compact log. If a header has announced their number, they move to the
// matrix's own arrays once enough have arrived to believe it. So a few bytes cannot claim
// much memory, and an honest file is never held twice.
package store

import (
	"errors"
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/csr"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// The errors of a Store.
var (
	ErrMemory   = errors.New("out of memory")
	ErrOverflow = errors.New("a sum overflows")
)

// A Store gathers one matrix.
type Store[T mat.Float] struct {
	Place  func(i, j int) (int, int) // where an entry goes in the matrix
	Sparse bool                      // never make it dense
	Room   float64                   // the bytes that it may take

	Count, Repeats int // entries added, and those that joined an earlier one

	rows, cols       int
	expected, moveAt int
	infinite         bool // some entry is

	log   log[T]
	list  *list[T]
	dense *mat.Dense[T]
}

func sizeOf[T mat.Float]() float64 { return kernel.ByPrecision[T](4., 8.) }

func (s *Store[T]) suitsDense(entries int) bool {
	return !s.Sparse && int64(entries) >= csr.DenseFrom(s.rows, s.cols)
}

// Expect announces the matrix's shape, and that at most so many entries will come. Place
// must not change after it.
func (s *Store[T]) Expect(rows, cols int, entries int64) {
	if entries > math.MaxInt32 {
		return
	}
	s.rows, s.cols, s.expected = rows, cols, int(entries)
	if s.suitsDense(s.expected) {
		s.moveAt = int(csr.DenseFrom(rows, cols))
	} else if rows <= s.expected {
		s.moveAt = 1 + s.expected/32
	}
}

// Add takes an entry.
func (s *Store[T]) Add(i, j int, v T) error {
	s.Count++
	s.infinite = s.infinite || isInf(v)
	switch {
	case s.dense != nil:
		s.addDense(i, j, v)
	case s.list != nil:
		s.addListed(i, j, v)
	default:
		if s.log.isFull() {
			s.log.turnPage()
			if !s.hasRoom(float64(s.Count) * sizeOf[T]()) {
				return ErrMemory
			}
		}
		s.log.add(i, j, v)
		if s.moveAt > 0 && s.Count >= s.moveAt {
			return s.move(s.expected)
		}
	}
	return nil
}

func (s *Store[T]) hasRoom(bytes float64) bool { return s.log.bytes+bytes <= s.Room }

// move empties the log into storage for so many entries.
func (s *Store[T]) move(entries int) error {
	dense, add := s.suitsDense(entries), s.addListed
	switch cells := float64(s.rows) * float64(s.cols); {
	case dense && s.hasRoom(cells*sizeOf[T]()):
		s.dense, add = mat.NewDense[T](s.rows, s.cols, nil), s.addDense
	case !dense && s.hasRoom(float64(entries)*(sizeOf[T]()+8)+16*float64(s.rows)):
		s.list = newList[T](s.rows, entries)
	default:
		return ErrMemory
	}
	s.log.replay(add)
	s.log = log[T]{}
	return nil
}

func (s *Store[T]) addListed(i, j int, v T) {
	i, j = s.Place(i, j)
	s.list.add(i, j, v)
}

func (s *Store[T]) addDense(i, j int, v T) {
	i, j = s.Place(i, j)
	cell := &s.dense.Data()[i*s.cols+j]
	if *cell != 0 {
		s.Repeats++
	}
	*cell += v
}

// Matrix returns the entries as a matrix of the given shape, with repeats added up.
func (s *Store[T]) Matrix(rows, cols int) (m mat.Matrix[T], err error) {
	s.rows, s.cols = rows, cols
	if s.dense == nil && s.list == nil && s.suitsDense(s.Count) {
		if err := s.move(s.Count); err != nil {
			return nil, err
		}
	}
	switch {
	case s.dense == nil:
		m, err = s.sparse()
	case s.suitsDense(s.Count - s.Repeats):
		m = s.dense
	default:
		m, err = s.thinned()
	}
	if err == nil && s.Repeats > 0 && !s.infinite && slices.ContainsFunc(Values(m), isInf) {
		return nil, ErrOverflow
	}
	return m, err
}

// thinned returns s.dense as a sparse matrix, since repeats made it seem fuller than it is.
func (s *Store[T]) thinned() (mat.Matrix[T], error) {
	l := newList[T](s.rows, s.Count-s.Repeats)
	for k, v := range s.dense.Data() {
		if v != 0 {
			l.add(k/s.cols, k%s.cols, v)
		}
	}
	return mat.NewCSR(s.rows, s.cols, l.byRows(), l.cols, l.values)
}

func (s *Store[T]) sparse() (mat.Matrix[T], error) {
	var rowPtr []int
	var cols []int32
	var values []T
	switch {
	case s.list != nil:
		rowPtr, cols, values = s.list.byRows(), s.list.cols, s.list.values
	case s.hasRoom(float64(s.Count)*(sizeOf[T]()+4) + 16*float64(s.rows)):
		rowPtr, cols, values = make([]int, s.rows+1), make([]int32, s.Count), make([]T, s.Count)
		s.log.replay(func(i, j int, _ T) {
			i, _ = s.Place(i, j)
			rowPtr[i+1]++
		})
		next := slices.Clone(accumulate(rowPtr))
		s.log.replay(func(i, j int, v T) {
			i, j = s.Place(i, j)
			cols[next[i]], values[next[i]] = int32(j), v
			next[i]++
		})
	default:
		return nil, ErrMemory
	}
	cols, values = csr.Tidy(rowPtr, cols, values)
	s.Repeats = s.Count - len(values)
	return mat.NewCSR(s.rows, s.cols, rowPtr, cols, values)
}

// Values returns all that a Store's matrix holds.
func Values[T mat.Float](m mat.Matrix[T]) []T {
	if d, ok := m.(*mat.Dense[T]); ok {
		return d.Data()
	}
	_, _, values := m.(*mat.CSR[T]).Data()
	return values
}

func isInf[T mat.Float](v T) bool { return math.Abs(float64(v)) > math.MaxFloat64 }
