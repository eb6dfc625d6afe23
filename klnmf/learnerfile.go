package klnmf

import (
	"encoding/binary"
	"io"
	"math"

	"github.com/go-nmf/nmf/internal/online"
	"github.com/go-nmf/nmf/mat"
)

// The format is specified in docs/model-file.md, and falls under the same promise as
// that of models.
func learnerFormat() fileFormat { return fileFormat{"learner", "\x89KLNML\r\n", 2} }

type learnerHeader struct {
	Missing                                uint8
	Cols, Rank, Fixed, Rows, Threads, Seed uint64
	EarlyPointers, EarlyEntries            uint32
	L1W, L2W, Shrink, HalfLife             float64
}

// Save writes the Learner's whole state to w, in a versioned, checksummed format that
// every later release of this package can load.
func (l *Learner[T]) Save(w io.Writer) error {
	if err := l.lock(); err != nil {
		return err
	}
	defer l.mutex.Unlock()
	o, out := &l.opts, learnerFormat().newWriter(w, 2)
	out.put(learnerHeader{
		uint8(o.Missing), uint64(l.state.Cols), uint64(l.state.Rank), uint64(len(o.FixH)), uint64(o.Rows), uint64(o.Threads), o.Seed,
		uint32(len(l.early.rowPtr)), uint32(len(l.early.cols)), o.L1W, o.L2W, o.Shrink, o.HalfLife,
	})
	out.put(l.state.Inherited)
	out.put(out.checksum.Sum32())
	for _, component := range o.FixH {
		out.put(uint32(component))
	}
	for _, pointer := range l.early.rowPtr {
		out.put(uint32(pointer))
	}
	out.put(l.early.cols)
	putFloats(out, l.early.values)
	for _, part := range l.state.Parts() {
		putFloats(out, part)
	}
	return out.finish()
}

// LoadLearner reads what [Learner.Save] wrote, in either precision, and nothing beyond
// its end. Given the same batches, the result goes on to the same bits as the Learner
// that was saved. Its errors are those of [Load].
func LoadLearner[T mat.Float](r io.Reader) (*Learner[T], error) {
	var h learnerHeader
	in, version := learnerFormat().newReader(r)
	in.value(&h)
	var inherited float64
	if version >= 2 {
		in.value(&inherited)
	}
	in.verify("header")
	if in.err != nil {
		return nil, in.err
	}
	if version == 0 || h.Cols > math.MaxInt32 || h.Rank > uint64(maxRank(1, int(h.Cols))) || h.Fixed > h.Rank || inherited != 0 && !inLearnerRange(inherited) {
		return nil, errorf(ErrCorrupt, "impossible header: version %d, %d columns at rank %d", version, h.Cols, h.Rank)
	}
	opts := LearnerOptions{
		L1W: h.L1W, L2W: h.L2W, Shrink: h.Shrink, Missing: Missing(h.Missing), HalfLife: h.HalfLife, Seed: h.Seed,
		Rows: int(min(h.Rows, math.MaxInt)), Threads: int(min(h.Threads, math.MaxInt32)),
	}
	settings := opts.settings(int(h.Cols), int(h.Rank))
	settings.Inherited = inherited
	size := settings.Size(int(h.Fixed))
	if version == 1 {
		size = settings.FirstSize(int(h.Fixed))
	}
	components := decodeIndices[int](in.bytes(4 * h.Fixed))
	early := earlyRows{decodeIndices[int](in.bytes(4 * uint64(h.EarlyPointers))), decodeIndices[int32](in.bytes(4 * uint64(h.EarlyEntries))), nil}
	early.values = decodeFloats[float64](in.bytes(8*uint64(h.EarlyEntries)), 8)
	contents := in.bytes(8 * uint64(size))
	in.verify("contents")
	if in.err != nil {
		return nil, in.err
	}

	fixed := make([]bool, h.Rank)
	for _, l := range components {
		if uint64(l) >= h.Rank || fixed[l] {
			return nil, errorf(ErrCorrupt, "component %d cannot be fixed", l)
		}
		fixed[l], opts.FixH = true, append(opts.FixH, l)
	}
	if err := opts.check(settings.Cols, settings.Rank); err != nil {
		return nil, corruptBy(err)
	}
	numbers := decodeFloats[float64](contents, 8)
	if version == 1 {
		numbers = settings.Upgrade(int(h.Fixed), numbers)
	}
	state := online.Restore(settings, fixed, numbers)
	if !state.Sound() {
		return nil, errorf(ErrCorrupt, "it holds numbers that no learner could")
	}
	return &Learner[T]{opts: opts, state: state, early: early}, nil
}

func decodeIndices[I int | int32](data []byte) (indices []I) {
	for ; len(data) >= 4; data = data[4:] {
		indices = append(indices, I(binary.LittleEndian.Uint32(data)))
	}
	return indices
}
