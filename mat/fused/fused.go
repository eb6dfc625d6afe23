// Package fused offers the kernel that solvers of KL-NMF are built on. It is the code that package
// klnmf runs, so a new solver can be tried at the same speed.
//
// For X ≈ WH, one parallel pass over X gives the divergence, and the numerators of the multiplicative update:
//
//	D = Σ x·log(x/y) − x + y    over the entries x of X and y of WH
//	S = (X ⊘ WH)·Hᵀ
//	T = Wᵀ·(X ⊘ WH)
//
// The gradient of D is Σ_j H_lj − S_il in W, and Σ_i W_il − T_lj in H. The pass also gives the sums
// that MMBPG is stated in. With α_ilj = W_il·H_lj/(WH)_ij, the share of entry (i, j) that component l explains,
//
//	A_il = Σ_j α_ilj·X_ij    so A = W ⊙ S
//	B_lj = Σ_i α_ilj·X_ij    so B = H ⊙ T
//
// Neither WH nor α is ever stored, and a sparse X costs by its stored entries.
//
// A [Pass] holds the factors in the layout that the kernels want, so that a solver can work on them in place.
// H, T and B are transposed there, which gives both factors a row for each line of X and a column for each component.
package fused

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// A Pass is an X that is ready to be walked, and factors of one rank. Only one goroutine may use it at a time.
type Pass[T mat.Float] struct {
	w, ht, a, bt *mat.Dense[T] // views of the walk's memory

	// This is a *walk[T]. To name that type here would make a host compile it.
	walk interface {
		run() (divergence float64, err error)
		runSide(factor.Side) error
		numerators() (s, tt *mat.Dense[T])
		close()
	}
}

// A walk is the working part of a Pass.
type walk[T mat.Float] struct {
	pass   *pass.Pass[T]
	team   *team.Team
	sweeps [2]*sweep[T] // by side
}

// ErrEntry is wrapped by every error about an entry that is negative, NaN or infinite.
var ErrEntry = errors.New("fused: an entry is not finite and nonnegative")

// ErrRange says that X or WH is too small or too large for the element type.
var ErrRange = errors.New("fused: the scale is out of range")

// New prepares x, which must not change until Close. It keeps a copy of a sparse x, of 8 to 12 bytes for each entry.
// The pass uses up to so many threads, or every core if that is 0. Its results do not depend on how many.
//
// The factors are zero at first. New gives [ErrRange] if X's largest entry is positive but below 2⁻⁴⁰⁰, or
// 2⁻⁵⁵ in float32. It panics if the rank or a dimension is not positive, or if x is not a *mat.Dense or a *mat.CSR.
func New[T mat.Float](x mat.Matrix[T], rank, threads int) (*Pass[T], error) {
	return engineOf[T]().newPass(x, rank, threads)
}

func (compiled[T]) newPass(x mat.Matrix[T], rank, threads int) (*Pass[T], error) {
	rows, cols := x.Dims()
	if min(rows, cols, rank) < 1 {
		panic(fmt.Sprintf("fused: no pass over a %d×%d matrix at rank %d", rows, cols, rank))
	}
	set := kernel.Named[T]("")
	switch x.(type) {
	case *mat.Dense[T]:
	case *mat.CSR[T]:
		set = set.ForRank(rank)
	default:
		panic(fmt.Sprintf("fused: X has type %T", x))
	}
	if err := entry.CheckIndices(x); err != nil {
		return nil, fmt.Errorf("fused: X: %w", err)
	}
	largest, err := largestEntry("X", x)
	if err != nil {
		return nil, err
	}
	if 0 < largest && largest < float64(factor.Tiny[T]()) {
		return nil, ErrRange
	}

	t := team.New(min(team.Limit(threads), pass.UsefulThreads(x, set.Lanes, rank)))
	// A largest entry of 1 leaves X unscaled, so that the factors are in the caller's units.
	p := pass.New[T, T](pass.NewData(x, pass.Spec{Largest: 1}, t), set, t)
	p.SetRank(rank, func(side factor.Side) []T { return factor.New(set, p.Dims[side], rank).Data })
	left := newSweep(set, t, rows, rank)
	right := newSweep(set, t, cols, rank)
	return &Pass[T]{
		w:    left.view(left.z.Data),
		ht:   right.view(right.z.Data),
		a:    left.view(left.sums),
		bt:   right.view(right.sums),
		walk: &walk[T]{pass: p, team: t, sweeps: [2]*sweep[T]{left, right}},
	}, nil
}

// largestEntry returns that of m, or an error about the first one that cannot be used.
func largestEntry[T mat.Float](name string, m mat.Matrix[T]) (largest float64, err error) {
	largest, _, fault := entry.Check(m, false)
	if fault != nil {
		return 0, fmt.Errorf("%w: %s[%d,%d] is %v", ErrEntry, name, fault.Row, fault.Col, fault.Value)
	}
	return largest, nil
}

