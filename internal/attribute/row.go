package attribute

import (
	"context"
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/dispersion"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/rowfit"
)

// A row is one row of counts, and the means to fit any set of components to it. Only one
// goroutine may use it.
type row struct {
	ctx   context.Context
	bases map[int]*rowfit.Basis // by the size of a set
	judge *dispersion.Judge

	x        []float64 // by column, NaN if unobserved
	positive []int     // the columns where x is

	catalogue [][]float64 // each component sums to 1 or 0
	weights   []float64   // by column
	totals    []float64   // by component: its weighted sum over the observed columns
}

// A fit is the best amounts of a set of components.
type fit struct {
	set     []int // in increasing order
	amounts []float64
	means   []float64 // at the positive columns
	loss    float64   // the weighted divergence
}

// load takes the counts, and the catalogue to fit them with, without weights.
func (r *row) load(x []float64, catalogue [][]float64) {
	r.x, r.positive = x, r.positive[:0]
	for j, v := range x {
		if v > 0 {
			r.positive = append(r.positive, j)
		}
	}
	r.use(catalogue, nil)
}

// use sets the catalogue and the cells' weights. Those may be nil, for 1 in every observed cell.
func (r *row) use(catalogue [][]float64, weights []float64) {
	if weights == nil {
		weights = cellWeights(r.x, r.x, 0)
	}
	r.catalogue, r.weights, r.totals = catalogue, weights, r.totals[:0]
	for _, component := range catalogue {
		r.totals = append(r.totals, kernel.Dot(weights, component))
	}
}

// cellWeights returns 1/(1 + a·μ) for each observed cell of x, and 0 for the others.
func cellWeights(x, means []float64, a float64) []float64 {
	weights := make([]float64, len(x))
	for j, v := range x {
		if !math.IsNaN(v) {
			weights[j] = 1 / (1 + a*means[j])
		}
	}
	return weights
}

// leastMean stands in for 0 where a set leaves a count unexplained, which makes its loss huge but finite.
const leastMean = 1e-200

func (r *row) solve(set []int) fit {
	basis := r.bases[len(set)]
	if basis == nil {
		basis = rowfit.NewDraft(len(r.x), slices.Repeat([]float64{1}, len(set)), 0, 0, nil)
		r.bases[len(set)] = basis
	}
	f := fit{set: set, amounts: make([]float64, len(set)), means: make([]float64, len(r.positive))}
	for l, k := range set {
		f.amounts[l] = r.totals[k] // borrowed for the totals
	}
	basis.SetTotals(f.amounts, false)
	solver := basis.Borrow()
	defer solver.Release()
	solver.Begin(false)
	for _, j := range r.positive {
		column, reached := basis.Column(j), false
		for l, k := range set {
			column[l] = r.catalogue[k][j]
			reached = reached || column[l] > 0
		}
		if reached {
			solver.Take(j, r.weights[j]*r.x[j])
		}
	}
	copy(f.amounts, solver.Solve(r.ctx))

	for l, k := range set {
		f.loss += f.amounts[l] * r.totals[k]
	}
	for n, j := range r.positive {
		for l, v := range basis.Column(j) {
			f.means[n] += f.amounts[l] * v
		}
		f.means[n] = max(f.means[n], leastMean)
		f.loss += r.weights[j] * r.x[j] * (math.Log(r.x[j]/f.means[n]) - 1)
	}
	return f
}

// favours reports whether a little of component k would lower the loss of f.
func (r *row) favours(f fit, k int) bool {
	const rounding = 1e-6 // which the gradient of a component's twin is within
	gain := 0.0
	for n, j := range r.positive {
		gain += r.weights[j] * r.x[j] / f.means[n] * r.catalogue[k][j]
	}
	return gain > r.totals[k]*(1+rounding) && !slices.Contains(f.set, k)
}

// allMeans returns those of f in every column.
func (r *row) allMeans(f fit) []float64 {
	means := make([]float64, len(r.x))
	for l, k := range f.set {
		if amount := f.amounts[l]; amount > 0 {
			for j, v := range r.catalogue[k] {
				means[j] += amount * v
			}
		}
	}
	return means
}

// observed returns the values in the row's observed columns.
func (r *row) observed(values []float64) (kept []float64) {
	for j, v := range r.x {
		if !math.IsNaN(v) {
			kept = append(kept, values[j])
		}
	}
	return kept
}

// inUse returns the number of components that have a positive amount.
func (f fit) inUse() (n int) {
	for _, amount := range f.amounts {
		if amount > 0 {
			n++
		}
	}
	return n
}
