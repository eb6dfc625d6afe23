package start

import (
	"math/bits"
	"math/rand/v2"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/internal/solver"
	"github.com/go-nmf/nmf/mat"
)

// The schedule of the search, in iterations of JMMe.
const (
	// afterGrowing is enough for new components to take their parts.
	afterGrowing = solver.Window
	// beforeMerging is enough for the components that share a part to grow alike.
	beforeMerging = 25
	// mergeRounds is in how many rounds the surplus goes. Each goes by a fresher fit than one would.
	mergeRounds = 4
	// searchAge keeps the lift bold, as a component that is new or just joined has far to go,
	// however settled the others are.
	searchAge = 2

	// LeastBudget is the fewest iterations in which the search is worth making.
	LeastBudget = 50
)

// Widest returns the highest rank that [Merged] visits on its way to the given one,
// of which so many components are free on both sides. The surplus is half as many again as
// those, enough for a choice at low ranks, and bounded at high ones by time and memory.
func Widest(rank, free int) int {
	const least, most = 8, 32
	return rank + min(max(free*3/2, least), max(most, rank/4))
}

// Merged searches for a good basin, in at most budget iterations. From one free
// component it doubles their number, seeding the new ones from what the others
// leave unexplained, up to [Widest]. It then merges pairs until p's rank remains.
//
// Growing finds what is small beside the rest, and merging undoes the choices that
// a fit at the final rank would be stuck with. If p is interrupted, Merged goes
// straight to the final rank, which may leave components of zeros.
//
// The iterations run on coarse, which is p in float32, unless that is nil.
func Merged[T mat.Float](p *problem.Problem[T], coarse *problem.Problem[float32], rng *rand.Rand, budget int) problem.Point[T] {
	if p.Interrupted() {
		return Scaled(p, rng)
	}
	rank, given := p.Rank, p.GivenComponents()
	widest := Widest(rank, rank-given)
	planned := afterGrowing*bits.Len(uint(widest-given-1)) + (1+mergeRounds)*beforeMerging
	improve := func(z problem.Point[T], iterations int) problem.Point[T] {
		iterations = iterations * min(budget, planned) / planned
		if !kernel.Vectors || coarse == nil || p.Interrupted() {
			return iterate(p, z, iterations)
		}
		return problem.Adopt(p, p.Rank, iterate(coarse, problem.Adopt(coarse, p.Rank, z), iterations))
	}

	p.SetRank(given+1, problem.Point[T]{})
	z := Scaled(p, rng)
	LiftZeros(p, z, rng)
	grow := func(z problem.Point[T], to int) problem.Point[T] {
		old := p.Rank
		z = p.SetRank(to, z)
		seed(p, z, old, rng)
		return z
	}
	for p.Rank < widest {
		z = improve(z, afterGrowing)
		if p.Interrupted() {
			break
		}
		z = grow(z, min(widest, 2*p.Rank-given))
	}
	// The last doubling can miss a small part, behind others that it has only just
	// found. So the least useful components are drawn once more.
	z = improve(z, beforeMerging)
	if !p.Interrupted() {
		z = grow(p.SetRank(merge(p, z, (widest-rank)/mergeRounds), z), widest)
	}
	for rounds := mergeRounds; p.Rank > rank; rounds-- {
		z = improve(z, beforeMerging)
		if p.Interrupted() {
			rounds = 1
		}
		z = p.SetRank(merge(p, z, (p.Rank-rank+rounds-1)/rounds), z)
	}
	return p.SetRank(rank, z)
}

func iterate[T mat.Float](p *problem.Problem[T], z problem.Point[T], iterations int) problem.Point[T] {
	s := solver.NewJMMe(p, z, searchAge)
	for k := 0; k < iterations && !p.Interrupted(); k++ {
		s.Step()
	}
	return s.Iterate()
}
