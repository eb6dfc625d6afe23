package klnmf

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/go-nmf/nmf/internal/dispersion"
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/online"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// A Learner fits H to rows of X that come in batches. It works best on rows in random order, and
// gains from seeing them several times. It is safe for concurrent use, and its calls take turns.
//
// However many rows pass, its memory is about 4 copies of H in float64, and up to 7 during a batch.
// A model to go on from adds one, and missing values nearly double the total. The start briefly
// takes the memory of a [Fit] of up to a million entries.
type Learner[T mat.Float] struct {
	notJSON
	inner any // a *learner, which a host must not see: see [engine]
}

// A learner is what a Learner holds. That is in float64, whatever the batches are.
type learner struct {
	mutex sync.Mutex
	opts  LearnerOptions // without the start, the labels and the names
	state *online.State  // of the weighted rows
	early online.Early
	legend

	// Once Align has made a batch, those as narrow as its first may still be on their way to Learn.
	hasAligned bool
	narrowest  int
}

// LearnerOptions adjust a [Learner]. The zero value is a good choice.
type LearnerOptions struct {
	// L1W, L2W, Shrink and Missing are as in [Options]. Each component of H keeps about
	// the sum that it starts with, which is 1 unless it is given.
	L1W, L2W, Shrink float64
	Missing          Missing

	// Seed, H0 and FixH are as in [Options]. Some component must be free.
	Seed uint64
	H0   mat.AnyDense `json:"-"`
	FixH []int

	// ColLabels and ComponentNames are as in [ModelOptions]. Only a component that the start
	// gives can have a name. [Learner.Model] says how long it keeps that.
	ColLabels, ComponentNames []string

	// HalfLife, if positive, is for data that drifts: a row's weight halves at least once
	// in so many rows. Otherwise the Learner forgets only what it made of the rows before H settled.
	HalfLife float64
	// Rows, if positive, is the number of rows in an X that will be passed more than once,
	// so that a repeated row is not taken for new evidence.
	Rows int

	// Threads is as in [Options].
	Threads int
}

// NewLearner returns a Learner for rows of cols entries. That may be 0, if [Learner.Align] or
// [Learner.AddColumns] is to bring them.
func NewLearner[T mat.Float](cols, rank int, opts LearnerOptions) (*Learner[T], error) {
	return engineOf[T]().newLearner(cols, rank, opts)
}

func (compiled[T]) newLearner(cols, rank int, opts LearnerOptions) (*Learner[T], error) {
	return startLearner[T](cols, rank, opts, legend{}, online.Start{}, 0)
}

// LearnerOptions returns those that go on as the model was fitted: with its penalties on W, its
// shrinkage, its kind of missing data, and its fixed components unless all were.
//
//	learner, err := model.Learner(model.LearnerOptions())
func (m *Model[T]) LearnerOptions() LearnerOptions {
	opts := LearnerOptions{L1W: m.opts.L1W, L2W: m.opts.L2W, Missing: m.opts.Missing}
	if m.opts.Prior != nil {
		opts.Shrink = m.opts.Prior.Shrink
	}
	if _, _, rank := m.Dims(); len(m.opts.FixH) < rank {
		opts.FixH = slices.Clone(m.opts.FixH)
	}
	return opts
}

// Learner returns a Learner that goes on from the model, whose [Evidence] it adds to that of new
// rows. To pass those more than once, set opts.Rows to their number.
//
// It takes over the model's weights, and its labels and names unless opts gives others. Penalties
// and the kind of missing data come from opts alone: [Model.LearnerOptions] has the model's own.
func (m *Model[T]) Learner(opts LearnerOptions) (*Learner[T], error) {
	return engineOf[T]().learnerOfModel(m, opts)
}