// Factors returns W, m×rank, and the transpose of H, n×rank. They share the pass's memory, and are for the caller to
// write between runs. Their rows are padded: use Row, At and Set, and leave the rest of Data alone.
func (p *Pass[T]) Factors() (w, ht *mat.Dense[T]) {
	return newView(p.w), newView(p.ht)
}

// newView shares m's entries but not m itself, which the caller could overwrite.
func newView[T mat.Float](m *mat.Dense[T]) *mat.Dense[T] {
	view := *m
	return &view
}

// SetFactors copies w, m×rank, and h, rank×n, into the pass. It panics if a shape is wrong.
func (p *Pass[T]) SetFactors(w, h *mat.Dense[T]) {
	rows, rank := p.w.Dims()
	cols, _ := p.ht.Dims()
	checkShape("W", w, rows, rank)
	checkShape("H", h, rank, cols)
	for i := range rows {
		copy(p.w.Row(i), w.Row(i))
	}
	kernel.Transpose(p.ht.Data(), p.ht.Stride(), h.Data(), h.Stride(), rank, cols)
}

// Sums returns A and the transpose of B, which are laid out as the factors are. Each run overwrites them,
// and only [Pass.Run] leaves them right.
func (p *Pass[T]) Sums() (a, bt *mat.Dense[T]) {
	return newView(p.a), newView(p.bt)
}

// Numerators returns S and the transpose of T, which are laid out as the factors are. Call it before the
// runs that are to set them: they get memory of their own only once they are asked for.
func (p *Pass[T]) Numerators() (s, tt *mat.Dense[T]) { return p.walk.numerators() }

func (w *walk[T]) numerators() (s, tt *mat.Dense[T]) {
	return w.sweeps[factor.W].keepNumerator(), w.sweeps[factor.H].keepNumerator()
}

// Run returns D(X, WH) at the pass's factors, and sets its numerators and sums. It allocates nothing.
//
// A model value counts as at least 2⁻⁸⁰⁰, or 2⁻¹¹⁰ in float32. So where WH is zero and X is not, either D is large
// but finite and no component gets that entry, or the sums overflow and the error is [ErrRange].
func (p *Pass[T]) Run() (divergence float64, err error) {
	return p.walk.run()
}

// RunW sets S alone, for a solver that steps one factor at a time. It needs no logarithm, and two of
// Run's three products. Its errors are those of [Pass.Run].
func (p *Pass[T]) RunW() error { return p.walk.runSide(factor.W) }

// RunH is [Pass.RunW] for T.
func (p *Pass[T]) RunH() error { return p.walk.runSide(factor.H) }

func (w *walk[T]) run() (divergence float64, err error) {
	z, numerators, err := w.operands()
	if err != nil {
		return 0, err
	}
	divergence = w.pass.Divergence(z, numerators)
	if !w.sweeps[factor.W].run(makeSums) || !w.sweeps[factor.H].run(makeSums) || !(divergence <= math.MaxFloat64) {
		return 0, ErrRange
	}
	return divergence, nil
}

func (w *walk[T]) runSide(side factor.Side) error {
	z, numerators, err := w.operands()
	if err != nil {
		return err
	}
	w.pass.Numerators(z, numerators.Only(side))
	if !w.sweeps[side].run(checkNumerator) {
		return ErrRange
	}
	return nil
}

// operands returns those of the pass, once it has checked and measured the factors.
func (w *walk[T]) operands() (z factor.Pair[T], numerators pass.Numerators[T], err error) {
	left, right := w.sweeps[factor.W], w.sweeps[factor.H]
	if !left.run(checkFactor) || !right.run(checkFactor) {
		_, errW := largestEntry[T]("W", left.view(left.z.Data))
		_, errH := largestEntry[T]("H", right.view(right.z.Data).Transpose())
		err = cmp.Or(errW, errH, ErrRange)
	}
	return factor.Pair[T]{left.z, right.z}, pass.Numerators[T]{left.numerator, right.numerator}, err
}

func checkShape[T mat.Float](name string, m *mat.Dense[T], rows, cols int) {
	if r, c := m.Dims(); r != rows || c != cols {
		panic(fmt.Sprintf("fused: %s is %d×%d, want %d×%d", name, r, c, rows, cols))
	}
}

// Close stops the pass's goroutines. Until then it counts as a running fit, with which others share the cores.
func (p *Pass[T]) Close() {
	if p.walk != nil {
		p.walk.close()
	}
}

func (w *walk[T]) close() {
	if w.team != nil {
		w.team.Close()
		w.team = nil
	}
}
