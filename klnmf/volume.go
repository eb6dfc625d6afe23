package klnmf

import (
	"context"
	"math"

	"github.com/go-nmf/nmf/internal/volume"
	"github.com/go-nmf/nmf/mat"
)

// MinVolume is a [Penalty] for Options.PenaltyH that prefers components which lie close together.
//
// Where components overlap, as spectra do, many factorisations fit equally well. The one with the least
// volume is the true one if some rows of X are nearly pure (Leplat, Gillis and Ang, 2020). It does harm
// where H is sparse and every row is a mixture. The penalty is
//
//	Weight · log det(I + 100·n·S·Sᵀ) / 2
//
// where S is H with each row scaled to sum to 1, and n is its number of columns. That does not depend on
// the scale of H, so W needs no penalty. [ChooseMinVolume] finds a weight.
type MinVolume struct {
	// Weight is nonnegative, and in the units of the divergence.
	Weight float64
}

// Value implements [Penalty]. It is NaN if the weight is invalid.
func (g MinVolume) Value(h *mat.Dense[float64]) float64 {
	if !(g.Weight >= 0 && finite(g.Weight)) {
		return math.NaN()
	}
	return g.Weight * volume.Of(h)
}

// Majorise implements [Penalty].
func (g MinVolume) Majorise(h, a, _, c *mat.Dense[float64]) { volume.Majorise(g.Weight, h, a, c) }

func (g MinVolume) volumeWeight() float64 { return g.Weight }

// VolumeChoice is the outcome of [ChooseMinVolume].
type VolumeChoice struct {
	// MinVolume is the penalty to pass as Options.PenaltyH.
	MinVolume MinVolume
	// Plain is the divergence of a fit without it, and Divergence that of a fit with it.
	Plain, Divergence float64
}

// ChooseMinVolume finds a weight of [MinVolume] that raises the divergence by no more than one more
// component would lower it. So it needs the right rank: at a lower one it pulls the components far inside
// the data. It makes two plain fits, one more if a start is given, and up to seven with the penalty.
// PenaltyH, Target and TraceEvery must not be set.
//
// If ctx ends, ChooseMinVolume returns nil and the context's error.
func ChooseMinVolume[T mat.Float](ctx context.Context, x mat.Matrix[T], rank int, opts Options) (*VolumeChoice, error) {
	const unused = "means nothing when choosing the weight of the volume"
	if err := firstBroken(
		rule{opts.PenaltyH != nil, "PenaltyH", unused}, rule{opts.Target != 0, "Target", unused}, rule{opts.TraceEvery != 0, "TraceEvery", unused},
	); err != nil {
		return nil, err
	}
	const usualFits = 4
	opts = opts.withoutNilStarts()
	runs := newSeries(&opts, usualFits)
	fit := func(rank int, opts Options) (Quality, error) {
		res, err := Fit(ctx, x, rank, opts)
		if err != nil {
			return Quality{}, err
		}
		runs.done++
		return res.Quality, nil
	}
	plain, err := fit(rank, opts)
	if err != nil {
		return nil, err
	}

	// A given start has no room for one more component, so the two ranks are compared without it.
	free, atRank := opts, plain
	if opts.W0 != nil || opts.H0 != nil {
		free.W0, free.H0, free.FixW, free.FixH = nil, nil, nil, nil
		if atRank, err = fit(rank, free); err != nil {
			return nil, err
		}
	}
	oneAbove, err := fit(rank+1, free)
	if err != nil {
		return nil, err
	}
	baseline := 0.0
	if plain.RelativeError > 0 {
		baseline = plain.Divergence / plain.RelativeError
	}
	budget := volume.Budget(atRank.Divergence, oneAbove.Divergence, baseline)
	weight, divergence, err := volume.ChooseWeight(plain.Divergence, budget, func(weight float64) (float64, error) {
		opts.PenaltyH = MinVolume{weight}
		quality, err := fit(rank, opts)
		return quality.Divergence, err
	})
	if err != nil {
		return nil, err
	}
	return &VolumeChoice{MinVolume: MinVolume{weight}, Plain: plain.Divergence, Divergence: divergence}, nil
}
