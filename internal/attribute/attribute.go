// Package attribute finds which known components are present in each row of counts.
// docs/attribution.md has the method, whose steps are numbered here too.
package attribute

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/go-nmf/nmf/internal/dispersion"
	"github.com/go-nmf/nmf/internal/kernel"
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
	Progress  func(done, total int) // or nil
}

// A Row is what was found in one row. Its lists are by component.
type Row struct {
	Amounts              []float64
	Cosine, Misfit       float64
	Unexplained          bool
	Lower, Upper, Chosen []float64 // if there were draws

	all         fit // of the whole catalogue, by plain KL
	set         []int
	own, excess float64 // its dispersion
	informative bool    // whether it has one
}

// Run returns the rows and the dispersion, which are incomplete if the context ends.
func (t *Task) Run() (rows []Row, a float64) {
	rows = make([]Row, t.Rows)
	work := newStages(t, rows)

	work.each(1, func(r *row, _ int, out *Row) { // 1.
		out.all = r.solve(t.everyComponent())
		fitted := dispersion.Row{Freedom: r.freedom(out.all)}
		for j, mean := range r.allMeans(out.all) {
			if !math.IsNaN(r.x[j]) {
				fitted.X, fitted.Means = append(fitted.X, r.x[j]), append(fitted.Means, mean)
			}
		}
		out.own, out.excess = fitted.Own()
		out.informative, out.all.means = fitted.Freedom > 0, nil
	})
	var estimate dispersion.Estimate
	for _, found := range rows {
		if found.informative {
			estimate.Add(found.own, found.excess)
		}
	}
	a = estimate.Median()

	even := pricesFor(len(t.Catalogue), nil)
	work.each(searchCost, func(r *row, _ int, out *Row) { // 2.
		r.weigh(r.allMeans(out.all), a)
		out.set = r.search([]int{slices.Index(out.all.amounts, slices.Max(out.all.amounts))}, even).set
	})

	prices := pricesFor(len(t.Catalogue), rows)
	work.each(searchCost*(1+t.Draws), func(r *row, i int, out *Row) { // 3 and 4.
		weighted, plain := r.choose(out.all, out.set, prices, a)
		out.Amounts = t.spread(plain)
		out.Cosine = cosine(r.x, r.allMeans(plain))
		out.judge(r, weighted, a)
		if t.Draws > 0 {
			t.resample(r, i, out, plain, prices, a)
		}
	})
	return rows, a
}

// searchCost is about how much longer a search takes than a fit of the whole catalogue.
const searchCost = 10

func (t *Task) everyComponent() (set []int) {
	for k := range t.Catalogue {
		set = append(set, k)
	}
	return set
}

// spread returns the amounts of f by component, with zeros for the rest.
func (t *Task) spread(f fit) []float64 {
	amounts := make([]float64, len(t.Catalogue))
	for l, k := range f.set {
		amounts[k] = f.amounts[l]
	}
	return amounts
}

// pricesFor returns −log of how often the rows chose each component, counting one more of each.
func pricesFor(components int, rows []Row) []float64 {
	prices, total := slices.Repeat([]float64{1}, components), float64(components)
	for _, r := range rows {
		for _, k := range r.set {
			prices[k], total = prices[k]+1, total+1
		}
	}
	for k, count := range prices {
		prices[k] = math.Log(total / count)
	}
	return prices
}

// choose searches under the weights that the whole catalogue's fit gives. It returns the set
// that it finds, fitted with those weights and without.
func (r *row) choose(all fit, start []int, prices []float64, a float64) (weighted, plain fit) {
	r.weigh(r.allMeans(all), a)
	weighted = r.search(start, prices)
	r.weigh(nil, 0)
	return weighted, r.solve(weighted.set)
}

const (
	// mostNoise is the largest dispersion that a misfit is put down to: a large count is then off
	// by a third. A missing component that most rows have inflates the estimate, and would excuse itself.
	mostNoise = 0.1
	// deviations is how far above chance a misfit must lie, for a warning among thousands of rows.
	deviations = 5
)

func (out *Row) judge(r *row, f fit, a float64) {
	freedom := max(1, r.freedom(f))
	for j, mean := range r.allMeans(f) {
		if !math.IsNaN(r.x[j]) {
			out.Misfit += dispersion.Deviance(r.x[j], max(mean, leastMean), min(a, mostNoise)) / freedom
		}
	}
	out.Misfit = max(0, out.Misfit)
	out.Unexplained = out.Misfit > 1+deviations*math.Sqrt(2/freedom)
}

// resample draws the row again around its fit, and chooses again each time.
func (t *Task) resample(r *row, i int, out *Row, f fit, prices []float64, a float64) {
	rng, means, x := rand.New(rand.NewPCG(t.Seed, uint64(i))), r.allMeans(f), slices.Clone(r.x)
	draws := make([][]float64, len(prices))
	for n := 0; n < t.Draws && t.Context.Err() == nil; n++ {
		for j, mean := range means {
			if !math.IsNaN(x[j]) {
				x[j] = dispersion.Draw(rng, mean, a)
			}
		}
		r.load(x)
		_, plain := r.choose(r.solve(t.everyComponent()), f.set, prices, a)
		for k, amount := range t.spread(plain) {
			draws[k] = append(draws[k], amount)
		}
	}
	for k := 0; k < len(draws) && t.Context.Err() == nil; k++ {
		lower, upper := dispersion.Middle95(draws[k])
		zeros, _ := slices.BinarySearch(draws[k], math.SmallestNonzeroFloat64)
		out.Lower, out.Upper = append(out.Lower, min(lower, out.Amounts[k])), append(out.Upper, max(upper, out.Amounts[k]))
		out.Chosen = append(out.Chosen, float64(t.Draws-zeros)/float64(t.Draws))
	}
}

// cosine leaves out the cells where x is NaN. Both lists have a positive entry elsewhere.
func cosine(x, y []float64) float64 {
	var xs, ys []float64
	scale := slices.Max(y)
	for j, v := range x {
		if !math.IsNaN(v) {
			xs, ys = append(xs, v/scale), append(ys, y[j]/scale)
		}
	}
	return min(1, kernel.Dot(xs, ys)/math.Sqrt(kernel.Dot(xs, xs)*kernel.Dot(ys, ys)))
}
