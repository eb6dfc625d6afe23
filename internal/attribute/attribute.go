// Package attribute finds which known components are present in each row of counts.
//
// Counts are taken to have the variance μ + a·μ² around their means μ. A row's set is the components
// that it has, of the K on offer.
//
//  1. Measure the noise. Fit all K to each row, and estimate a around those fits. Give each cell the
//     weight 1/(1 + a·μ).
//  2. Vote. Each row finds the set with the least weighted divergence plus log K for each component,
//     by a local search. If n_k rows chose component k, its price becomes −log((n_k + 1)/Σ(n + 1)).
//  3. Test the catalogue. It is off if the mean cosine between the residuals of two rows is above
//     0.05, and above twice its standard error.
//  4. Adapt it, if it is off. Repeat 1 and 2 twice with the leaders alone, and fit their shapes to the
//     cohort. Then vote again, among the adapted leaders and all the rest, with a held at the leaders' own.
//  5. Choose each row's set at the cohort's prices.
//  6. Fit that set without weights, and with the catalogue's own shapes.
//
// Rows with few counts are summed into pools, which vote for them. A row with missing values cannot be
// summed, and votes for itself. A row of shares is scaled until it varies as counts would, up to a total
// of a million. A row's misfit is judged with an adapted shape only if that has a cosine of 0.99 with the
// catalogue's. An interval comes from drawing the row around its fit, and choosing the set again.
package attribute

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/internal/dispersion"
	"github.com/go-nmf/nmf/internal/team"
)

// A Task is the counts, the catalogue and the means to work on them.
type Task struct {
	Context   context.Context
	Rows      int
	Counts    func(i int) []float64 // a new list, with NaN where the row is unobserved
	Catalogue [][]float64           // each component sums to 1 or 0
	Draws     int                   // resamples of each row, for intervals
	Seed      uint64
	Team      *team.Team
	Progress  func(done float64) // or nil
}

// A Result is what was found in the cohort.
type Result struct {
	Rows       []Row
	Dispersion float64
	Adapted    bool  // the components were chosen with shapes adapted to the cohort
	Weak       []int // the components that are present, and lead no row
}

// A Row is what was found in one row. Its lists are by component.
type Row struct {
	Amounts              []float64
	Cosine, Misfit       float64
	Unexplained          bool
	NotCounts            bool      // it is not whole numbers, so its noise is unknown
	Lower, Upper, Chosen []float64 // if there were draws

	leaders []int
}

// Run returns the result, which is incomplete if the context ends.
func (t *Task) Run() Result {
	c := newCohort(t)
	s := c.measure(t.Catalogue, c.everyComponent()) // 1.
	c.vote(s)                                       // 2.
	isOff := c.isOff(s)                             // 3.
	if isOff {
		s = c.adapt(s) // 4.
	}

	res := Result{Rows: make([]Row, t.Rows), Dispersion: s.dispersion, Adapted: isOff}
	for _, r := range c.workers {
		r.judge = dispersion.NewJudge(min(s.dispersion, mostNoise), t.Rows)
	}
	allowed := allowedShapes(t.Catalogue, s.catalogue)
	c.finish(func(r *row, i int) {
		out := &res.Rows[i]
		out.Cosine = 1 // zeros explain an empty row exactly
		if c.load(r, s, i) {
			chosen := s.choose(r, s.rows[i].all, s.rows[i].set) // 5.
			out.NotCounts = c.members[i].scale > 0
			scale := cmp.Or(c.members[i].scale, 1)
			t.conclude(r, chosen.set, allowed, scale, out) // 6.
			t.resample(r, i, s, chosen.set, scale, out)
		}
	})
	res.Weak = c.weak(s, res.Rows)
	return res
}

const (
	// mostNoise is the largest dispersion that a misfit is put down to: a large count is then off
	// by a third. A missing component that most rows have inflates the estimate, and would excuse itself.
	mostNoise = 0.1
	// leastCosine stands in for the test of the misfit where a row's noise is unknown.
	leastCosine = 0.9
)

// allowedShapes returns those that a row is judged by: the adapted ones, unless they have strayed. A shape
// that has may stand for a component which the catalogue lacks.
func allowedShapes(catalogue, adapted [][]float64) [][]float64 {
	const leastCosine = 0.99
	allowed := slices.Clone(catalogue)
	for k, shape := range adapted {
		if align.Cosine(shape, catalogue[k]) >= leastCosine {
			allowed[k] = shape
		}
	}
	return allowed
}

// conclude fits the set with the catalogue's own shapes, and judges its fit with the allowed ones.
// The row has been multiplied by scale.
func (t *Task) conclude(r *row, set []int, allowed [][]float64, scale float64, out *Row) {
	weights := r.weights
	r.use(t.Catalogue, nil)
	plain := r.solve(set)
	out.Amounts, out.leaders = t.spread(plain, scale), r.leaders(plain)
	fitted := r.allMeans(plain)
	out.Cosine = align.Cosine(r.observed(r.x), r.observed(fitted))

	r.use(allowed, weights)
	fitted = r.allMeans(r.solve(set))
	for j := range fitted {
		fitted[j] = max(fitted[j], leastMean)
	}
	out.Misfit, out.Unexplained = r.judge.Misfit(r.x, fitted, len(set))
	if out.NotCounts {
		out.Unexplained = out.Cosine < leastCosine
	}
}

// spread returns the amounts of f by component, divided by scale, with zeros for the rest.
func (t *Task) spread(f fit, scale float64) []float64 {
	amounts := make([]float64, len(t.Catalogue))
	for l, k := range f.set {
		amounts[k] = f.amounts[l] / scale
	}
	return amounts
}

// resample draws row i again around the fit of its set, and chooses again each time.
func (t *Task) resample(r *row, i int, s *survey, set []int, scale float64, out *Row) {
	if t.Draws == 0 {
		return
	}
	r.use(s.catalogue, nil)
	means, x := r.allMeans(r.solve(set)), slices.Clone(r.x)
	rng := rand.New(rand.NewPCG(t.Seed, uint64(i)))
	draws := make([][]float64, len(t.Catalogue))
	for n := 0; n < t.Draws && t.Context.Err() == nil; n++ {
		for j, mean := range means {
			if !math.IsNaN(x[j]) {
				x[j] = dispersion.Draw(rng, mean, s.dispersion)
			}
		}
		r.load(x, s.catalogue)
		chosen := s.choose(r, r.solve(s.offered), set)
		r.use(t.Catalogue, nil)
		for k, amount := range t.spread(r.solve(chosen.set), scale) {
			draws[k] = append(draws[k], amount)
		}
	}
	for k := 0; k < len(draws) && t.Context.Err() == nil; k++ {
		lower, upper := dispersion.Middle95(draws[k])
		zeros, _ := slices.BinarySearch(draws[k], math.SmallestNonzeroFloat64)
		out.Lower = append(out.Lower, min(lower, out.Amounts[k]))
		out.Upper = append(out.Upper, max(upper, out.Amounts[k]))
		out.Chosen = append(out.Chosen, float64(t.Draws-zeros)/float64(t.Draws))
	}
}
