package klnmf

import (
	"cmp"
	"slices"
	"sync"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/labels"
	"github.com/go-nmf/nmf/internal/predict"
	"github.com/go-nmf/nmf/internal/rowfit"
	"github.com/go-nmf/nmf/mat"
)

// A Model is a finished factorisation, to apply, query and store. It never
// changes, and is safe for concurrent use. The methods named With… return a changed copy,
// which keeps all else. Those that query a row, a column or a component panic if that is out
// of range, as [mat.Dense.At] does.
//
// The zero Model has no rows, columns or components. It cannot be applied or saved.
type Model[T mat.Float] struct {
	notJSON
	w, ht mat.Dense[T] // both with a column for each component
	opts  ModelOptions

	// These are nil where W tells them.
	evidence   *Evidence
	rowWeights []float64 // by component: the mean weight of the rows that it is in

	threads int // as in Options
	derived any // a *derived, which a host must not see: see [engine]
}

// derived is what a model works out from its parts when it is first needed.
type derived struct {
	basis       func() *rowfit.Basis
	shares      func() [2][]float64
	scorer      func() *predict.Scorer
	columns     func() *align.Axis
	evidenceOfW func() *Evidence
}

func derivedOf[T mat.Float](m *Model[T]) *derived { return m.derived.(*derived) }

// ModelOptions are what a [Model] holds beside its factors.
type ModelOptions struct {
	// L1W and L2W are the penalties that Transform puts on W, as in [Options].
	L1W, L2W float64
	// Prior is the shrinkage that Transform applies, or nil.
	Prior *Prior
	// Weights are those that Transform applies, or nil. A model keeps no Rows.
	Weights *Weights
	// Missing says which entries Transform takes as unobserved.
	Missing Missing
	// RowLabels and ColLabels name the rows and columns of X. Either may be nil.
	RowLabels, ColLabels []string
	// ComponentNames names the components, or is nil. A name may be empty.
	ComponentNames []string
	// FixH lists the components whose rows of H were given, and not fitted.
	FixH []int

	// The rest is the model's history, which does not bear on what it predicts.

	// L1H and L2H are the penalties that the fit put on H, and MinVolume is the weight of that penalty.
	L1H, L2H, MinVolume float64
	// OwnPenalty says that the fit had some other [Penalty].
	OwnPenalty bool
	// Updated says that the model went on from an earlier one, whose rows are not in W.
	Updated bool
	// AverageW says that the one row of W is the average of many.
	AverageW bool
}

// A Prior is what [Options.Shrink] needs for a new row x. The row's weight in
// component l is pulled toward
//
//	μ = Components[l]·(Σx + Count)/(ΣColumns + Count)
//
// where both sums are over the row's observed columns. All values are positive.
type Prior struct {
	Shrink     float64   // as in Options
	Count      float64   // the evidence that a row's total is that of a typical row
	Columns    []float64 // a typical row of X
	Components []float64 // and of W
}

func (p *Prior) check(cols, rank int) error {
	if p == nil {
		return nil
	}
	if len(p.Columns) != cols || len(p.Components) != rank {
		return errorf(ErrShape, "the prior has %d columns and %d components, want %d and %d", len(p.Columns), len(p.Components), cols, rank)
	}
	for _, v := range slices.Concat([]float64{p.Shrink, p.Count}, p.Columns, p.Components) {
		if !(v > 0 && finite(v)) {
			return optionErrorf("Prior", "%v is not a finite, positive number", v)
		}
	}
	return nil
}

// Model returns a copy of the result's factors as a Model, with the penalties
// and the kind of missing data that the fit used. Either list may be nil. A model
// notes that there was a [Penalty], and does not apply it.
func (r *Result[T]) Model(rowLabels, colLabels []string) (*Model[T], error) {
	return engineOf[T]().modelOfResult(r, rowLabels, colLabels)
}

func (compiled[T]) modelOfResult(r *Result[T], rowLabels, colLabels []string) (*Model[T], error) {
	opts := r.Fitted.Options
	opts.RowLabels, opts.ColLabels = rowLabels, colLabels
	m, err := NewModel(r.W, r.H, opts)
	if err != nil {
		return nil, err
	}
	rows, cols, rank := m.Dims()
	if weights := r.Fitted.RowWeights; len(weights) == rank { // the caller may have replaced the factors
		if err := checkRowWeights(weights, opts.Weights); err != nil {
			return nil, err
		}
		m.rowWeights = slices.Clone(weights)
	}
	if len(r.Fitted.Observers) == cols {
		return m.WithEvidence(Evidence{float64(rows), averageCounts(m), r.Fitted.Observers})
	}
	if rows == 1 {
		m.evidence = &Evidence{Rows: 1, Components: averageCounts(m)}
	}
	return m, nil
}

// NewModel returns a Model that holds copies of w (m×rank), h (rank×n) and opts.
// For a dictionary h with no training rows, w may be nil.
func NewModel[T mat.Float](w, h *mat.Dense[T], opts ModelOptions) (*Model[T], error) {
	return engineOf[T]().newModel(w, h, opts)
}

