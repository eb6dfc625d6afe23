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
func modelFormat() fileFormat { return fileFormat{"model", "\x89KLNMF\r\n", 5} }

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

// fileOrigins follow those from version 4 on.
type fileOrigins struct {
	Fixed         uint32 // how many components
	HasRowWeights bool
}

// fileHeaders are all of them. Those that a version lacks are zero.
type fileHeaders struct {
	fileHeader
	fileExtras
	fileWeights
	fileOrigins
	fileHistory
}

// parts returns those that a version has.
func (h *fileHeaders) parts(version uint32) []any {
	return []any{&h.fileHeader, &h.fileExtras, &h.fileWeights, &h.fileOrigins, &h.fileHistory}[:min(version, modelFormat().newest)]
}

// oldestVersion returns the first that has room for them, and for which Load would guess no history.
func (h *fileHeaders) oldestVersion(guess fileHistory) uint32 {
	switch {
	case h.fileHistory != fileHistory{} || guess != fileHistory{}:
		return 5
	case h.fileOrigins != fileOrigins{}:
		return 4
	case h.fileWeights != fileWeights{}:
		return 3
	case h.fileExtras != fileExtras{}:
		return 2
	}
	return 1
}

// Save writes the model to w, in a versioned, checksummed format that every
// later release of this package can load. It writes the oldest version that holds
// the model.
func (m *Model[T]) Save(w io.Writer) error {
	return engineOf[T]().save(m, w)
}

func (compiled[T]) save(m *Model[T], w io.Writer) error {
	if err := checkMade(m); err != nil {
		return err
	}
	labels := joinLabels(m.opts.RowLabels, m.opts.ColLabels, m.opts.ComponentNames)
	rows, cols, rank := m.Dims()
	prior, weights := cmp.Or(m.opts.Prior, &Prior{}), cmp.Or(m.opts.Weights, &Weights{})
	h := fileHeaders{
		fileHeader{
			ElementSize: uint8(binary.Size(T(0))), Missing: uint8(m.opts.Missing),
			HasRowLabels: m.opts.RowLabels != nil, HasColLabels: m.opts.ColLabels != nil,
			Rows: uint64(rows), Cols: uint64(cols), Rank: uint64(rank), LabelBytes: uint64(len(labels)),
			L1W: m.opts.L1W, L2W: m.opts.L2W,
		},
		fileExtras{HasNames: m.opts.ComponentNames != nil, Shrink: prior.Shrink, Count: prior.Count},
		fileWeights{HasColumns: weights.Cols != nil, Dispersion: weights.Dispersion},
		fileOrigins{Fixed: uint32(len(m.opts.FixH)), HasRowWeights: m.rowWeights != nil},
		m.opts.history(),
	}
	var evidence []float64
	if e := m.evidence; e != nil {
		h.HasEvidence, h.HasObservers = true, e.Columns != nil
		evidence = slices.Concat([]float64{e.Rows}, e.Components, e.Columns)
	}
	guess, _ := guessHistory(rows, rank, m.opts.RowLabels, m.evidence)
	version := h.oldestVersion(guess)
	out := modelFormat().newWriter(w, version)
	for _, part := range h.parts(version) {
		out.put(part)
	}
	out.put(out.checksum.Sum32())
	out.put(labels)
	putFloats(out, m.w.Data())
	component := make([]T, cols) // one at a time, as H may take most of the memory
	for l := range rank {
		for j := range component {
			component[j] = m.ht.At(j, l)
		}
		putFloats(out, component)
	}
	putFloats(out, slices.Concat(prior.Columns, prior.Components, weights.Cols, evidence, m.rowWeights))
	out.putIndices(m.opts.FixH)
	return out.finish()
}

// Load reads a model that [Model.Save] wrote, and nothing beyond its end. It
// allocates in proportion to the bytes that r delivers, whatever they claim.
//
// Load[float64] opens any model. A float64 model read as float32, which would
// lose digits, and a model in a newer format give an error that wraps
// [errors.ErrUnsupported].
func Load[T mat.Float](r io.Reader) (*Model[T], error) {
	return engineOf[T]().load(r)
}

