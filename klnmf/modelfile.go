package klnmf

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/go-nmf/nmf/mat"
)

// The format is specified in docs/model-file.md. A released version must load
// for ever: change it only under a new version number.
func modelFormat() fileFormat { return fileFormat{"model", "\x89KLNMF\r\n", 3} }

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

// fileWeights follow those from version 3 on.
type fileWeights struct {
	HasColumns                bool
	Dispersion                float64
	HasEvidence, HasObservers bool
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
	extras.Shrink, extras.Count = prior.Shrink, prior.Count
	if extras != (fileExtras{}) {
		version = 2
	}
	weights, evidence := cmp.Or(m.opts.Weights, &Weights{}), []float64(nil)
	weighted := fileWeights{HasColumns: weights.Cols != nil, Dispersion: weights.Dispersion}
	if e := m.evidence; e != nil {
		weighted.HasEvidence, weighted.HasObservers = true, e.Columns != nil
		evidence = slices.Concat([]float64{e.Rows}, e.Components, e.Columns)
	}
	if weighted != (fileWeights{}) {
		version = 3
	}
	out := modelFormat().newWriter(w, version)
	out.put(header)
	if version >= 2 {
		out.put(extras)
	}
	if version >= 3 {
		out.put(weighted)
	}
	out.put(out.checksum.Sum32())
	out.put(labels)
	putFloats(out, m.w.Data())
	putFloats(out, m.H().Data())
	putFloats(out, slices.Concat(prior.Columns, prior.Components, weights.Cols, evidence))
	return out.finish()
}

// Load reads a model that [Model.Save] wrote, and nothing beyond its end. It
// allocates in proportion to the bytes that r delivers, whatever they claim.
//
// Load[float64] opens any model. A float64 model read as float32, which would
// lose digits, and a model in a newer format give an error that wraps
// [errors.ErrUnsupported].
func Load[T mat.Float](r io.Reader) (*Model[T], error) {
	in, version := modelFormat().newReader(r)
	h, extras, weighted, err := in.header(version)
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
	weights := &Weights{Dispersion: weighted.Dispersion}
	if weighted.HasColumns {
		weights.Cols = decodeFloats[float64](in.bytes(8*h.Cols), 8)
	}
	var evidence Evidence
	if weighted.HasEvidence {
		in.value(&evidence.Rows)
		evidence.Components = decodeFloats[float64](in.bytes(8*h.Rank), 8)
	}
	if weighted.HasEvidence && weighted.HasObservers {
		evidence.Columns = decodeFloats[float64](in.bytes(8*h.Cols), 8)
	}
	in.verify("contents")
	if in.err != nil {
		return nil, in.err
	}

	opts := ModelOptions{L1W: h.L1W, L2W: h.L2W, Prior: prior, Weights: weights, Missing: Missing(h.Missing)}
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
	if err == nil && weighted.HasEvidence {
		m, err = m.WithEvidence(evidence)
	}
	if err != nil {
		return nil, corruptBy(err)
	}
	return m, nil
}

func (in *fileReader) header(version uint32) (h fileHeader, extras fileExtras, weighted fileWeights, err error) {
	in.value(&h)
	if version >= 2 {
		in.value(&extras)
	}
	if version >= 3 {
		in.value(&weighted)
	}
	in.verify("header")
	if in.err != nil {
		return h, extras, weighted, in.err
	}
	if version == 0 || h.ElementSize != 4 && h.ElementSize != 8 || max(h.Rows, h.Cols) > math.MaxInt32 ||
		h.Cols == 0 || h.Rank == 0 || h.Rank > uint64(maxRank(int(h.Rows), int(h.Cols))) || h.LabelBytes > math.MaxInt {
		return h, extras, weighted, errorf(ErrCorrupt, "impossible header: version %d, %d×%d at rank %d, %d-byte numbers, %d bytes of labels",
			version, h.Rows, h.Cols, h.Rank, h.ElementSize, h.LabelBytes)
	}
	return h, extras, weighted, nil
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