func (compiled[T]) newModel(w, h *mat.Dense[T], opts ModelOptions) (*Model[T], error) {
	if h == nil {
		return nil, errorf(ErrShape, "H is nil")
	}
	rank, _ := h.Dims()
	if w == nil {
		w = mat.NewDense[T](0, rank, nil)
	}
	if _, err := checkEntries[T]("W", w, MissingNone); err != nil {
		return nil, err
	}
	if _, err := checkEntries[T]("H", h, MissingNone); err != nil {
		return nil, err
	}
	return finished(Model[T]{w: *w.Clone(), ht: *h.Transpose(), opts: opts.owned()})
}

// finished returns a model with the parts of m, if they fit together. Every Model comes from here.
func finished[T mat.Float](m Model[T]) (*Model[T], error) {
	rows, components := m.w.Dims()
	cols, rank := m.ht.Dims()
	switch {
	case rank == 0 || cols == 0 || components != rank:
		return nil, errorf(ErrShape, "W is %d×%d and H is %d×%d", rows, components, rank, cols)
	case rank > maxRank(rows, cols):
		return nil, errorf(ErrRank, "%d is above %d, the limit for a %d×%d matrix", rank, maxRank(rows, cols), rows, cols)
	}
	if err := m.opts.check(rows, cols, rank); err != nil {
		return nil, err
	}
	m.opts.AverageW = m.opts.AverageW && rows == 1 // the options may be those of a model with another W
	m.derived = &derived{
		basis: sync.OnceValue(func() *rowfit.Basis {
			return rowfit.NewBasis(&m.ht, m.opts.Weights.side(factor.H), m.opts.L1W, m.opts.L2W, (*rowfit.Prior)(m.opts.Prior))
		}),
		shares: sync.OnceValue(func() [2][]float64 { return predict.LineShares(&m.w, &m.ht) }),
		scorer: sync.OnceValue(func() *predict.Scorer {
			return predict.NewScorer(&m.ht, m.opts.Weights.side(factor.H), m.opts.Missing == MissingAbsent)
		}),
		evidenceOfW: sync.OnceValue(func() *Evidence { return evidenceOfW(&m) }),
		columns: sync.OnceValue(func() *align.Axis {
			return (&align.Axis{Name: "the model", Labels: m.opts.ColLabels, Len: cols}).Indexed()
		}),
	}
	return &m, nil
}

func (o *ModelOptions) check(rows, cols, rank int) error {
	switch {
	case o.RowLabels != nil && len(o.RowLabels) != rows:
		return errorf(ErrShape, "%d labels for %d rows", len(o.RowLabels), rows)
	case o.ColLabels != nil && len(o.ColLabels) != cols:
		return errorf(ErrShape, "%d labels for %d columns", len(o.ColLabels), cols)
	case o.ComponentNames != nil && len(o.ComponentNames) != rank:
		return errorf(ErrShape, "%d names for %d components", len(o.ComponentNames), rank)
	}
	return cmp.Or(o.Prior.check(cols, rank), o.Weights.check(rows, cols), firstBroken(
		nonnegative([]string{"L1W", "L2W", "L1H", "L2H", "MinVolume"}, o.L1W, o.L2W, o.L1H, o.L2H, o.MinVolume),
		missingKinds.known("Missing", o.Missing),
		rule{!areDistinct(o.FixH, rank), "FixH", "must list components of the model, each once"},
	))
}

// areDistinct reports whether the indices all differ, and lie in [0, n).
func areDistinct(indices []int, n int) bool {
	seen := make([]bool, n)
	for _, k := range indices {
		if k < 0 || k >= n || seen[k] {
			return false
		}
		seen[k] = true
	}
	return true
}

func checkMade[T mat.Float](m *Model[T]) error {
	if m == nil || m.derived == nil {
		return errorf(ErrEmpty, "the model is empty; get one from Result.Model, NewModel or Load")
	}
	return nil
}

func (o ModelOptions) clone() ModelOptions {
	o.RowLabels, o.ColLabels = slices.Clone(o.RowLabels), slices.Clone(o.ColLabels)
	o.ComponentNames, o.FixH = slices.Clone(o.ComponentNames), slices.Clone(o.FixH)
	o.Weights = o.Weights.forModel()
	if p := o.Prior; p != nil {
		o.Prior = &Prior{p.Shrink, p.Count, slices.Clone(p.Columns), slices.Clone(p.Components)}
	}
	return o
}

// owned is clone for options that come from a caller, whose labels may be parts of a long text.
func (o ModelOptions) owned() ModelOptions {
	o = o.clone()
	o.RowLabels = labels.Copy(o.RowLabels)
	o.ColLabels = labels.Copy(o.ColLabels)
	o.ComponentNames = labels.Copy(o.ComponentNames)
	return o
}

// Dims returns the shape of the matrix that the model describes, and its rank.
func (m *Model[T]) Dims() (rows, cols, rank int) {
	rows, rank = m.w.Dims()
	cols, _ = m.ht.Dims()
	return rows, cols, rank
}

// W returns a copy of the left factor.
func (m *Model[T]) W() *mat.Dense[T] { return m.w.Clone() }

// H returns a copy of the right factor.
func (m *Model[T]) H() *mat.Dense[T] { return m.ht.Transpose() }

// Options returns a copy of the model's options and labels.
func (m *Model[T]) Options() ModelOptions { return m.opts.clone() }

// Predict returns entry (i, j) of WH.
func (m *Model[T]) Predict(i, j int) float64 { return kernel.Dot(m.w.Row(i), m.ht.Row(j)) }
