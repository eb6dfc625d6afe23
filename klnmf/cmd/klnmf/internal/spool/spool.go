// Package spool keeps the rows of a matrix in a temporary file, from which they can be read
// many times, in order or shuffled, far sooner than they could be parsed again.
package spool

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/go-nmf/nmf/internal/csr"
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/mat"
)

// A Spool is a list of rows, in blocks. It makes no file until it holds many.
//
// A row is its length in bytes, its part, its label's length and its label, and then its
// entries. An entry is the step from the last column, and twice its value if that is a small
// whole number, or else 1 and the value's bits. All but those bits are varints.
type Spool struct {
	Folder string // for the file; empty means the system's
	Cols   int
	// Order, if set, moves the columns of the entries as they are read.
	Order []int32
	// Gaps lists, by part, the columns in which its rows are to hold NaN.
	Gaps [][]int32

	blocks  []block
	file    *os.File
	written int64  // bytes in the file
	tail    []byte // those that follow them

	row    []byte
	cols   []int32
	values []float64
}

type block struct {
	start         int64
	size          int
	rows, entries int
}

const blockBytes, tailBytes = 32 << 10, 32 << 20

// Append adds the rows of x to the given part. Place, if set, moves their columns. Labels may
// be nil. The zeros of a dense x are not kept.
func Append[T mat.Float](s *Spool, part int, x mat.Matrix[T], place []int32, labels []string) error {
	rows, _ := x.Dims()
	for i := range rows {
		index, values := entry.Row(x, i)
		s.cols, s.values = s.cols[:0], s.values[:0]
		for k, v := range values {
			if j := int32(entry.Column(index, k)); v != 0 || index != nil {
				if place != nil {
					j = place[j]
				}
				s.cols, s.values = append(s.cols, j), append(s.values, float64(v))
			}
		}
		label := ""
		if labels != nil {
			label = labels[i]
		}
		s.appendRow(part, label)
		if len(s.tail) >= tailBytes {
			if err := s.spill(); err != nil {
				return fmt.Errorf("cannot write a temporary copy of the rows: %w", err)
			}
		}
	}
	return nil
}

func (s *Spool) appendRow(part int, label string) {
	csr.Tidy([]int{0, len(s.cols)}, s.cols, s.values)
	row := binary.AppendUvarint(binary.AppendUvarint(s.row[:0], uint64(part)), uint64(len(label)))
	row = append(row, label...)
	last := int32(0)
	for k, v := range s.values {
		row, last = binary.AppendUvarint(row, uint64(s.cols[k]-last)), s.cols[k]
		if v >= 0 && v < 1<<40 && v == math.Trunc(v) {
			row = binary.AppendUvarint(row, uint64(v)<<1)
		} else {
			row = binary.LittleEndian.AppendUint64(append(row, 1), math.Float64bits(v))
		}
	}
	if len(s.blocks) == 0 || s.blocks[len(s.blocks)-1].size >= blockBytes {
		s.Mark()
	}
	b, before := &s.blocks[len(s.blocks)-1], len(s.tail)
	s.row, s.tail = row, append(binary.AppendUvarint(s.tail, uint64(len(row))), row...)
	b.size, b.rows, b.entries = b.size+len(s.tail)-before, b.rows+1, b.entries+len(s.values)
}

func (s *Spool) spill() (err error) {
	if s.file == nil {
		if s.Folder != "" {
			os.MkdirAll(s.Folder, 0o777) // the next call reports a failure
		}
		if s.file, err = os.CreateTemp(s.Folder, ".klnmf-*.rows"); err != nil {
			return err
		}
		os.Remove(s.file.Name()) // where the system allows it, not even a kill leaves it behind
	}
	_, err = s.file.WriteAt(s.tail, s.written)
	s.written, s.tail = s.written+int64(len(s.tail)), s.tail[:0]
	return err
}

// Mark begins a block, and returns a point that Rewind can go back to.
func (s *Spool) Mark() int {
	s.blocks = append(s.blocks, block{start: s.written + int64(len(s.tail))})
	return len(s.blocks) - 1
}

// Rewind drops the rows added since the mark.
func (s *Spool) Rewind(mark int) {
	start := s.blocks[mark].start
	s.written = min(s.written, start)
	s.blocks, s.tail = append(s.blocks[:mark], block{start: start}), s.tail[:start-s.written]
}

// Move gives the columns new places, among so many.
func (s *Spool) Move(places []int32, cols int) {
	for _, list := range append([][]int32{s.Order}, s.Gaps...) {
		for k, j := range list {
			list[k] = places[j]
		}
	}
	if s.Order == nil {
		s.Order = places
	}
	s.Cols = cols
}

// Close frees the file.
func (s *Spool) Close() {
	if s.file != nil {
		s.file.Close()
		os.Remove(s.file.Name())
	}
}

// Size returns the number of rows, and of the entries that were added.
func (s *Spool) Size() (rows int, entries int64) {
	for _, b := range s.blocks {
		rows, entries = rows+b.rows, entries+int64(b.entries)
	}
	return rows, entries
}

// Without returns a view for reading that lacks some rows: those from the first mark of each pair
// up to the second. It lasts as long as s does, and is not to be closed.
func (s *Spool) Without(marks ...[2]int) *Spool {
	view := *s
	view.blocks = nil
	for k, b := range s.blocks {
		if !slices.ContainsFunc(marks, func(m [2]int) bool { return m[0] <= k && k < m[1] }) {
			view.blocks = append(view.blocks, b)
		}
	}
	return &view
}
