package klnmf

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"github.com/go-nmf/nmf/mat"
)

// ErrCorrupt is wrapped by the errors of [Load] and [LoadLearner] about input that is
// truncated, damaged or not a model at all.
var ErrCorrupt = errors.New("corrupt model file")

// A fileFormat is a kind of stored file. Every version of it begins with the magic and
// the version's number, and ends with a checksum.
type fileFormat struct {
	noun, magic string
	newest      uint32
}

// A fileWriter checksums what it writes, and remembers its first error.
type fileWriter struct {
	noun     string
	w        *bufio.Writer
	checksum hash.Hash32
	err      error
}

func (f fileFormat) newWriter(w io.Writer, version uint32) *fileWriter {
	out := &fileWriter{noun: f.noun, w: bufio.NewWriter(w), checksum: crc32.NewIEEE()}
	out.put([]byte(f.magic))
	out.put(version)
	return out
}

func (out *fileWriter) put(v any) {
	if out.err == nil {
		out.err = binary.Write(io.MultiWriter(out.w, out.checksum), binary.LittleEndian, v)
	}
}

// putFloats goes piece by piece, as put makes a copy.
func putFloats[T mat.Float](out *fileWriter, values []T) {
	for piece := range slices.Chunk(values, 1<<13) {
		out.put(piece)
	}
}

func (out *fileWriter) finish() error {
	out.put(out.checksum.Sum32())
	if out.err == nil {
		out.err = out.w.Flush()
	}
	if out.err != nil {
		return fmt.Errorf("klnmf: saving %s: %w", out.noun, out.err)
	}
	return nil
}

// A fileReader checksums what it reads, and remembers its first error.
type fileReader struct {
	noun     string
	r        io.Reader
	checksum hash.Hash32
	offset   int64
	err      error
}

func (f fileFormat) newReader(r io.Reader) (in *fileReader, version uint32) {
	in = &fileReader{noun: f.noun, r: r, checksum: crc32.NewIEEE()}
	if magic := in.bytes(uint64(len(f.magic))); !bytes.HasPrefix([]byte(f.magic), magic) {
		in.err = errorf(ErrCorrupt, "it does not begin as a klnmf %s does", f.noun)
	}
	in.value(&version)
	if in.err == nil && version > f.newest {
		in.err = errorf(errors.ErrUnsupported, "the %s has format version %d, and this release reads up to %d", f.noun, version, f.newest)
	}
	return in, version
}

// bytes reads n bytes into a buffer that grows only as they arrive.
func (in *fileReader) bytes(n uint64) []byte {
	if in.err != nil {
		return nil
	}
	buffer := bytes.NewBuffer(make([]byte, 0, min(n, 1<<16)+bytes.MinRead))
	got, err := io.CopyN(buffer, in.r, int64(n))
	in.offset += got
	if errors.Is(err, io.EOF) {
		in.err = errorf(ErrCorrupt, "it is truncated after %d bytes", in.offset)
	} else if err != nil {
		in.err = fmt.Errorf("klnmf: loading %s: %w", in.noun, err)
	}
	in.checksum.Write(buffer.Bytes())
	return buffer.Bytes()
}

func (in *fileReader) value(v any) {
	if raw := in.bytes(uint64(binary.Size(v))); in.err == nil {
		_, in.err = binary.Decode(raw, binary.LittleEndian, v)
	}
}

// verify reads a checksum of everything before it.
func (in *fileReader) verify(part string) {
	want := in.checksum.Sum32()
	var got uint32
	in.value(&got)
	if in.err == nil && got != want {
		in.err = errorf(ErrCorrupt, "the checksum of its %s does not match", part)
	}
}

func decodeFloats[T mat.Float](data []byte, size uint64) []T {
	values := make([]T, uint64(len(data))/size)
	for k := range values {
		if size == 4 {
			values[k] = T(math.Float32frombits(binary.LittleEndian.Uint32(data[4*k:])))
		} else {
			values[k] = T(math.Float64frombits(binary.LittleEndian.Uint64(data[8*k:])))
		}
	}
	return values
}

// readFloats reads n of the given size piece by piece, as a growing buffer would take several times their room.
func readFloats[T mat.Float](in *fileReader, n, size uint64) []T {
	const piece = 1 << 13
	var pieces [][]T
	for ; n > 0 && in.err == nil; n -= min(n, piece) {
		pieces = append(pieces, decodeFloats[T](in.bytes(size*min(n, piece)), size))
	}
	return slices.Concat(pieces...)
}

func (in *fileReader) floats(n uint64) []float64 { return readFloats[float64](in, n, 8) }

func (out *fileWriter) putIndices(indices []int) {
	for _, k := range indices {
		out.put(uint32(k))
	}
}

func decodeIndices[I int | int32](data []byte) (indices []I) {
	for ; len(data) >= 4; data = data[4:] {
		indices = append(indices, I(binary.LittleEndian.Uint32(data)))
	}
	return indices
}

// joinLabels returns the length and the bytes of each.
func joinLabels(lists ...[]string) (data []byte) {
	for _, label := range slices.Concat(lists...) {
		data = append(binary.AppendUvarint(data, uint64(len(label))), label...)
	}
	return data
}

// cutLabels returns up to count labels from the front of data, and the rest.
func cutLabels(data []byte, count int) (labels []string, rest []byte) {
	labels = []string{}
	for len(labels) < count {
		length, n := binary.Uvarint(data)
		if n <= 0 || length > uint64(len(data)-n) {
			break
		}
		labels, data = append(labels, string(data[n:n+int(length)])), data[n+int(length):]
	}
	return labels, data
}
