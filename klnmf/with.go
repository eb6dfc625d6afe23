package klnmf

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/labels"
	"github.com/go-nmf/nmf/mat"
)

// Each method here copies a Model whole and then changes some parts, so the others cannot be
// forgotten. A part that has an entry for each column or component also needs a line in rearranged.

// WithOptions returns the same model with other options. It is the way to relabel or rename one:
//
//	opts := model.Options()
//	opts.ComponentNames = []string{"fruit", "cars"}
//	named, err := model.WithOptions(opts)
func (m *Model[T]) WithOptions(opts ModelOptions) (*Model[T], error) {
	return engineOf[T]().withOptions(m, opts)
}

func (compiled[T]) withOptions(m *Model[T], opts ModelOptions) (*Model[T], error) {
	if err := checkMade(m); err != nil {
		return nil, err
	}
	with := *m
	with.opts = opts.owned()
	if a, b := m.opts.Weights, with.opts.Weights; a.dispersion() != b.dispersion() || !slices.Equal(a.side(factor.H), b.side(factor.H)) {
		with.rowWeights = nil
	}
	if m.opts.Missing == MissingNone && opts.Missing != MissingNone {
		e := m.Evidence()
		if _, cols, _ := m.Dims(); e.Columns == nil { // the rows so far observed every column
			e.Columns = slices.Repeat([]float64{e.Rows}, cols)
		}
		with.evidence = &e
	}
	return finished(with)
}

// WithRows returns the same model with another W and its labels, either of which may be nil.
// The [Evidence] stays that of the rows from which H was learnt.
func (m *Model[T]) WithRows(w *mat.Dense[T], rowLabels []string) (*Model[T], error) {
	return engineOf[T]().withRows(m, w, rowLabels)
}

func (compiled[T]) withRows(m *Model[T], w *mat.Dense[T], rowLabels []string) (*Model[T], error) {
	if err := checkMade(m); err != nil {
		return nil, err
	}
	if _, _, rank := m.Dims(); w == nil {
		w = mat.NewDense[T](0, rank, nil)
	}
	if _, err := checkEntries[T]("W", w, MissingNone); err != nil {
		return nil, err
	}
	with, evidence := *m, m.Evidence()
	with.evidence, with.rowWeights = &evidence, knownRowWeights(m)
	with.w, with.opts.RowLabels = *w.Clone(), labels.Copy(rowLabels)
	with.opts.AverageW = false
	return finished(with)
}

// WithColumns returns the same model over the columns with the given labels, in their order.
// It drops the columns that are not listed. In one that is new, H is zero, and the rows so far
// count as zero or, if the model has missing values, as unobserved. It is an error if all are new.
func (m *Model[T]) WithColumns(labels []string) (*Model[T], error) {
	return engineOf[T]().withColumns(m, labels)
}

func (compiled[T]) withColumns(m *Model[T], colLabels []string) (*Model[T], error) {
	if err := checkLabelled(m); err != nil {
		return nil, err
	}
	rows, _, rank := m.Dims()
	if err := checkMemory(rows, len(colLabels), rank, float64(rows+len(colLabels))*float64(rank)*entry.Size[T]()); err != nil {
		return nil, err
	}
	match, err := derivedOf(m).columns().Match(align.Axis{Name: "the list", Labels: colLabels, Len: len(colLabels)}, align.DropUnknown|align.AllowAbsent)
	if err != nil {
		return nil, errorf(ErrShape, "%v", err)
	}
	cols := make([]int, len(colLabels))
	for j, place := range match.Places {
		cols[j] = int(place)
	}
	with := rearranged(m, cols, upTo(rank))
	with.opts.ColLabels = labels.Copy(colLabels)
	return finished(with)
}

// WithComponents returns the same model with its components in the given order: its component k
// is this one's order[k]. It drops those that are not listed. The index −1 gives a new, empty
// component, which a [Learner] will fill.
func (m *Model[T]) WithComponents(order []int) (*Model[T], error) {
	return engineOf[T]().withComponents(m, order)
}