func (compiled[T]) learnerOfModel(m *Model[T], opts LearnerOptions) (*Learner[T], error) {
	if err := checkMade(m); err != nil {
		return nil, err
	}
	if opts.H0 != nil {
		return nil, optionErrorf("H0", "means nothing when a model is the start")
	}
	if opts.ColLabels == nil {
		opts.ColLabels = m.opts.ColLabels
	}
	if opts.ComponentNames == nil {
		opts.ComponentNames = m.opts.ComponentNames
	}
	_, cols, rank := m.Dims()
	if err := opts.check(cols, rank); err != nil { // before H is copied
		return nil, err
	}
	opts.H0 = m.H()
	weighting := legend{weights: m.opts.Weights.forModel(), rowWeights: knownRowWeights(m)}
	e := m.Evidence()
	for l, size := range m.ht.ColSums() {
		if weighting.weights != nil && size > 0 { // the Learner works on the weighted rows
			e.Components[l] *= weighting.rowWeights[l] * derivedOf(m).scorer().Sizes[l] / size
		}
	}
	largest := slices.Max(e.Components)
	if e.Rows == 0 || largest == 0 {
		return startLearner[T](cols, rank, opts, weighting, online.Start{}, 0)
	}
	if !inLearnerRange(largest) || !inLearnerRange(e.Rows) {
		return nil, errorf(ErrRange, "the model stands for %g rows with sums of about %g; scale X", e.Rows, largest)
	}
	start := online.Start{Counts: e.Components, Observed: online.SharesOf(e.Columns, e.Rows)}
	if e.Columns == nil && m.opts.Missing == MissingNone {
		start.Observed = slices.Repeat([]float64{1}, cols)
	}
	if m.opts.Prior != nil {
		start.Shrink = m.opts.Prior.Shrink
	}
	return startLearner[T](cols, rank, opts, weighting, start, e.Rows)
}

// givenRows is the number of rows that a start stands for, if it does not say.
const givenRows = 1024

// startLearner takes a legend that has only the weights, if there are any.
func startLearner[T mat.Float](cols, rank int, opts LearnerOptions, known legend, start online.Start, inherited float64) (*Learner[T], error) {
	if err := opts.check(cols, rank); err != nil {
		return nil, err
	}
	given, err := readSide[float64]("H", Options{H0: opts.H0}.withoutNilStarts().H0, opts.FixH, cols, rank)
	if err != nil {
		return nil, err
	}
	if err := known.begin(&opts, given.Start, cols, len(given.Fixed)); err != nil {
		return nil, err
	}
	if err := weighStart(&given, known.weights.side(factor.H)); err != nil {
		return nil, err
	}
	if given.Largest != 0 && !inLearnerRange(given.Largest) {
		return nil, errorf(ErrRange, "the largest entry of H0 is %g; scale it", given.Largest)
	}
	start.Seed, start.Ht, start.Fixed = opts.Seed, given.Start, make([]bool, rank)
	early := online.Early{RowPtr: []int{0}}
	if copy(start.Fixed, given.Fixed) == rank {
		early = online.Early{}
	}
	if len(given.Fixed) == rank && inherited == 0 {
		start.Rows = givenRows
	}
	opts.H0, opts.ColLabels, opts.ComponentNames = nil, nil, nil
	opts.FixH = slices.Clone(opts.FixH)
	settings := opts.settings(cols, rank)
	settings.Inherited = inherited
	return &Learner[T]{inner: &learner{opts: opts, early: early, legend: known, state: online.New(settings, start)}}, nil
}

func (o *LearnerOptions) check(cols, rank int) error {
	if cols < 0 {
		return errorf(ErrEmpty, "X has %d columns", cols)
	}
	if limit := maxRank(1, cols); rank < 1 || rank > limit {
		return errorf(ErrRank, "%d is not between 1 and %d, the limit for %d columns", rank, limit, cols)
	}
	const copies = 4 // with an inherited memory, a step's scratch and the journal that can undo a batch
	labels := ModelOptions{ColLabels: o.ColLabels, ComponentNames: o.ComponentNames}
	return cmp.Or(labels.check(0, cols, rank), firstBroken(
		missingKinds.known("Missing", o.Missing),
		nonnegative([]string{"L1W", "L2W", "Shrink", "HalfLife", "Rows", "Threads"}, o.L1W, o.L2W, o.Shrink, o.HalfLife, float64(o.Rows), float64(o.Threads)),
		rule{o.Shrink != 0 && !inLearnerRange(o.Shrink), "Shrink", "is too far from 1"},
		rule{cols == 0 && o.H0 != nil, "H0", "needs columns"},
		rule{len(o.FixH) == rank, "FixH", "leaves nothing to learn; transform the rows instead"},
	), checkMemory(1, cols, rank, copies*8*float64(o.settings(cols, rank).Size(len(o.FixH), online.Newest))))
}

