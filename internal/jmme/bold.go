package jmme

import (
	"github.com/go-nmf/nmf/internal/csr"
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// A boldStep is a [joint] or a [preconditioned]. The guarantee holds whatever it does, and a test spoils it.
type boldStep[T mat.Float] interface {
	// majorise returns what take needs at y, with at least the detail that is wanted.
	majorise(y problem.Point[T], want detail) problem.Majoriser[T]
	// take steps from y, which is f's anchor, and extrapolates from z. It sets both.
	take(z, y *problem.Point[T], f problem.Majoriser[T])
	// dropMomentum restarts the extrapolation.
	dropMomentum()
	// calm makes the step less bold for good.
	calm()
}

// A detail is how much of a majoriser is wanted.
type detail int

const (
	numeratorsOnly detail = iota
	withObjective
	bothSides // and the objective
)

// A stepKind names a bold step.
type stepKind int

const (
	jointStep stepKind = iota
	preconditionedStep
	// cautiousStep is the joint one with no lift. Its first step cannot raise the objective.
	cautiousStep
)

// kindFor returns the step that suits p at its rank. It goes by X's entries, and not by their storage.
//
// The preconditioned step needs a line's total to be exact after a rescaling. That rules out
// ℓ2, penalties that vary by entry, and a factor that is fixed in part. It pays unless X is
// thin. Components then overlap little, and EM's step is good.
func kindFor[T mat.Float](p *problem.Problem[T]) stepKind {
	for _, i := range factor.Sides() {
		partlyFixed := p.Sides[i].AnyFixed() && !p.Sides[i].AllFixed()
		if partlyFixed || p.Penalties.Vary(i) || p.Penalties.Weights(i).L2 > 0 {
			return jointStep
		}
	}
	if IsThin(p.X.Dims, int64(p.X.Positive), p.Rank) {
		return jointStep
	}
	return preconditionedStep
}

// IsThin reports whether an X with so many positive entries has too few for the preconditioned step:
// under a fifth of all, and few beside the entries of the factors.
func IsThin(dims [2]int, positive int64, rank int) bool {
	unknowns := float64(rank) * (float64(dims[factor.W]) + float64(dims[factor.H]))
	return mostlyZeros(dims, positive) && float64(positive) < leastEntriesPerUnknown*unknowns
}

func mostlyZeros(dims [2]int, positive int64) bool {
	return positive < csr.DenseFrom(dims[factor.W], dims[factor.H])
}