func (compiled[T]) withComponents(m *Model[T], order []int) (*Model[T], error) {
	if err := checkMade(m); err != nil {
		return nil, err
	}
	rows, cols, rank := m.Dims()
	if !areDistinct(slices.DeleteFunc(slices.Clone(order), func(l int) bool { return l == fresh }), rank) {
		return nil, errorf(ErrShape, "the order must list components of the model, each once, or −1")
	}
	if err := checkMemory(rows, cols, len(order), float64(rows+cols)*float64(len(order))*entry.Size[T]()); err != nil {
		return nil, err
	}
	return finished(rearranged(m, upTo(cols), order))
}

// WithThreads returns the same model, whose [Model.Transform] and [Model.Score] use at most n
// threads. Zero means one for each core. The limit is not saved.
func (m *Model[T]) WithThreads(n int) (*Model[T], error) {
	if err := checkMade(m); err != nil {
		return nil, err
	}
	if err := firstBroken(nonnegative([]string{"Threads"}, float64(n))); err != nil {
		return nil, err
	}
	with := *m
	with.threads = n
	return &with, nil
}

func checkLabelled[T mat.Float](m *Model[T]) error {
	if err := checkMade(m); err != nil || m.opts.ColLabels != nil {
		return err
	}
	return optionErrorf("ColLabels", "the model has none to match")
}

// fresh is the index of a column or component that a model does not have yet.
const fresh = align.Unknown

// rearranged returns the parts of a model that has the listed columns and components of m.
func rearranged[T mat.Float](m *Model[T], cols, components []int) Model[T] {
	rows, _, rank := m.Dims()
	r := *m
	r.w = pickEntries(&m.w, upTo(rows), components)
	r.ht = pickEntries(&m.ht, cols, components)
	r.rowWeights = pick(m.rowWeights, components, 1)

	r.opts = m.opts.clone()
	o := &r.opts
	o.ColLabels = pick(o.ColLabels, cols, "")
	o.ComponentNames = pick(o.ComponentNames, components, "")
	o.FixH = nil
	for k, l := range components {
		if slices.Contains(m.opts.FixH, l) {
			o.FixH = append(o.FixH, k)
		}
	}
	if p := o.Prior; p != nil { // whose entries must be positive
		p.Columns = pick(p.Columns, cols, math.SmallestNonzeroFloat64)
		p.Components = pick(p.Components, components, slices.Min(p.Components))
	}
	if o.Weights != nil {
		o.Weights.Cols = pick(o.Weights.Cols, cols, 1)
	}

	if m.evidence != nil {
		// The counts in the columns that are dropped go with them.
		counts, kept := slices.Clone(m.evidence.Components), make([]float64, rank)
		for _, j := range slices.Sorted(slices.Values(cols)) { // as ColSums adds them, so that nothing else moves a bit
			for l := 0; l < rank && j != fresh; l++ {
				kept[l] += float64(m.ht.At(j, l))
			}
		}
		for l, size := range m.ht.ColSums() {
			if kept[l] < size {
				counts[l] *= kept[l] / size
			}
		}
		r.evidence = &Evidence{m.evidence.Rows, pick(counts, components, 0), pick(m.evidence.Columns, cols, 0)}
	}
	return r
}

// pick returns the listed entries of a list that may be nil, with the given one for each that is fresh.
func pick[E any](list []E, indices []int, forFresh E) []E {
	if list == nil {
		return nil
	}
	picked := make([]E, len(indices))
	for k, index := range indices {
		picked[k] = forFresh
		if index != fresh {
			picked[k] = list[index]
		}
	}
	return picked
}

// pickEntries returns the listed rows and columns of f, with zeros for those that are fresh.
func pickEntries[T mat.Float](f *mat.Dense[T], rows, cols []int) mat.Dense[T] {
	picked := mat.NewDense[T](len(rows), len(cols), nil)
	for i, from := range rows {
		for k, l := range cols {
			if from != fresh && l != fresh {
				picked.Set(i, k, f.At(from, l))
			}
		}
	}
	return *picked
}

// upTo returns 0, 1, …, n−1.
func upTo(n int) []int {
	indices := make([]int, n)
	for k := range indices {
		indices[k] = k
	}
	return indices
}
