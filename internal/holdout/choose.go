package holdout

import (
	"cmp"
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
)

// lineAllowance is how much more one line may lose than under the best smaller model, as a
// share of that model's whole loss.
const lineAllowance = 0.02

// Losses are the divergence on the hidden cells, by row and by column.
type Losses [2][]float64

// Total returns the loss on all the hidden cells.
func (l Losses) Total() (sum float64) {
	for _, v := range l[factor.W] {
		sum += v
	}
	return max(0, sum)
}

// CappedBy returns the total with each row held to its loss in best, plus a share of
// best's total; or with each column held so, if that is less.
func (l Losses) CappedBy(best Losses) float64 {
	total := l.Total()
	for side, lines := range l {
		sum, room := 0.0, best.Total()*max(lineAllowance, 2/float64(len(lines)))
		for k, v := range lines {
			sum += min(v, best[side][k]+room)
		}
		total = min(total, max(0, sum))
	}
	return total
}

// FirstOfTheBest returns the first of the scores that the folds cannot tell from the lowest.
// Each is a mean over the folds. It also takes the sum of X, and how many positive entries a
// fold hides.
func FirstOfTheBest(scores []float64, total, hidden float64) int {
	// A divergence over the dispersion is a log-likelihood, so a model must make the hidden
	// entries e³ = 20 times as likely as an earlier one does. On noiseless data, every rank
	// above the true one scores zero up to rounding.
	const logOdds, rounding = 3, 1e-8
	lowest := slices.Min(scores)
	dispersion := 2 * lowest / hidden
	tie := logOdds*dispersion/Folds + rounding*total
	return slices.IndexFunc(scores, func(score float64) bool { return score <= lowest+tie })
}

// A Trial is the score of one value of the shrinkage.
type Trial struct{ Shrink, HeldOut float64 }

// SearchShrink walks from the guess by factors of 4, and then halves that step twice. It returns
// the best trial and all of them, in increasing order.
func SearchShrink(guess float64, score func(shrink float64) (float64, error)) (best Trial, curve []Trial, err error) {
	const (
		stride, farthest = 4, 40 // in half octaves
		flat             = 1e-3  // strong values all give the rank-1 model, and so much the same score
	)
	best.HeldOut = math.Inf(1)
	bestAt := 0
	try := func(at int) (gain float64) {
		t := Trial{Shrink: guess * math.Exp2(float64(at)/2)}
		if err == nil {
			t.HeldOut, err = score(t.Shrink)
		}
		if err != nil {
			return math.Inf(-1)
		}
		curve, gain = append(curve, t), 1-t.HeldOut/best.HeldOut
		if gain > 0 {
			best, bestAt = t, at
		}
		return gain
	}
	for at := 0; at >= -farthest && try(at) > -flat; at -= stride {
	}
	for at := stride; at <= farthest && bestAt == at-stride && try(at) > flat; at += stride {
	}
	for step := stride / 2; step > 0; step /= 2 {
		if centre := bestAt; try(centre+step) <= 0 {
			try(centre - step)
		}
	}
	slices.SortFunc(curve, func(a, b Trial) int { return cmp.Compare(a.Shrink, b.Shrink) })
	return best, curve, err
}
