package spool

import (
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/go-nmf/nmf/internal/csr"
	"github.com/go-nmf/nmf/mat"
)

// A Batch is some rows. It lasts until the next one.
type Batch struct {
	X    *mat.CSR[float64]
	rows [][]byte
}

// A batch ends with the row in which it reaches one of these.
const batchRows, batchBytes = 4096, 2 << 20

// InOrder yields all the rows.
func (s *Spool) InOrder() iter.Seq2[Batch, error] {
	const window = 64
	return s.inWindows(slices.Collect(slices.Chunk(s.blocks, window)), nil)
}

// Shuffled yields all the rows in random order. It holds a window of blocks at a time, drawn
// from all over, so that even a sorted matrix comes well mixed.
func (s *Spool) Shuffled(rng *rand.Rand) iter.Seq2[Batch, error] {
	const window = 1024
	blocks := slices.Clone(s.blocks)
	rng.Shuffle(len(blocks), func(a, b int) { blocks[a], blocks[b] = blocks[b], blocks[a] })
	count := max(1, (len(blocks)+window-1)/window)
	return s.inWindows(slices.Collect(slices.Chunk(blocks, max(1, (len(blocks)+count-1)/count))), rng)
}

func (s *Spool) inWindows(windows [][]block, rng *rand.Rand) iter.Seq2[Batch, error] {
	return func(yield func(Batch, error) bool) {
		var data []byte
		var rows [][]byte
		for _, window := range windows {
			var err error
			if data, err = s.load(data[:0], window); err != nil {
				yield(Batch{}, err)
				return
			}
			rows = rows[:0]
			for rest := data; len(rest) > 0; {
				var row []byte
				row, rest = cutCounted(rest)
				rows = append(rows, row)
			}
			if rng != nil {
				rng.Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
			}
			for rest := rows; len(rest) > 0; {
				n := s.batchLength(rest)
				x, err := s.decode(rest[:n])
				if !yield(Batch{x, rest[:n]}, err) || err != nil {
					return
				}
				rest = rest[n:]
			}
		}
	}
}

func (s *Spool) batchLength(rows [][]byte) (n int) {
	for size := 0; n < min(len(rows), batchRows) && size < batchBytes; n++ {
		part, _ := cutVarint(rows[n])
		size += len(rows[n]) + 2*len(s.gaps(part))
	}
	return n
}

func (s *Spool) gaps(part uint64) []int32 {
	if part < uint64(len(s.Gaps)) {
		return s.Gaps[part]
	}
	return nil
}

// load appends the bytes of some blocks to data.
func (s *Spool) load(data []byte, blocks []block) ([]byte, error) {
	size := 0
	for _, b := range blocks {
		size += b.size
	}
	data = slices.Grow(data, size)
	for _, b := range blocks {
		inFile := int(max(0, min(int64(b.size), s.written-b.start)))
		data = data[:len(data)+inFile]
		if inFile > 0 {
			if _, err := s.file.ReadAt(data[len(data)-inFile:], b.start); err != nil {
				return nil, fmt.Errorf("cannot read the temporary copy of the rows: %w", err)
			}
		}
		data = append(data, s.tail[max(0, b.start-s.written):][:b.size-inFile]...)
	}
	return data, nil
}

// DigestLayout writes to a hash what decides the columns that are read, and the order of a shuffle.
func (s *Spool) DigestLayout(hash io.Writer) { fmt.Fprintln(hash, s.Cols, s.Order, s.Gaps, s.blocks) }

// Digest writes to a hash all that the rows hold.
func (s *Spool) Digest(hash io.Writer) (err error) {
	var data []byte
	for k := 0; k < len(s.blocks) && err == nil; k++ {
		data, err = s.load(data[:0], s.blocks[k:k+1])
		hash.Write(data)
	}
	return err
}

// Len returns the number of rows.
func (b Batch) Len() int { return len(b.rows) }

// Part returns that of the first row.
func (b Batch) Part() int {
	part, _ := cutVarint(b.rows[0])
	return int(part)
}

// Labels returns one for each row, which is empty if it has none.
func (b Batch) Labels() []string {
	labels := make([]string, len(b.rows))
	for i, row := range b.rows {
		_, row = cutVarint(row)
		label, _ := cutCounted(row)
		labels[i] = string(label)
	}
	return labels
}

func (s *Spool) decode(rows [][]byte) (*mat.CSR[float64], error) {
	rowPtr, room := make([]int, 1, len(rows)+1), 0
	for _, row := range rows {
		room += len(row) / 2
	}
	cols, values := make([]int32, 0, room), make([]float64, 0, room)
	for _, row := range rows {
		part, row := cutVarint(row)
		_, row = cutCounted(row)
		for j := uint64(0); len(row) > 0; {
			var step, code uint64
			step, row = cutVarint(row)
			code, row = cutVarint(row)
			v := float64(code >> 1)
			j += step
			if code == 1 {
				v, row = math.Float64frombits(binary.LittleEndian.Uint64(row)), row[8:]
			}
			cols, values = append(cols, int32(j)), append(values, v)
		}
		for k := rowPtr[len(rowPtr)-1]; k < len(cols) && s.Order != nil; k++ {
			cols[k] = s.Order[cols[k]]
		}
		for _, j := range s.gaps(part) {
			cols, values = append(cols, j), append(values, math.NaN())
		}
		rowPtr = append(rowPtr, len(cols))
	}
	cols, values = csr.Tidy(rowPtr, cols, values)
	return mat.NewCSR(len(rows), s.Cols, rowPtr, cols, values)
}

func cutVarint(data []byte) (v uint64, rest []byte) {
	if data[0] < 0x80 {
		return uint64(data[0]), data[1:]
	}
	v, n := binary.Uvarint(data)
	return v, data[n:]
}

// cutCounted cuts off bytes that follow their number.
func cutCounted(data []byte) (counted, rest []byte) {
	n, data := cutVarint(data)
	return data[:n], data[n:]
}