func (o *LearnerOptions) settings(cols, rank int) online.Settings {
	return online.Settings{
		Cols: cols, Rank: rank, Masked: o.Missing != MissingNone, Absent: o.Missing == MissingAbsent,
		L1: o.L1W, L2: o.L2W, Shrink: o.Shrink, HalfLife: o.HalfLife, Rows: float64(o.Rows),
	}
}

// fitter returns the short fit that a Learner starts from.
func (o *LearnerOptions) fitter(ctx context.Context, rank int) online.Fitter {
	return func(x mat.Matrix[float64], fixedH *mat.Dense[float64]) *online.Fitted {
		opts := Options{Shrink: o.Shrink, Missing: o.Missing, Seed: o.Seed, H0: fixedH, FixH: o.FixH, Threads: o.Threads}
		opts.MaxIter, opts.Tol = online.FitIterations, online.FitTolerance
		res, err := Fit(ctx, x, rank, opts)
		if err != nil {
			return nil
		}
		return &online.Fitted{W: res.W, H: res.H, Observers: res.Fitted.Observers}
	}
}

// inLearnerRange reports whether v leaves room for products. A Learner cannot scale X as
// Fit does, since it never sees all of it.
func inLearnerRange(v float64) bool { return 1e-60 <= v && v <= 1e60 }

// lock returns what a Learner holds, with its mutex taken, unless it is empty.
func lock[T mat.Float](outer *Learner[T]) (*learner, error) {
	if outer == nil || outer.inner == nil {
		return nil, errorf(ErrEmpty, "the learner is empty; get one from NewLearner, Model.Learner or LoadLearner")
	}
	l := outer.inner.(*learner)
	l.mutex.Lock()
	return l, nil
}

// Learn updates H with a batch of any number of rows, dense or sparse. A few hundred make
// good use of the threads. The same batches give the same bits on any number of threads.
// A batch's largest entry must lie between 1e-60 and 1e60.
//
// A sparse batch costs by its stored entries. With MissingNaN, or with Shrink and no
// MissingAbsent, every few hundred rows cost a visit to all of H too.
//
// If it returns an error, as it does when ctx ends, the Learner is unchanged.
func (l *Learner[T]) Learn(ctx context.Context, batch mat.Matrix[T]) error {
	return engineOf[T]().learn(ctx, l, batch)
}

func (compiled[T]) learn(ctx context.Context, outer *Learner[T], batch mat.Matrix[T]) error {
	l, err := lock(outer)
	if err != nil {
		return err
	}
	defer l.mutex.Unlock()
	if err := cmp.Or(checkType(batch), ctx.Err()); err != nil {
		return err
	}
	rows, cols := batch.Dims()
	sparse, isSparse := batch.(*mat.CSR[T])
	alignedEarlier := isSparse && l.hasAligned && l.narrowest <= cols && cols < l.state.Cols
	if cols != l.state.Cols && !alignedEarlier {
		return errorf(ErrShape, "the batch has %d columns and the learner has %d", cols, l.state.Cols)
	}
	spec, err := checkEntries("X", batch, l.opts.Missing)
	if err != nil || l.state.Cols == 0 {
		return err
	}
	if alignedEarlier {
		rowPtr, colIdx, values := sparse.Data()
		batch, _ = mat.NewCSR(rows, l.state.Cols, rowPtr, colIdx, values) // which were just checked
	}
	if l.weights != nil {
		weights := &Weights{Rows: dispersion.RowWeights(batch, l.weights.forNewRows()), Cols: l.weights.Cols}
		if batch, spec, err = weigh(batch, &Options{Weights: weights, Missing: l.opts.Missing}); err != nil {
			return err
		}
	}
	if spec.Largest != 0 && !inLearnerRange(spec.Largest) {
		return errorf(ErrRange, "the largest entry of the batch is %g; scale X", spec.Largest)
	}
	state, early := online.Restart(l.state, l.early, batch, l.opts.Seed, l.opts.fitter(ctx, l.state.Rank))
	if err := ctx.Err(); err != nil {
		return err
	}
	entries := 0
	for i := range rows {
		_, values := entry.Row(batch, i)
		entries += len(values)
	}
	const entriesPerThread = 2000
	workers := team.New(min(team.Limit(l.opts.Threads), 1+entries/entriesPerThread))
	defer workers.Close()
	if err = online.Learn(team.Yielding(ctx), state, batch, workers); err == nil {
		l.state, l.early = state, early
	}
	return err
}

