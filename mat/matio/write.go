package matio

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"math"
	"strconv"
	"strings"

	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio/internal/number"
)

// WriteMatrixMarket writes m in Matrix Market format at full precision: a dense
// matrix as an array, and a sparse one as the coordinates of its stored entries.
func WriteMatrixMarket[T mat.Float](w io.Writer, m mat.Matrix[T]) error {
	out := bufio.NewWriter(w)
	rows, cols := m.Dims()
	if s, ok := m.(*mat.CSR[T]); ok {
		fmt.Fprintf(out, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", rows, cols, s.NNZ())
		for i := range rows {
			columns, values := s.Row(i)
			for k, j := range columns {
				line := append(strconv.AppendInt(out.AvailableBuffer(), int64(i)+1, 10), ' ')
				line = append(strconv.AppendInt(line, int64(j)+1, 10), ' ')
				out.Write(append(appendNumber(line, values[k]), '\n'))
			}
		}
		return out.Flush()
	}
	fmt.Fprintf(out, "%%%%MatrixMarket matrix array real general\n%d %d\n", rows, cols)
	for j := range cols {
		for i := range rows {
			out.Write(append(appendNumber(out.AvailableBuffer(), m.At(i, j)), '\n'))
		}
	}
	return out.Flush()
}

// WriteNPY writes every entry of m as a NumPy array of T, little-endian and in
// C order.
func WriteNPY[T mat.Float](w io.Writer, m mat.Matrix[T]) error {
	rows, cols := m.Dims()
	size := number.BitSize[T]() / 8
	header := fmt.Sprintf("{'descr': '<f%d', 'fortran_order': False, 'shape': (%d, %d), }", size, rows, cols)
	// NumPy aligns the data to 64 bytes, counting the version and length fields.
	header += strings.Repeat(" ", 63-(len(npyMagic)+4+len(header))%64) + "\n"

	out := bufio.NewWriter(w)
	out.Write(binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(header))))
	out.WriteString(header)
	for _, row := range denseRows(m) {
		for _, v := range row {
			if size == 4 {
				out.Write(binary.LittleEndian.AppendUint32(out.AvailableBuffer(), math.Float32bits(float32(v))))
			} else {
				out.Write(binary.LittleEndian.AppendUint64(out.AvailableBuffer(), math.Float64bits(float64(v))))
			}
		}
	}
	return out.Flush()
}

// appendNumber appends the shortest text that reads back as v.
func appendNumber[T mat.Float](text []byte, v T) []byte {
	return strconv.AppendFloat(text, float64(v), 'g', -1, number.BitSize[T]())
}

// denseRows yields each row of m in full, valid until the next.
func denseRows[T mat.Float](m mat.Matrix[T]) iter.Seq2[int, []T] {
	return func(yield func(int, []T) bool) {
		rows, cols := m.Dims()
		row := make([]T, cols)
		for i := range rows {
			switch m := m.(type) {
			case *mat.Dense[T]:
				copy(row, m.Row(i))
			case *mat.CSR[T]:
				clear(row)
				columns, values := m.Row(i)
				for k, j := range columns {
					row[j] = values[k]
				}
			default: // a type that embeds one of those
				for j := range row {
					row[j] = m.At(i, j)
				}
			}
			if !yield(i, row) {
				return
			}
		}
	}
}
