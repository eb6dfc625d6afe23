// Package dispersion is about counts whose variance is μ + a·μ², and so more than Poisson's.
// It estimates the dispersion a, weighs rows and columns for it, judges a fit by it, and draws such counts.
//
// Given the means μ of a first fit, it finds in some of the rows the a at which
//
//	Σ ((x − μ)² − x − a·μ²) / ((1 + μ)·(1 + a·μ))
//
// is what the fit alone would leave. It takes their median, or 0 if Poisson noise could give that.
// A count x says only as much as a Poisson count of x/(1 + a·x) does. So the weights are those under
// which X has the same row and column sums as such numbers.
package dispersion

import (
	"math"
	"slices"
)

const (
	// Most is the largest dispersion that is estimated, or accepted.
	Most = 1e3
	// least is the smallest that rounding can tell from 0.
	least = 1e-15
)

// A Row is the observed cells of a row of counts, beside their fitted means. The zero value is empty.
type Row struct {
	x, means               []float64
	zeroMeans, zeroSquares float64 // Σμ and Σμ² over the zeros that are not listed
}

// Add takes one cell.
func (r *Row) Add(x, mean float64) {
	const small = 0.05 // below which a zero's part in the estimate is close to a multiple of μ²
	if x == 0 && mean < small {
		r.AddZeros(mean, mean*mean)
	} else if mean > 0 {
		r.x, r.means = append(r.x, x), append(r.means, mean)
	}
}

// AddZeros takes zeros with small means, by the sum of those and of their squares.
func (r *Row) AddZeros(means, squares float64) {
	r.zeroMeans += means
	r.zeroSquares += squares
}

// each visits the cells. The unlisted zeros come as many cells with the mean that is typical of their mass.
func (r *Row) each(visit func(cells, x, mean float64)) {
	for k, mean := range r.means {
		visit(1, r.x[k], mean)
	}
	if typical := r.zeroSquares / r.zeroMeans; typical > 1e-100 && r.zeroMeans > 0 {
		visit(r.zeroMeans/typical, 0, typical)
	}
}

// surplus returns
//
//	Σ ((x − μ)² − x − a·μ²) / ((1 + μ)·(1 + a·μ))
//
// Each term has the mean 0 at the true a and μ. For large means it is Pearson's statistic less its
// degree of freedom. A cell counts as only μ/(1 + μ) of one, so that cells which are nearly always zero
// say nothing, as they should.
func (r *Row) surplus(a float64) (sum float64) {
	r.each(func(cells, x, mean float64) {
		residual := (x - mean) / (1 + mean)
		sum += cells * (residual*(x-mean) - x/(1+mean) - a*mean*(mean/(1+mean))) / (1 + a*mean)
	})
	return sum
}

// An Estimate finds the dispersion of rows that share one. It takes the median of their own
// estimates, so that rows which the model fits badly do not decide. The zero value is ready for use.
type Estimate struct {
	own, excess []float64 // by group: its dispersion, and its standard deviations above Poisson's

	// Rows with few counts say too little alone, so they are gathered into a group.
	group       Row
	spent       float64 // what fitting the means has taken off the group's surplus
	information float64 // half the variance of the surplus under Poisson's noise
	counts      float64 // Σμ²/(1 + μ): roughly, those that share a cell with another
}

// Add takes a row that was fitted by so many components. If those were fitted too, leverage is the
// share of each cell's freedom that went into them.
func (e *Estimate) Add(r *Row, components int, leverage float64) {
	var freedom, squares, mass, weightedMass float64
	r.each(func(cells, _, mean float64) {
		weight := mean / (1 + mean)
		freedom += cells * weight
		squares += cells * weight * weight
		mass += cells * mean
		weightedMass += cells * mean * weight
	})
	spent := float64(components) * weightedMass / mass // a component's freedom comes from where the counts are
	spent += leverage * (freedom - spent)
	if !(spent < freedom) || leverage >= 1 {
		return
	}
	e.group.x, e.group.means = append(e.group.x, r.x...), append(e.group.means, r.means...)
	e.group.AddZeros(r.zeroMeans, r.zeroSquares)
	e.spent += spent
	e.information += squares * (1 - spent/freedom)
	e.counts += weightedMass

	const enough = 20 // for a group's estimate to be about as often too high as too low
	if e.counts >= enough {
		e.closeGroup()
	}
}

// closeGroup finds the a at which the group has no surplus.
func (e *Estimate) closeGroup() {
	own, excess := 0.0, (e.group.surplus(0)+e.spent)/math.Sqrt(2*e.information)
	if excess > 0 {
		const skew = 2.0 / 3 // by which the median of χ² lies below its mean
		own = least
		for high := Most; high > 1.001*own; {
			if middle := math.Sqrt(own * high); e.group.surplus(middle)+e.spent+skew > 0 {
				own = middle
			} else {
				high = middle
			}
		}
	}
	*e = Estimate{own: append(e.own, own), excess: append(e.excess, excess)}
}

// Median returns the estimate. It is 0 unless Poisson's noise could hardly give it.
func (e *Estimate) Median() float64 {
	const deviations, ofMedian = 3, 1.25 // the standard error of a median over that of a mean
	if len(e.own) == 0 && e.information > 0 {
		e.closeGroup()
	}
	groups := len(e.own)
	slices.Sort(e.own)
	slices.Sort(e.excess)
	if groups == 0 || e.excess[(groups-1)/2] < deviations*ofMedian/math.Sqrt(float64(groups)) {
		return 0
	}
	return e.own[(groups-1)/2]
}
