// Package rowfit fits one row of X at a time to a fixed H. That problem is small
// and convex, so Newton's method solves it to the optimum in a few steps.
package rowfit

import (
	"cmp"
	"sync"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// A Basis is H and the penalties on W. It is safe for concurrent use.
type Basis struct {
	set          *kernel.Set[float64]
	rank, stride int
	h            []float64 // Hᵀ, each component divided by its unit; then the identity, for the prior
	unit         []float64 // each component's largest entry
	total        []float64 // of each column of h
	known        []bool    // whether a row of h has a positive entry
	l1, l2       float64
	prior        *Prior
	expected     float64 // the sum of its Columns
	solvers      sync.Pool
}

// A Prior is the penalty Shrink·(w/μ − log(w/μ) − 1) on each weight, with
//
//	μ_l = Components[l]·(Σx + Count)/(ΣColumns + Count)
//
// where both sums are over the row's observed entries.
type Prior struct {
	Shrink, Count       float64
	Columns, Components []float64
}

// NewBasis copies ht, which has a column for each component. Each of its rows is multiplied by its
// weight. The weights and the prior may be nil.
func NewBasis[T mat.Float](ht *mat.Dense[T], weights []float64, l1, l2 float64, prior *Prior) *Basis {
	cols, rank := ht.Dims()
	b := blankBasis(cols, rank, l1, l2, prior)
	b.unit, b.known = make([]float64, rank), make([]bool, cols)
	b.sumPrior()
	for j := range cols {
		for l, v := range ht.Row(j) {
			b.row(j)[l] = float64(v)
			if weights != nil {
				b.row(j)[l] *= weights[j]
			}
			b.unit[l] = max(b.unit[l], b.row(j)[l])
		}
	}
	for l, largest := range b.unit {
		if largest == 0 && prior != nil { // then the prior alone sizes the weight
			b.unit[l] = prior.Shrink / prior.Components[l]
		}
		b.unit[l] = cmp.Or(b.unit[l], 1)
	}
	for j := range cols {
		for l, v := range b.row(j) {
			b.row(j)[l] = 0
			if share := v / b.unit[l]; share > negligible {
				b.row(j)[l], b.known[j] = share, true
				b.total[l] += share
			}
		}
	}
	return b
}

func blankBasis(cols, rank int, l1, l2 float64, prior *Prior) *Basis {
	b := &Basis{set: kernel.Named[float64](""), rank: rank, l1: l1, l2: l2, prior: prior, total: make([]float64, rank)}
	b.stride = b.set.Pad(rank)
	b.h = kernel.Aligned[float64]((cols + rank) * b.stride)
	for l := range rank {
		b.row(cols + l)[l] = 1
	}
	return b
}

func (b *Basis) sumPrior() {
	b.expected = 0
	if b.prior != nil {
		for _, v := range b.prior.Columns {
			b.expected += v
		}
	}
}

// Bytes estimates the memory of a Basis and its Solvers, for rows of up to so many
// entries.
func Bytes(cols, rank, entries, solvers int) float64 {
	stride := float64(kernel.Named[float64]("").Pad(rank))
	return 8 * stride * (float64(cols) + float64(solvers)*(3*float64(entries)+5*stride))
}

// negligible is the least entry of h that counts, so that squares stay normal.
const negligible = 1e-140

func (b *Basis) row(j int) []float64 { return b.h[j*b.stride:][:b.rank] }

// Borrow returns a Solver for one goroutine to use until it calls Release.
func (b *Basis) Borrow() *Solver {
	if s, ok := b.solvers.Get().(*Solver); ok {
		return s
	}
	return newSolver(b)
}

// Release gives s back.
func (s *Solver) Release() { s.solvers.Put(s) }
