package online

import (
	"math"

	"github.com/go-nmf/nmf/internal/gram"
	"github.com/go-nmf/nmf/internal/kernel"
)

// Steps alone cannot move a component to rows that it does not explain at all. So now and then a
// step tries a rebirth: it merges two components, and seeds the place that is freed from its
// residual. That stands if the step's rows gain more than the remembered ones can lose.

const (
	// trialShare is the part of the remembered divergence that must pass between two trials. So
	// they are rare on a steady stream, and come at once after a surprise.
	trialShare = 0.5
	// newbornRounds is how often the newborn component and W are fitted to each other.
	newbornRounds = 3
	// leastGain is the share of the step's counts that a rebirth must gain, even if the merger loses
	// nothing. The newborn has no lift, so it gains a little on rows that the model fits exactly.
	leastGain = 1e-4
)

// A merger frees the component spare by adding it to kept.
type merger struct {
	kept, spare int
	loss        float64 // at most, to the rows that are remembered
}

// tryRebirth returns whether one pays, and leaves the step fitted accordingly. The caller must
// then merge the memories.
func (s *step) tryRebirth() (m merger, pays bool) {
	e := s.estimator(&s.lasting, 0)
	threshold := trialShare * e.evidence * s.misfit
	if free := s.Rank - count(s.fixed); free < 2 || s.untried+s.divergence <= threshold {
		s.untried += s.divergence
		return m, false
	}
	m = s.cheapestMerger(e)
	if before, needed := s.divergence, max(m.loss, leastGain*s.total); before > needed {
		s.seed(e, m)
		if trust := s.raiseNewborn(m.spare); trust*(before-s.divergence) > needed && trust > 0 {
			return m, true // untried stays, so the next step tries too
		}
		s.draftH()
		s.fitW()
	}
	s.untried = 0
	return m, false
}

// raiseNewborn fits component l and W to each other. It returns the share of their gain that later rows
// can be expected to have too, and gives up if that is not positive.
func (s *step) raiseNewborn(l int) (trust float64) {
	for range newbornRounds {
		s.fitW()
		s.fitComponent(l)
		if trust = 1 - 2*s.novelty(l); !(trust > 0) {
			return trust
		}
	}
	s.fitW()
	return trust
}

// novelty returns the share of a component's counts in this step that are the first in their column. Those flatter
// it: by Good and Turing's rule, about the same share of the next rows' counts would fall where it has nothing.
func (s *step) novelty(l int) float64 {
	typicalEntry := kernel.Sum(s.lasting.totals) / s.lasting.positive
	var first, all float64
	for k := range s.used {
		count := s.updates[k*s.updateSize()+l]
		first += min(typicalEntry, count)
		all += count
	}
	return first / all
}

// cheapestMerger picks a pair by the Hellinger distance of their shapes, and finds its loss.
func (s *step) cheapestMerger(e *estimator) merger {
	roots := gram.New(s.team, s.set, s.Cols, s.Rank, func(j int, values []float64) {
		var column means
		column.read(e, e.from, j)
		for l := range values {
			values[l] = math.Sqrt(column.count(l))
		}
	})
	roots.Measure()
	best, least := merger{}, math.Inf(1)
	for kept := range s.Rank {
		for spare := range s.Rank {
			// For the masses a and b, this is a·b/(a + b) times the squared Hellinger distance.
			a, b := roots.Squares[kept], roots.Squares[spare]
			distance := a * b * (1 - roots.Row(kept)[spare]) / max(a+b, math.SmallestNonzeroFloat64)
			if distance < least && a >= b && kept != spare && !s.fixed[kept] && !s.fixed[spare] {
				best, least = merger{kept: kept, spare: spare}, distance
			}
		}
	}
	for j := range s.Cols {
		var column means
		column.read(e, e.from, j)
		a, b, denominatorA, denominatorB := column.count(best.kept), column.count(best.spare), column.denominator(best.kept), column.denominator(best.spare)
		best.loss += e.evidence * (logLikelihood(a, denominatorA) + logLikelihood(b, denominatorB) - logLikelihood(a+b, denominatorA+denominatorB))
	}
	return best
}

// logLikelihood returns count·log(count/denominator). That is the log-likelihood of a count under its best
// rate, without the terms that merging leaves unchanged.
func logLikelihood(count, denominator float64) float64 {
	if rate := count / denominator; rate > 0 && denominator > 0 {
		return count * math.Log(rate)
	}
	return 0
}

// seed merges the pair in the draft, and makes the spare one what the worst row has in excess of its fit.
func (s *step) seed(e *estimator, m merger) {
	share := e.meanDenominator(m.spare) / max(e.meanDenominator(m.kept)+e.meanDenominator(m.spare), math.SmallestNonzeroFloat64)
	for _, j := range s.used {
		h := s.basis.Column(int(j))
		h[m.kept], h[m.spare] = (1-share)*h[m.kept]+share*h[m.spare], 0
	}
	worst, total := 0, math.SmallestNonzeroFloat64
	for i, misfit := range s.misfits {
		if misfit > s.misfits[worst] {
			worst = i
		}
	}
	for k := s.starts[worst]; k < s.starts[worst+1]; k++ {
		if s.ratios[k] > 1 {
			excess := s.values[k] * (1 - 1/s.ratios[k])
			s.basis.Column(int(s.cols[k]))[m.spare], total = excess, total+excess
		}
	}
	const parent = 0.1 // so that it can spread to the columns that this row lacks
	for _, j := range s.used {
		h := s.basis.Column(int(j))
		h[m.spare] = (1-parent)*h[m.spare]/total + parent*h[m.kept]
	}
	s.sizes[m.kept] = (1-share)*s.sizes[m.kept] + share*s.sizes[m.spare]
	s.resize(m.spare)
}

// fitComponent makes component l of the draft the best for the step's rows alone.
func (s *step) fitComponent(l int) {
	s.addUp()
	for k, j := range s.used {
		updates, denominator := s.updates[k*s.updateSize():], s.denominators[l]
		if s.Masked {
			denominator = updates[s.stride+l]
		}
		if denominator > 0 {
			s.basis.Column(int(j))[l] = updates[l] / denominator
		}
	}
	s.resize(l)
}

// resize takes component l as zero in the columns that are not in use.
func (s *step) resize(l int) {
	s.sizes[l] = 0
	for _, j := range s.used {
		s.sizes[l] += s.basis.Column(int(j))[l]
	}
	s.basis.SetTotals(s.sizes, false)
}

// merge adds the spare component to the kept one in every memory, and leaves it empty.
func (s *State) merge(pair merger) {
	move := func(values []float64) {
		if len(values) > 0 {
			values[pair.kept], values[pair.spare] = values[pair.kept]+values[pair.spare], 0
		}
	}
	s.rebirths[pair.spare]++
	move(s.mass)
	for _, m := range s.memories() {
		move(m.totals)
		move(m.denominators)
		for j := range s.Cols {
			_, counts, denominators := m.record(j)
			move(counts)
			move(denominators)
		}
	}
}
