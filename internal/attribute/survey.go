package attribute

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/dispersion"
	"github.com/go-nmf/nmf/internal/kernel"
)

// A survey is what a cohort shows under one catalogue, or under some of its components.
type survey struct {
	catalogue  [][]float64
	offered    []int
	rows       []surveyed // by member
	dispersion float64
	prices     []float64 // by component: what it must gain to be in a row's set
}

type surveyed struct {
	all     fit       // by every component on offer, without weights; empty for an empty row
	set     []int     // the components that it voted for, or nil if it is no voter
	shares  []float64 // of those
	leaders []int     // those of them that lead it
}

// load gives r the member i, and reports whether that has any counts.
func (c *cohort) load(r *row, s *survey, i int) bool {
	r.load(c.counts(i), s.catalogue)
	return len(r.positive) > 0
}

// measure fits all the components on offer to each member, and estimates the noise around those fits.
func (c *cohort) measure(catalogue [][]float64, offered []int) *survey {
	s := &survey{catalogue: catalogue, offered: offered, rows: make([]surveyed, len(c.members))}
	c.each(len(c.members), measureWork, func(r *row, i int) {
		if c.load(r, s, i) {
			s.rows[i].all = fit{set: offered, amounts: r.solve(offered).amounts}
		}
	})

	var estimate dispersion.Estimate
	for i, r := 0, c.workers[0]; i < c.Rows && c.Context.Err() == nil; i++ {
		if c.load(r, s, i) {
			var cells dispersion.Row
			for j, mean := range r.allMeans(s.rows[i].all) {
				if !math.IsNaN(r.x[j]) {
					cells.Add(r.x[j], mean)
				}
			}
			estimate.Add(&cells, s.rows[i].all.inUse(), 0)
		}
	}
	s.dispersion = estimate.Median()
	return s
}

// vote lets each member choose a set at even prices, and prices each component by its votes.
func (c *cohort) vote(s *survey) {
	s.prices = pricesFor(make([]float64, len(s.catalogue)), s.offered)
	c.each(len(c.members), searchWork*float64(len(s.offered))/float64(len(s.catalogue)), func(r *row, i int) {
		if out := &s.rows[i]; !c.members[i].inPool && c.load(r, s, i) {
			chosen := s.choose(r, out.all, nil)
			out.set, out.shares = chosen.set, sharesOf(chosen.amounts)
			out.leaders = r.leaders(chosen)
		}
	})

	votes := make([]float64, len(s.catalogue))
	for i, m := range c.members {
		for l, k := range s.rows[i].set {
			// A pool votes about as its rows would, if each could tell its largest component.
			votes[k] += max(1, float64(len(m.pooled))*s.rows[i].shares[l])
		}
	}
	s.prices = pricesFor(votes, s.offered)
}

// pricesFor returns −log of each component's share of the votes, counting one more for each. The
// price of one that is not on offer is infinite.
func pricesFor(votes []float64, offered []int) []float64 {
	prices := slices.Repeat([]float64{math.Inf(1)}, len(votes))
	total := kernel.Sum(votes) + float64(len(offered))
	for _, k := range offered {
		prices[k] = math.Log(total / (votes[k] + 1))
	}
	return prices
}

// choose searches for the best set, under the weights that the fit of all the components gives.
// It begins from the given set, or else from the largest of those components.
func (s *survey) choose(r *row, all fit, start []int) fit {
	if start == nil {
		start = []int{all.set[slices.Index(all.amounts, slices.Max(all.amounts))]}
	}
	s.weigh(r, all)
	return r.search(start, s.prices)
}

// weigh gives r the weights that the fit of all the components leads to.
func (s *survey) weigh(r *row, all fit) {
	r.use(s.catalogue, cellWeights(r.x, r.allMeans(all), s.dispersion))
}

// sharesOf returns the amounts over their sum.
func sharesOf(amounts []float64) []float64 {
	shares, total := slices.Clone(amounts), kernel.Sum(amounts)
	for l := range shares {
		if total > 0 {
			shares[l] /= total
		}
	}
	return shares
}