func (compiled[T]) load(r io.Reader) (*Model[T], error) {
	in, version := modelFormat().newReader(r)
	h, err := in.header(version)
	if err != nil {
		return nil, err
	}
	if int(h.ElementSize) > binary.Size(T(0)) {
		return nil, errorf(errors.ErrUnsupported, "the model is float64, and would lose digits as float32")
	}
	rows, cols, rank, size := int(h.Rows), int(h.Cols), int(h.Rank), uint64(h.ElementSize)
	labels := in.bytes(h.LabelBytes)
	w := readFloats[T](in, h.Rows*h.Rank, size)
	hData := readFloats[T](in, h.Rank*h.Cols, size)
	opts := ModelOptions{L1W: h.L1W, L2W: h.L2W, Weights: &Weights{Dispersion: h.Dispersion}, Missing: Missing(h.Missing)}
	if h.Shrink != 0 || h.Count != 0 {
		opts.Prior = &Prior{h.Shrink, h.Count, in.floats(h.Cols), in.floats(h.Rank)}
	}
	if h.HasColumns {
		opts.Weights.Cols = in.floats(h.Cols)
	}
	var evidence *Evidence
	if h.HasEvidence {
		evidence = new(Evidence)
		in.value(&evidence.Rows)
		evidence.Components = in.floats(h.Rank)
	}
	if h.HasEvidence && h.HasObservers {
		evidence.Columns = in.floats(h.Cols)
	}
	var rowWeights []float64
	if h.HasRowWeights {
		rowWeights = in.floats(h.Rank)
	}
	opts.FixH = decodeIndices[int](in.bytes(4 * uint64(h.Fixed)))
	in.verify("contents")
	if in.err != nil {
		return nil, in.err
	}

	if h.HasRowLabels {
		opts.RowLabels, labels = cutLabels(labels, rows)
	}
	if h.HasColLabels {
		opts.ColLabels, labels = cutLabels(labels, cols)
	}
	if h.HasNames {
		opts.ComponentNames, labels = cutLabels(labels, rank)
	}
	if len(labels) > 0 {
		return nil, errorf(ErrCorrupt, "the labels do not match the header")
	}
	guess, evidenceRows := guessHistory(rows, rank, opts.RowLabels, evidence)
	if version < 5 {
		h.fileHistory = guess
	}
	opts.setHistory(h.fileHistory)
	m, err := NewModel(mat.NewDense(rows, rank, w), mat.NewDense(rank, cols, hData), opts)
	if err == nil && evidence == nil && version < 5 && guess.AverageW {
		evidence = &Evidence{Rows: evidenceRows, Components: averageCounts(m)}
	}
	if err == nil && evidence != nil {
		m, err = m.WithEvidence(*evidence)
	}
	if err := cmp.Or(err, checkRowWeights(rowWeights, opts.Weights)); err != nil {
		return nil, corruptBy(err)
	}
	m.rowWeights = rowWeights
	return m, nil
}

// checkRowWeights checks those that were stored.
func checkRowWeights(rowWeights []float64, weights *Weights) error {
	if rowWeights != nil && weights.forModel() == nil {
		return optionErrorf("Weights", "there are weights for the rows alone")
	}
	return (&Weights{Rows: rowWeights}).check(len(rowWeights), 0)
}

func (in *fileReader) header(version uint32) (h fileHeaders, err error) {
	for _, part := range h.parts(version) {
		in.value(part)
	}
	in.verify("header")
	if in.err != nil {
		return h, in.err
	}
	if version == 0 || h.ElementSize != 4 && h.ElementSize != 8 || max(h.Rows, h.Cols) > math.MaxInt32 ||
		h.Cols == 0 || h.Rank == 0 || h.Rank > uint64(maxRank(int(h.Rows), int(h.Cols))) || h.LabelBytes > math.MaxInt {
		return h, errorf(ErrCorrupt, "impossible header: version %d, %d×%d at rank %d, %d-byte numbers, %d bytes of labels",
			version, h.Rows, h.Cols, h.Rank, h.ElementSize, h.LabelBytes)
	}
	return h, nil
}