// AddColumns appends so many columns, which later batches must have too. The rows so far count
// as zero there or, with missing values, as unobserved. Fixed components are zero there.
// Over many calls, the cost is in proportion to the columns added.
//
// If the Learner has labels, theirs are empty. [Learner.Align] adds columns by label.
func (l *Learner[T]) AddColumns(n int) error {
	return engineOf[T]().addColumns(l, n)
}

func (compiled[T]) addColumns(outer *Learner[T], n int) error {
	l, err := lock(outer)
	if err != nil {
		return err
	}
	defer l.mutex.Unlock()
	return l.addColumns(n, nil)
}

// addColumns takes their labels, or nil.
func (l *learner) addColumns(n int, labels []string) error {
	if n < 0 || n > math.MaxInt32-l.state.Cols {
		return errorf(ErrShape, "cannot add %d columns to %d", n, l.state.Cols)
	}
	if err := l.opts.check(l.state.Cols+n, l.state.Rank); err != nil {
		return err
	}
	if l.state.Cols == 0 { // only now is there something to draw a start for
		l.state = online.New(l.opts.settings(n, l.state.Rank), online.Start{Seed: l.opts.Seed, Fixed: make([]bool, l.state.Rank)})
	} else {
		l.state.AddColumns(n)
	}
	l.widen(n, labels)
	return nil
}

// Rebirths returns how often each component has been reborn. When new rows hold something that no
// component explains, the Learner may merge two components and use the freed index for it. So where
// a count has risen, that index means something else than it did.
func (l *Learner[T]) Rebirths() []int { return engineOf[T]().rebirths(l) }

func (compiled[T]) rebirths(outer *Learner[T]) []int {
	l, err := lock(outer)
	if err != nil {
		return nil
	}
	defer l.mutex.Unlock()
	return l.state.Rebirths()
}

// Dims returns the number of columns that a batch must have, and the rank.
func (l *Learner[T]) Dims() (cols, rank int) { return engineOf[T]().dimsOfLearner(l) }

func (compiled[T]) dimsOfLearner(outer *Learner[T]) (cols, rank int) {
	l, err := lock(outer)
	if err != nil {
		return 0, 0
	}
	defer l.mutex.Unlock()
	return l.state.Cols, l.state.Rank
}

// Model returns what has been learnt so far, with the given column labels or, for nil, any that
// the Learner has. Its W has one row, which is the average of those seen. [Model.Transform] gives
// the others.
//
// A component has its name only if it was never reborn, and if its cosine with the shape that
// was named is at least 0.9. Fixed components always are so.
func (l *Learner[T]) Model(colLabels []string) (*Model[T], error) {
	return engineOf[T]().modelOfLearner(l, colLabels)
}

func (compiled[T]) modelOfLearner(outer *Learner[T], colLabels []string) (*Model[T], error) {
	l, err := lock(outer)
	if err != nil {
		return nil, err
	}
	if l.state.Cols == 0 {
		l.mutex.Unlock()
		return nil, errorf(ErrEmpty, "the learner has no columns yet")
	}
	ht, average, prior := l.state.Answer()
	rows, observers := l.state.Evidence()
	shapes := ht.Transpose()
	l.unweigh(average, shapes, l.opts.FixH)
	if colLabels == nil {
		colLabels = slices.Clip(l.columns.Labels) // later calls only append
	}
	opts := ModelOptions{
		L1W: l.opts.L1W, L2W: l.opts.L2W, Prior: (*Prior)(prior), Weights: l.weights.forModel(), Missing: l.opts.Missing,
		ColLabels: colLabels, ComponentNames: l.namesOf(shapes, l.state.Rebirths()), FixH: l.opts.FixH,
		Updated: l.state.Inherited > 0, AverageW: true,
	}
	l.mutex.Unlock()

	w, errW := convertFrom[T]("W", mat.NewDense(1, len(average), average))
	h, errH := convertFrom[T]("H", shapes)
	if err := cmp.Or(errW, errH); err != nil {
		return nil, err
	}
	m, err := NewModel(w, h, opts)
	if err == nil {
		m.evidence, m.rowWeights = &Evidence{rows, averageCounts(m), observers}, l.rowWeights
	}
	return m, err
}
