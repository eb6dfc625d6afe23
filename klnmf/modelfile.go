package klnmf

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/go-nmf/nmf/mat"
)

// ErrCorrupt is wrapped by the errors of [Load] about input that is truncated,
// damaged or not a model at all.
var ErrCorrupt = errors.New("corrupt model file")

// The format is specified in docs/model-file.md. A released version must load
// for ever: change it only under a new version number.
const (
	fileMagic   = "\x89KLNMF\r\n"
	fileVersion = 2
)

// filePrefix begins every version of the format.
type filePrefix struct {
	Magic   [len(fileMagic)]byte
	Version uint32
}

type fileHeader struct {
	ElementSize, Missing         uint8
	HasRowLabels, HasColLabels   bool
	Rows, Cols, Rank, LabelBytes uint64
	L1W, L2W                     float64
}

// fileExtras follow the header from version 2 on.
type fileExtras struct {
	HasNames      bool
	Shrink, Count float64 // of the prior; 0 if there is none
}

// Save writes the model to w, in a versioned, checksummed format that every
// later release of this package can load. It writes the oldest version that holds
// the model.
func (m *Model[T]) Save(w io.Writer) error {
	if err := m.checkMade(); err != nil {
		return err
	}
	var labels []byte
	for _, label := range slices.Concat(m.opts.RowLabels, m.opts.ColLabels, m.opts.ComponentNames) {
		labels = append(binary.AppendUvarint(labels, uint64(len(label))), label...)
	}
	rows, cols, rank := m.Dims()
	header := fileHeader{
		ElementSize: uint8(binary.Size(T(0))), Missing: uint8(m.opts.Missing),
		HasRowLabels: m.opts.RowLabels != nil, HasColLabels: m.opts.ColLabels != nil,
		Rows: uint64(rows), Cols: uint64(cols), Rank: uint64(rank), LabelBytes: uint64(len(labels)),
		L1W: m.opts.L1W, L2W: m.opts.L2W,
	}
	extras, version := fileExtras{HasNames: m.opts.ComponentNames != nil}, uint32(1)
	prior := cmp.Or(m.opts.Prior, &Prior{})
	if extras.Shrink, extras.Count = prior.Shrink, prior.Count; extras != (fileExtras{}) {
		version = 2
	}
	buffered, checksum := bufio.NewWriter(w), new(checksum)
	var err error
	put := func(v any) {
		if err == nil {
			err = binary.Write(io.MultiWriter(buffered, checksum), binary.LittleEndian, v)
		}
	}
	put(filePrefix{[len(fileMagic)]byte([]byte(fileMagic)), version})
	if put(header); version >= 2 {
		put(extras)
	}
	put(checksum.sum)
	put(labels)
	put(m.w.Data())
	put(m.H().Data())
	put(slices.Concat(prior.Columns, prior.Components))
	put(checksum.sum)
	if err == nil {
		err = buffered.Flush()
	}
	if err != nil {
		return fmt.Errorf("klnmf: saving model: %w", err)
	}
	return nil
}

// Load reads a model that [Model.Save] wrote, and nothing beyond its end. It
// allocates in proportion to the bytes that r delivers, whatever they claim.
//
// Load[float64] opens any model. A float64 model read as float32, which would
// lose digits, and a model in a newer format give an error that wraps
// [errors.ErrUnsupported].
func Load[T mat.Float](r io.Reader) (*Model[T], error) {
	in := &fileReader{r: r}
	h, extras, err := in.header()
	if err != nil {
		return nil, err
	}
	if int(h.ElementSize) > binary.Size(T(0)) {
		return nil, errorf(errors.ErrUnsupported, "the model is float64, and would lose digits as float32")
	}
	rows, cols, rank, size := int(h.Rows), int(h.Cols), int(h.Rank), uint64(h.ElementSize)
	labels, w, hData := in.bytes(h.LabelBytes), in.bytes(h.Rows*h.Rank*size), in.bytes(h.Rank*h.Cols*size)
	var prior *Prior
	if extras.Shrink != 0 || extras.Count != 0 {
		prior = &Prior{extras.Shrink, extras.Count, decodeFloats[float64](in.bytes(8*h.Cols), 8), decodeFloats[float64](in.bytes(8*h.Rank), 8)}
	}
	if in.verify("contents"); in.err != nil {
		return nil, in.err
	}

	opts := ModelOptions{L1W: h.L1W, L2W: h.L2W, Prior: prior, Missing: Missing(h.Missing)}
	if h.HasRowLabels {
		opts.RowLabels, labels = cutLabels(labels, rows)
	}
	if h.HasColLabels {
		opts.ColLabels, labels = cutLabels(labels, cols)
	}
	if extras.HasNames {
		opts.ComponentNames, labels = cutLabels(labels, rank)
	}
	if len(labels) > 0 {
		return nil, errorf(ErrCorrupt, "the labels do not match the header")
	}
	m, err := NewModel(mat.NewDense(rows, rank, decodeFloats[T](w, size)), mat.NewDense(rank, cols, decodeFloats[T](hData, size)), opts)
	if err != nil {
		return nil, errorf(ErrCorrupt, "%v", err)
	}
	return m, nil
}

// A fileReader checksums what it reads, and remembers its first error.
type fileReader struct {
	r        io.Reader
	checksum checksum
	offset   int64
	err      error
}

func (in *fileReader) header() (h fileHeader, extras fileExtras, err error) {
	var prefix filePrefix
	if magic := in.bytes(uint64(len(prefix.Magic))); !bytes.HasPrefix([]byte(fileMagic), magic) {
		return h, extras, errorf(ErrCorrupt, "it does not begin as a klnmf model does")
	}
	if in.value(&prefix.Version); in.err == nil && prefix.Version > fileVersion {
		return h, extras, errorf(errors.ErrUnsupported, "the model has format version %d, and this release reads up to %d", prefix.Version, fileVersion)
	}
	if in.value(&h); prefix.Version >= 2 {
		in.value(&extras)
	}
	if in.verify("header"); in.err != nil {
		return h, extras, in.err
	}
	if prefix.Version == 0 || h.ElementSize != 4 && h.ElementSize != 8 || max(h.Rows, h.Cols) > math.MaxInt32 ||
		h.Cols == 0 || h.Rank == 0 || h.Rank > uint64(maxRank(int(h.Rows), int(h.Cols))) || h.LabelBytes > math.MaxInt {
		return h, extras, errorf(ErrCorrupt, "impossible header: version %d, %d×%d at rank %d, %d-byte numbers, %d bytes of labels",
			prefix.Version, h.Rows, h.Cols, h.Rank, h.ElementSize, h.LabelBytes)
	}
	return h, extras, nil
}

// bytes reads n bytes into a buffer that grows only as they arrive.
func (in *fileReader) bytes(n uint64) []byte {
	if in.err != nil {
		return nil
	}
	var buffer bytes.Buffer
	got, err := io.CopyN(&buffer, in.r, int64(n))
	in.offset += got
	if errors.Is(err, io.EOF) {
		in.err = errorf(ErrCorrupt, "it is truncated after %d bytes", in.offset)
	} else if err != nil {
		in.err = fmt.Errorf("klnmf: loading model: %w", err)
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
	want := in.checksum.sum
	var got uint32
	if in.value(&got); in.err == nil && got != want {
		in.err = errorf(ErrCorrupt, "the checksum of its %s does not match", part)
	}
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
