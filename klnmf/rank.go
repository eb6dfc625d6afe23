package klnmf

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// RankChoice is the outcome of [ChooseRank].
type RankChoice struct {
	// Rank has the lowest held-out divergence. A near tie goes to the smaller.
	Rank int
	// Curve has a point for each rank tried, in increasing order.
	Curve []RankScore
}

// RankScore is how well one rank did, as means over the folds.
type RankScore struct {
	Rank     int
	HeldOut  float64 // the divergence on the hidden entries
	Training float64 // the divergence on the others
}

const (
	rankFolds  = 3
	rankGroups = 10
)

// ChooseRank compares ranks by how well they predict entries of x that the fit
// has not seen. Each of three folds hides a tenth of the cells, zeros included,
// and fits every rank with opts. A sparse x stays sparse. Options.Seed also
// picks the cells. W0, H0, Target and TraceEvery must not be set.
//
// If ctx ends, ChooseRank returns nil and the context's error.
func ChooseRank[T mat.Float](ctx context.Context, x mat.Matrix[T], ranks []int, opts Options) (*RankChoice, error) {
	ctx, opts = team.Yielding(ctx), opts.withoutNilStarts()
	const unused = "means nothing when choosing the rank"
	if err := firstBroken(
		rule{opts.W0 != nil, "W0", unused}, rule{opts.H0 != nil, "H0", unused},
		rule{opts.Target != 0, "Target", unused}, rule{opts.TraceEvery != 0, "TraceEvery", unused},
	); err != nil {
		return nil, err
	}
	if len(ranks) == 0 {
		return nil, errorf(ErrRank, "no ranks to choose from")
	}
	ranks = slices.Compact(slices.Sorted(slices.Values(ranks)))
	spec, err := checkProblem(x, ranks, &opts)
	if err != nil {
		return nil, err
	}
	rows, cols := x.Dims()
	if min(rows, cols) < rankFolds {
		return nil, errorf(ErrShape, "a %d×%d matrix is too small to hold entries out of", rows, cols)
	}

	curve, total := make([]RankScore, len(ranks)), 0.0
	spec.Holdout = newHoldout(rows, cols, opts.Seed)
	fitted := 0
	if report := opts.Progress; report != nil {
		opts.Progress = func(p Progress) {
			p.Run, p.Runs = fitted*p.Runs+p.Run, rankFolds*len(ranks)*p.Runs
			report(p)
		}
	}
	for range rankFolds {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		data := pass.NewData(x, spec)
		if data.Total == 0 {
			return nil, errorf(ErrEmpty, "X has too few positive entries to hold some out")
		}
		total = math.Ldexp(data.Total, 2*data.Exponent)
		for k, rank := range ranks {
			res, err := fit(ctx, data, rank, opts, time.Now())
			if err != nil {
				return nil, err
			}
			fitted++
			curve[k].Rank = rank
			curve[k].HeldOut += heldOutDivergence(x, spec, res, total) / rankFolds
			curve[k].Training += res.Divergence / rankFolds
		}
		for i, group := range spec.Holdout.Group[factor.W] { // the next fold hides other cells
			spec.Holdout.Group[factor.W][i] = (group + 1) % uint8(spec.Holdout.Groups)
		}
	}
	return choose(curve, total)
}

func choose(curve []RankScore, total float64) (*RankChoice, error) {
	lowest := math.Inf(1)
	for _, score := range curve {
		if !finite(score.HeldOut) {
			return nil, errorf(ErrRange, "the held-out divergence overflows at rank %d", score.Rank)
		}
		lowest = min(lowest, score.HeldOut)
	}
	// On noiseless data every rank above the true one scores zero, up to this.
	tie := 1e-8 * total
	k := slices.IndexFunc(curve, func(s RankScore) bool { return s.HeldOut <= lowest+tie })
	return &RankChoice{curve[k].Rank, curve}, nil
}

// newHoldout deals the rows, and the columns, into groups of equal size.
func newHoldout(rows, cols int, seed uint64) *pass.Holdout {
	rng := rand.New(rand.NewPCG(seed, streamHoldout))
	h := &pass.Holdout{Groups: min(rankGroups, rows, cols)}
	for side, n := range [2]int{rows, cols} {
		for _, position := range rng.Perm(n) {
			h.Group[side] = append(h.Group[side], uint8(position%h.Groups))
		}
	}
	return h
}

// heldOutDivergence scores a fit on the cells hidden from it, where X summed to
// total on the others.
func heldOutDivergence[T mat.Float](x mat.Matrix[T], spec pass.Spec, res *Result[T], total float64) (divergence float64) {
	rows, cols := x.Dims()
	sparse, isSparse := x.(*mat.CSR[T])
	cells := float64(rows) * float64(cols)
	implicitZeros := isSparse && !spec.Absent
	h := res.H.Transpose()
	if implicitZeros {
		divergence = hiddenModelTotal(spec.Holdout, res.W, h)
	} else if isSparse {
		cells = float64(sparse.NNZ())
	}
	for i := range rows {
		index, values := pass.Row(x, i)
		for k, v := range values {
			j, value := pass.Column(index, k), float64(v)
			if !spec.Holdout.Hides(i, j) {
				continue
			}
			y := dot(res.W.Row(i), h.Row(j))
			if implicitZeros {
				divergence -= y // it was counted as a zero
			}
			if value > 0 {
				// A fit of sparse counts predicts exact zeros. Without a floor,
				// one count there would outweigh everything else.
				y = max(y, 0.01*min(value, total/cells))
				divergence += value*math.Log(value/y) - value
			}
			if !math.IsNaN(value) {
				divergence += y
			}
		}
	}
	return max(0, divergence)
}

// hiddenModelTotal returns the sum of WH over the hidden cells.
func hiddenModelTotal[T mat.Float](holdout *pass.Holdout, w, ht *mat.Dense[T]) float64 {
	_, rank := w.Dims()
	var sums [2][]float64
	for side, f := range [2]*mat.Dense[T]{w, ht} {
		sums[side] = make([]float64, holdout.Groups*rank)
		for i, group := range holdout.Group[side] {
			for l, v := range f.Row(i) {
				sums[side][int(group)*rank+l] += float64(v)
			}
		}
	}
	return dot(sums[factor.W], sums[factor.H])
}
