package jmme

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/internal/start"
	"github.com/go-nmf/nmf/mat"
)

// Widest returns the highest rank that [Search] visits on its way to the given one, of which so many
// components are free on both sides.
func Widest(rank, free int) int { return rank + surplus(free, surplusPerComponent) }

func surplus(free int, perComponent float64) int {
	return max(leastSurplus, int(math.Ceil(perComponent*float64(free))))
}

// Search looks for a good basin, in the work of at most budget iterations.
//
// It makes a first guess, and then mends that in rounds. Each round seeds more components from what
// the model leaves unexplained, fits them, and merges pairs until p's rank remains. That finds what
// the guess missed, and undoes choices that a fit at the final rank would be stuck with.
//
// It runs on coarse, which is from [InFloat32], unless that is nil. If p is interrupted, Search goes
// straight to the final rank, which may leave components of zeros. A low budget allows fewer rounds,
// and then shorter runs and no stream.
func Search[T mat.Float](p *problem.Problem[T], coarse *problem.Problem[float32], rng *rand.Rand, budget int) problem.Point[T] {
	if p.Interrupted() {
		return start.Scaled(p, rng)
	}
	rank, kind := p.Rank, kindFor(p)
	if kernel.Vectors && coarse != nil {
		return problem.Adopt(p, rank, newSearch(coarse, rank, kind, rng, budget).run())
	}
	return newSearch(p, rank, kind, rng, budget).run()
}

// A schedule says how many iterations each part of a search gets, and how it merges.
type schedule struct {
	growing int // at each rank on the way up
	narrow  int // before a round's seeding
	wide    int // before each stage of merging
	stages  int // of merging, in a round
}

type search[T mat.Float] struct {
	p    *problem.Problem[T]
	rng  *rand.Rand
	kind stepKind
	schedule

	streams bool // whether the first guess is the stream's
	rank    int
	given   int // components, which come first
	wider   int // the rank within a round
	rounds  int // that the budget allows
}

func newSearch[T mat.Float](p *problem.Problem[T], rank int, kind stepKind, rng *rand.Rand, budget int) *search[T] {
	s := &search[T]{p: p, rng: rng, kind: kind, rank: rank, given: p.GivenComponents(), wider: p.Widest}
	s.schedule = schedule{jointGrowing, jointNarrow, grownWide, mergeStages}
	if kind == preconditionedStep {
		s.schedule = schedule{preconditionedGrowing, preconditionedNarrow, grownWide, mergeStages}
	}
	guess := s.growing*bits.Len(uint(s.wider-s.given-1)) + s.stages*s.wide

	const streaming = 2 * (wideEpochs + narrowEpochs) // an epoch takes as long as two iterations
	if kind == jointStep && suitsStream(p) && budget >= streaming+streamedNarrow+streamedWide {
		s.streams = true
		s.schedule = schedule{narrow: streamedNarrow, wide: streamedWide, stages: 1}
		s.wider = rank + surplus(rank, streamedSurplusPerComponent)
		guess = streaming
	}

	round := s.narrow + s.stages*s.wide
	s.rounds = max(1, min(mostRounds, (budget-guess)/round))
	if planned := guess + round; planned > budget {
		s.growing = s.growing * budget / planned
		s.narrow = s.narrow * budget / planned
		s.wide = s.wide * budget / planned
	}
	return s
}

func (s *search[T]) run() problem.Point[T] {
	var z problem.Point[T]
	if s.streams {
		z = stream(s.p, s.rank, s.rng.Uint64())
	} else {
		z = s.mergeDown(s.grown())
	}
	objective := s.objective(z)
	for range s.rounds {
		z = s.mergeDown(s.widen(s.improve(z, s.narrow), s.wider))

		before := objective
		objective = s.objective(z)
		if !(before-objective > leastGainOfRound*s.p.X.Total) {
			break
		}
	}
	return z
}

// grown begins with one free component, and doubles their number up to the widest. Seeding the
// new ones from what the others leave unexplained finds what is small beside the rest.
func (s *search[T]) grown() problem.Point[T] {
	p := s.p
	p.SetRank(s.given+1, problem.Point[T]{})
	z := start.Scaled(p, s.rng)
	start.MakePositive(p, z, s.rng)
	for p.Rank < p.Widest && !p.Interrupted() {
		iterations := s.growing
		if p.Rank == 1 && !p.X.Masked() { // one step finds the best shape
			iterations = 1
		}
		next := 2*p.Rank - s.given
		if nearlyWidest*float64(next) > float64(p.Widest) {
			next = p.Widest
		}
		z = s.widen(s.improve(z, iterations), next)
	}
	return z
}

// The methods below do the least that they can once the Problem is interrupted.

// objective returns that of z, or NaN.
func (s *search[T]) objective(z problem.Point[T]) float64 {
	if s.p.Interrupted() {
		return math.NaN()
	}
	return s.p.Objective(z)
}

// widen seeds components up to the given rank.
func (s *search[T]) widen(z problem.Point[T], rank int) problem.Point[T] {
	if s.p.Interrupted() {
		return z
	}
	first := s.p.Rank
	z = s.p.SetRank(rank, z)
	seed(s.p, z, first, s.rng)
	return z
}

// mergeDown returns to the final rank. It fits before each stage, so that the next merges go by a fresh fit.
func (s *search[T]) mergeDown(z problem.Point[T]) problem.Point[T] {
	p := s.p
	for stages := s.stages; p.Rank > s.rank; stages-- {
		z = s.improve(z, s.wide)
		rank := s.rank + (p.Rank-s.rank)*(stages-1)/stages
		if p.Interrupted() {
			rank = s.rank
		}
		merge(p, z, rank)
		z = p.SetRank(rank, z)
	}
	if p.Rank < s.rank { // growing was interrupted
		return p.SetRank(s.rank, z)
	}
	return z
}

// improve returns z after some iterations.
func (s *search[T]) improve(z problem.Point[T], iterations int) problem.Point[T] {
	if s.p.Interrupted() {
		return z
	}
	run := newSolver(s.p, z, s.kind, searchAge)
	for k := 0; k < iterations && !s.p.Interrupted(); k++ {
		run.Step()
	}
	return run.Iterate()
}
