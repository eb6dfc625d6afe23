package klnmf

import (
	"cmp"
	"io"
	"math"

	"github.com/go-nmf/nmf/internal/online"
	"github.com/go-nmf/nmf/mat"
)

// The format is specified in docs/model-file.md, and falls under the same promise as
// that of models.
func learnerFormat() fileFormat { return fileFormat{"learner", "\x89KLNML\r\n", online.Newest} }

type learnerHeader struct {
	Missing                                uint8
	Cols, Rank, Fixed, Rows, Threads, Seed uint64
	EarlyPointers, EarlyEntries            uint32
	L1W, L2W, Shrink, HalfLife             float64
}

// legendHeader follows that from version 3 on.
type legendHeader struct {
	HasColLabels, HasNames, HasWeights, HasColumnWeights bool
	LabelBytes                                           uint64
	Dispersion                                           float64
}

// Save writes the Learner's whole state to w, in a versioned, checksummed format that
// every later release of this package can load.
func (l *Learner[T]) Save(w io.Writer) error {
	return engineOf[T]().saveLearner(l, w)
}

func (compiled[T]) saveLearner(outer *Learner[T], w io.Writer) error {
	l, err := lock(outer)
	if err != nil {
		return err
	}
	defer l.mutex.Unlock()
	o, out := &l.opts, learnerFormat().newWriter(w, online.Newest)
	labels, weights := joinLabels(l.columns.Labels, l.names), cmp.Or(l.weights, &Weights{})
	out.put(learnerHeader{
		uint8(o.Missing), uint64(l.state.Cols), uint64(l.state.Rank), uint64(len(o.FixH)), uint64(o.Rows), uint64(o.Threads), o.Seed,
		uint32(len(l.early.RowPtr)), uint32(len(l.early.Cols)), o.L1W, o.L2W, o.Shrink, o.HalfLife,
	})
	out.put(l.state.Inherited)
	out.put(legendHeader{l.columns.Labels != nil, l.names != nil, l.weights != nil, weights.Cols != nil, uint64(len(labels)), weights.Dispersion})
	out.put(out.checksum.Sum32())
	out.putIndices(o.FixH)
	out.putIndices(l.early.RowPtr)
	out.put(l.early.Cols)
	putFloats(out, l.early.Values)
	l.state.Write(func(numbers ...float64) { putFloats(out, numbers) })
	out.put(labels)
	putFloats(out, weights.Cols)
	putFloats(out, l.rowWeights)
	for _, shape := range l.shapes {
		putFloats(out, shape)
	}
	return out.finish()
}

// LoadLearner reads what [Learner.Save] wrote, in either precision, and nothing beyond
// its end. Given the same batches, the result goes on to the same bits as the Learner
// that was saved. Its errors are those of [Load].
func LoadLearner[T mat.Float](r io.Reader) (*Learner[T], error) {
	return engineOf[T]().loadLearner(r)
}

func (compiled[T]) loadLearner(r io.Reader) (*Learner[T], error) {
	var h learnerHeader
	in, version := learnerFormat().newReader(r)
	in.value(&h)
	var inherited float64
	if version >= 2 {
		in.value(&inherited)
	}
	var about legendHeader
	if version >= 3 {
		in.value(&about)
	}
	in.verify("header")
	if in.err != nil {
		return nil, in.err
	}
	if version == 0 || h.Cols > math.MaxInt32 || h.Rank > uint64(maxRank(1, int(h.Cols))) || h.Fixed > h.Rank ||
		h.Cols == 0 && (h.Fixed > 0 || h.EarlyEntries > 0 || inherited != 0) ||
		about.LabelBytes > math.MaxInt || inherited != 0 && !inLearnerRange(inherited) {
		return nil, errorf(ErrCorrupt, "impossible header: version %d, %d columns at rank %d", version, h.Cols, h.Rank)
	}
	opts := LearnerOptions{
		L1W: h.L1W, L2W: h.L2W, Shrink: h.Shrink, Missing: Missing(h.Missing), HalfLife: h.HalfLife, Seed: h.Seed,
		Rows: int(min(h.Rows, math.MaxInt)), Threads: int(min(h.Threads, math.MaxInt32)),
	}
	settings := opts.settings(int(h.Cols), int(h.Rank))
	settings.Inherited = inherited
	components := decodeIndices[int](in.bytes(4 * h.Fixed))
	var early online.Early
	early.RowPtr = decodeIndices[int](in.bytes(4 * uint64(h.EarlyPointers)))
	early.Cols = decodeIndices[int32](in.bytes(4 * uint64(h.EarlyEntries)))
	early.Values = in.floats(uint64(h.EarlyEntries))
	numbers := in.floats(uint64(settings.Size(int(h.Fixed), version)))
	known := in.legend(about, h.Cols, h.Rank, components)
	in.verify("contents")
	if in.err != nil {
		return nil, in.err
	}

	opts.FixH = components
	carried := ModelOptions{Weights: known.weights, FixH: components}
	if err := cmp.Or(carried.check(0, settings.Cols, settings.Rank), checkRowWeights(known.rowWeights, known.weights),
		opts.check(settings.Cols, settings.Rank)); err != nil {
		return nil, corruptBy(err)
	}
	fixed := make([]bool, h.Rank)
	for _, l := range components {
		fixed[l] = true
	}
	state := online.Read(settings, fixed, version, numbers)
	if state == nil || !known.sound() {
		return nil, errorf(ErrCorrupt, "it holds numbers that no learner could")
	}
	return &Learner[T]{inner: &learner{opts: opts, state: state, early: early, legend: known}}, nil
}

func (in *fileReader) legend(h legendHeader, cols, rank uint64, fixed []int) (g legend) {
	labels := in.bytes(h.LabelBytes)
	if in.err != nil { // then nothing vouches for the sizes
		return g
	}
	whole := true
	g.columns = learnerColumns(nil, int(cols))
	if h.HasColLabels {
		g.columns.Labels, labels = cutLabels(labels, int(cols))
		whole = len(g.columns.Labels) == int(cols)
	}
	if h.HasNames {
		g.names, labels = cutLabels(labels, int(rank))
		whole = whole && len(g.names) == int(rank)
	}
	if !whole || len(labels) > 0 {
		in.err = errorf(ErrCorrupt, "the labels do not match the header")
		return g
	}
	if h.HasWeights {
		g.weights = &Weights{Dispersion: h.Dispersion}
		if h.HasColumnWeights {
			g.weights.Cols = in.floats(cols)
		}
		g.rowWeights = in.floats(rank)
	}
	g.shapes = make([][]float64, rank)
	for l := range g.shapes {
		if g.needsShape(l, fixed) {
			g.shapes[l] = in.floats(cols)
		}
	}
	return g
}
