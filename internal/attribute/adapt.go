package attribute

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/kernel"
)

// A real component differs a little from the catalogue's, in the same way in every row. Spare
// components patch that difference, and the lower dispersion then lets in more of them. The leaders
// alone show how large the difference is, and can be adapted until nothing is left to patch.

const (
	// leastShared is the mean cosine between rows' residuals from which the catalogue counts as off.
	// Simulated cohorts have under 0.01, and real ones over 0.15.
	leastShared = 0.05
	// priorCounts is the weight of the catalogue's shape in an adapted one.
	priorCounts = 1000
	adaptSteps  = 60
)

// isOff reports whether the voters differ from their fits in a way that they share. Noise would
// leave their residuals orthogonal, on average. One voter alone cannot show it.
func (c *cohort) isOff(s *survey) bool {
	sum := make([]float64, len(s.catalogue[0])) // of the residuals, each scaled to a length of 1
	var voters, freedom float64
	for i, r := 0, c.workers[0]; i < len(c.members) && c.Context.Err() == nil; i++ {
		set := s.rows[i].set
		if set == nil {
			continue
		}
		c.load(r, s, i)
		s.weigh(r, s.rows[i].all)
		residuals := make([]float64, len(sum))
		cells := -float64(len(set))
		for j, mean := range r.allMeans(r.solve(set)) {
			if !math.IsNaN(r.x[j]) {
				residuals[j] = (r.x[j] - mean) / math.Sqrt(1+mean) / math.Sqrt(1+s.dispersion*mean)
				cells += mean / (1 + mean)
			}
		}
		if length := math.Sqrt(kernel.Dot(residuals, residuals)); length > 0 && cells > 0 {
			voters++
			freedom += cells
			for j, v := range residuals {
				sum[j] += v / length
			}
		}
	}
	pairs := voters * (voters - 1) / 2
	meanCosine := (kernel.Dot(sum, sum) - voters) / 2 / pairs
	standardError := 1 / math.Sqrt(pairs*freedom/voters)
	return pairs > 0 && meanCosine > max(leastShared, 2*standardError)
}

// adapt returns a survey of the whole catalogue, with its leaders adapted to the cohort.
func (c *cohort) adapt(s *survey) *survey {
	led := s
	for range 2 { // as some components lead a row only with the help of patches
		led = c.measure(s.catalogue, led.leaders())
		c.vote(led)
	}
	adapted := c.measure(c.reshape(led), s.offered)
	// The adapted shapes fit better than they are known. So the dispersion that is held includes the
	// misfit of the leaders as the catalogue has them.
	adapted.dispersion = max(s.dispersion, min(led.dispersion, mostNoise))
	c.vote(adapted)
	return adapted
}

// reshape returns the catalogue C, with the components on offer fitted to the members that voted for
// them. It repeats the weighted multiplicative updates of the amounts W, and of the shapes:
//
//	H ← (H ⊙ Wᵀ(c ⊙ X ⊘ μ) + prior·C) ⊘ (Wᵀc + prior),    μ = WH,  c = 1/(1 + a·μ)
//
// Each row of H is then scaled to sum to 1. A zero of C stays zero, so a set explains the same cells.
func (c *cohort) reshape(s *survey) [][]float64 {
	cols := len(s.catalogue[0])
	shapes := slices.Clone(s.catalogue)
	numerators := make([][]float64, len(shapes))   // Wᵀ(c ⊙ X ⊘ μ)
	denominators := make([][]float64, len(shapes)) // Wᵀc
	for _, k := range s.offered {
		shapes[k], numerators[k], denominators[k] = slices.Clone(shapes[k]), make([]float64, cols), make([]float64, cols)
	}
	fits := make([]fit, len(s.rows))
	for i, r := 0, c.workers[0]; i < len(fits) && c.Context.Err() == nil; i++ {
		if set := s.rows[i].set; set != nil && c.load(r, s, i) {
			fits[i] = fit{set: set, amounts: r.solve(set).amounts}
		}
	}

	for range adaptSteps {
		for i, f := range fits {
			if f.set == nil || c.Context.Err() != nil {
				continue
			}
			r := row{x: c.counts(i), catalogue: shapes}
			means := r.allMeans(f)
			weights, ratios := cellWeights(r.x, means, s.dispersion), make([]float64, cols)
			for j, mean := range means {
				if r.x[j] > 0 && mean > leastMean {
					ratios[j] = weights[j] * r.x[j] / mean
				}
			}
			for l, k := range f.set {
				for j := range cols {
					numerators[k][j] += f.amounts[l] * ratios[j]
					denominators[k][j] += f.amounts[l] * weights[j]
				}
				f.amounts[l] *= kernel.Dot(ratios, shapes[k]) / max(leastMean, kernel.Dot(weights, shapes[k]))
			}
		}
		for _, k := range s.offered {
			for j, known := range s.catalogue[k] {
				if known > 0 {
					known += 0.01 / float64(cols) // so that a cell near zero can grow
					shapes[k][j] = (shapes[k][j]*numerators[k][j] + priorCounts*known) / (denominators[k][j] + priorCounts)
				}
			}
			shapes[k] = sharesOf(shapes[k])
			clear(numerators[k])
			clear(denominators[k])
		}
	}
	return shapes
}
