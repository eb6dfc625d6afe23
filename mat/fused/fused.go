// Package fused offers the kernel that solvers of KL-NMF are built on. It is the code that package
// klnmf runs, so a new solver can be tried at the same speed.
//
// For X ≈ WH, let α_ilj = W_il·H_lj/(WH)_ij be the share of entry (i, j) that component l explains. One
// parallel pass over X gives the divergence and the α-weighted sums of X:
//
//	D    = Σ x·log(x/y) − x + y    over the entries x of X and y of WH
//	A_il = Σ_j α_ilj·X_ij          so A = W ⊙ ((X ⊘ WH)·Hᵀ)
//	B_lj = Σ_i α_ilj·X_ij          so B = H ⊙ (Wᵀ·(X ⊘ WH))
//
// The gradient of D is Σ_j H_lj − A_il/W_il in W, and Σ_i W_il − B_lj/H_lj in H. Neither WH nor α is
// ever stored, and a sparse X costs by its stored entries.
package fused

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// A Pass is an X that is ready to be walked at one rank. Only one goroutine may use it at a time.
type Pass[T mat.Float] struct {
	pass   *pass.Pass[T]
	team   *team.Team
	z      factor.Pair[T]
	gains  pass.Gains[T]
	copier copier[T]
}

// ErrEntry is wrapped by every error about an entry that is negative, NaN or infinite.
var ErrEntry = errors.New("fused: an entry is not finite and nonnegative")

// ErrRange says that WH is too far from the scale of X for the element type.
var ErrRange = errors.New("fused: the result is out of range")

// New prepares x, which must not change until Close. It keeps a copy of a sparse x, of 8 to 12 bytes for each entry.
// The pass uses up to so many threads, or every core if that is 0. Its results do not depend on how many.
//
// It panics if the rank or a dimension is not positive, or if x is not a *mat.Dense or a *mat.CSR.
func New[T mat.Float](x mat.Matrix[T], rank, threads int) (*Pass[T], error) {
	rows, cols := x.Dims()
	if min(rows, cols, rank) < 1 {
		panic(fmt.Sprintf("fused: no pass over a %d×%d matrix at rank %d", rows, cols, rank))
	}
	set := kernel.Named[T]("")
	switch x := x.(type) {
	case *mat.Dense[T]:
	case *mat.CSR[T]:
		// The kernels trust indices that the caller may have changed since NewCSR.
		rowPtr, colIdx, values := x.Data()
		if _, err := mat.NewCSR(rows, cols, rowPtr, colIdx, values); err != nil {
			return nil, fmt.Errorf("fused: X: %w", err)
		}
		set = set.ForRank(rank)
	default:
		panic(fmt.Sprintf("fused: X has type %T", x))
	}
	largest, err := largestEntry("X", x)
	if err != nil {
		return nil, err
	}

	p := &Pass[T]{team: team.New(min(team.Limit(threads), pass.UsefulThreads(x, set.Lanes, rank)))}
	p.pass = pass.New[T, T](pass.NewData(x, pass.Spec{Largest: cmp.Or(largest, 1)}, p.team), set, p.team)
	room := func(side factor.Side) []T { return kernel.Aligned[T](p.pass.Dims[side] * set.Pad(rank)) }
	p.pass.SetRank(rank, room)
	for _, side := range factor.Sides() {
		p.z[side], p.gains[side] = factor.On(room(side), p.pass.Dims[side], rank), room(side)
	}
	p.copier = newCopier(p)
	return p, nil
}

// largestEntry returns that of m, or an error about the first one that cannot be used.
func largestEntry[T mat.Float](name string, m mat.Matrix[T]) (largest float64, err error) {
	rows, _ := m.Dims()
	for i := range rows {
		index, values := pass.Row(m, i)
		for k, v := range values {
			if !(v >= 0 && float64(v) <= math.MaxFloat64) {
				return 0, fmt.Errorf("%w: %s[%d,%d] is %v", ErrEntry, name, i, pass.Column(index, k), v)
			}
			largest = max(largest, float64(v))
		}
	}
	return largest, nil
}

// Run returns D(X, WH), and sets a and b to the sums A and B. Those have the shapes of w and h. One that
// is nil is not computed. Run allocates nothing, and panics if a shape is wrong.
//
// A model value counts as at least 2⁻⁸⁰⁰ of X's largest entry, or 2⁻¹¹⁰ in float32. So where WH is zero and
// X is not, D is large but finite, and no component gets that entry.
func (p *Pass[T]) Run(w, h, a, b *mat.Dense[T]) (divergence float64, err error) {
	rows, cols, rank := p.pass.Dims[factor.W], p.pass.Dims[factor.H], p.z[factor.W].Rank
	checkShape("W", w, rows, rank)
	checkShape("H", h, rank, cols)
	var gains pass.Gains[T]
	if a != nil {
		checkShape("A", a, rows, rank)
		gains[factor.W] = p.gains[factor.W]
	}
	if b != nil {
		checkShape("B", b, rank, cols)
		gains[factor.H] = p.gains[factor.H]
	}
	if !p.copier.read(w, h) {
		_, errW := largestEntry[T]("W", w)
		_, errH := largestEntry[T]("H", h)
		return 0, cmp.Or(errW, errH, ErrRange)
	}
	divergence = math.Ldexp(p.pass.Divergence(p.z, gains), 2*p.pass.Exponent)
	if !p.copier.write(a, b) || !(divergence <= math.MaxFloat64) {
		return 0, ErrRange
	}
	return divergence, nil
}

func checkShape[T mat.Float](name string, m *mat.Dense[T], rows, cols int) {
	if r, c := m.Dims(); r != rows || c != cols {
		panic(fmt.Sprintf("fused: %s is %d×%d, want %d×%d", name, r, c, rows, cols))
	}
}

// Close stops the pass's goroutines. Until then it counts as a running fit, with which others share the cores.
func (p *Pass[T]) Close() {
	if p.team != nil {
		p.team.Close()
		p.team = nil
	}
}
