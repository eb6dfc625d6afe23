package start

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/internal/solver"
	"github.com/go-nmf/nmf/mat"
)

// The schedule of the search, in iterations of JMMe. These were chosen on planted
// blocks and spikes and on five real data sets together.
const (
	afterGrowing = 10
	atWidest     = 48
	afterMerging = 32
	mergeRounds  = 4

	// LeastBudget is the fewest iterations in which the search is worth making.
	LeastBudget = 50
	// MergedAge is how many iterations JMMe should take a merged start to have had,
	// so that it lifts gently.
	MergedAge = 15
)

// Widest returns the highest rank that [Merged] visits on its way to the given one,
// of which so many components are free on both sides.
func Widest(rank, free int) int { return rank + min(max(free*3/2, 8), 28+rank/5) }

// Merged searches for a good basin, in at most budget iterations. From one free
// component it doubles their number, seeding the new ones from what the others
// leave unexplained, up to [Widest]. It then merges pairs until p's rank remains.
//
// Growing finds what is small beside the rest, and merging undoes the choices that
// a fit at the final rank would be stuck with. If p is interrupted, Merged goes
// straight to the final rank, which may leave components of zeros.
//
// The iterations run on p's twin, unless that is nil.
func Merged[T mat.Float](p *problem.Problem[T], twin *problem.Problem[float32], rng *rand.Rand, budget int) problem.Point[T] {
	if p.Interrupted() {
		return Scaled(p, rng)
	}
	rank, given := p.Rank, p.GivenComponents()
	widest := Widest(rank, rank-given)
	planned := afterGrowing*bits.Len(uint(widest-given-1)) + atWidest + (mergeRounds-1)*afterMerging
	improve := func(z problem.Point[T], iterations, age int) problem.Point[T] {
		switch iterations = iterations * min(budget, planned) / planned; {
		case p.Interrupted():
			return z
		case twin == nil:
			return settle(p, z, iterations, age)
		}
		return problem.Adopt(p, p.Rank, settle(twin, problem.Adopt(twin, p.Rank, z), iterations, age))
	}

	p.SetRank(given+1, problem.Point[T]{})
	z := Scaled(p, rng)
	LiftZeros(p, z, rng)
	for p.Rank < widest {
		if z = improve(z, afterGrowing, 0); p.Interrupted() {
			break
		}
		old := p.Rank
		z = p.SetRank(min(widest, 2*old-given), z)
		seed(p, z, old, rng)
	}
	// The last doubling can miss a small part, behind others that it has only just
	// found. So the least useful components are drawn once more.
	if z = improve(z, atWidest/2, 3); !p.Interrupted() {
		z = p.SetRank(merge(p, z, (widest-rank)/mergeRounds), z)
		old := p.Rank
		z = p.SetRank(widest, z)
		seed(p, z, old, rng)
		z = improve(z, atWidest/2, 10)
	}
	for rounds := mergeRounds; p.Rank > rank; rounds-- {
		if p.Interrupted() {
			rounds = 1
		}
		if z = p.SetRank(merge(p, z, (p.Rank-rank+rounds-1)/rounds), z); p.Rank > rank {
			z = improve(z, afterMerging, 10)
		}
	}
	return p.SetRank(rank, z)
}

// settle runs JMMe from z, for so many iterations or until it gains little.
func settle[T mat.Float](p *problem.Problem[T], z problem.Point[T], iterations, age int) problem.Point[T] {
	const window, little = 4, 2e-4
	s, before := solver.NewJMMe(p, z, solver.PaceAt(age)), math.Inf(1)
	for k := 1; k <= iterations && !p.Interrupted(); k++ {
		if s.Step(); k%window == 0 {
			now := p.Record().Latest
			if !(math.Abs(before-now) > little*math.Abs(now)+p.Resolution()) {
				break
			}
			before = now
		}
	}
	return s.Iterate()
}
