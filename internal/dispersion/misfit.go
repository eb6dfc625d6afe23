package dispersion

import "math"

// deviance returns twice the log-likelihood that a count x loses under the given mean.
func deviance(x, mean, a float64) float64 {
	half := mean - x
	if a > 0 {
		half = (x + 1/a) * math.Log1p(a*(mean-x)/(1+a*x))
	}
	if x > 0 {
		half += x * math.Log(x/mean)
	}
	return 2 * half
}

// moments are those of a cell's deviance d under noise alone. Only for large means are they the
// 1, 2 and 0 of χ². Poisson's mean is 1.15 at μ = 1.5, and falls to 0 with μ.
type moments struct {
	mean, variance float64
	covariance     float64 // of d with the count, over 1 + a·μ
}

// momentsAt sums over the negative binomial distribution.
func momentsAt(mean, a float64) (m moments) {
	logChance := -mean // of the count x
	if a > 0 {
		logChance = -math.Log1p(a*mean) / a
	}
	const negligible = -30
	for x := 0.0; x <= mean+2 || logChance > negligible; x++ {
		if logChance > negligible || x <= 2 {
			chance, d := math.Exp(logChance), deviance(x, mean, a)
			m.mean += chance * d
			m.variance += chance * d * d
			m.covariance += chance * d * (x - mean) / (1 + a*mean)
		}
		logChance += math.Log((1 + a*x) / (1 + x) * mean / (1 + a*mean))
	}
	m.variance -= m.mean * m.mean
	return m
}

// A Judge tells whether noise of one dispersion accounts for what a fit leaves. Only one goroutine may use it.
type Judge struct {
	a        float64
	surprise float64         // chance should flag about one row in e^surprise
	known    map[int]moments // at the means 2^(k/steps)
}

// NewJudge returns one for so many rows, and a dispersion of at most 1. Chance should make it flag any
// of them only about once in a hundred times.
func NewJudge(a float64, rows int) *Judge {
	return &Judge{a, math.Log(100 * float64(rows)), map[int]moments{}}
}

// moments interpolates between those that it has summed.
func (j *Judge) moments(mean float64) moments {
	const steps = 8                // for each doubling of the mean
	const lowest, highest = -40, 8 // doublings; beyond them the moments are 0, or constant
	position := steps * min(math.Log2(mean), highest)
	if position < steps*lowest {
		return moments{}
	}
	var sum moments
	below := math.Floor(position)
	for k, share := range [2]float64{below + 1 - position, position - below} {
		k += int(below)
		m, ok := j.known[k]
		if !ok {
			m = momentsAt(math.Exp2(float64(k)/steps), j.a)
			j.known[k] = m
		}
		sum = moments{sum.mean + share*m.mean, sum.variance + share*m.variance, sum.covariance + share*m.covariance}
	}
	return sum
}

// Misfit returns a row's deviance over what noise alone would leave after a fit by so many components,
// and whether it is more than chance would give. The counts are NaN where unobserved, and the means positive.
func (j *Judge) Misfit(counts, means []float64, components int) (misfit float64, unexplained bool) {
	var observed, information float64
	var sum moments
	for k, x := range counts {
		if mean := means[k]; !math.IsNaN(x) {
			m := j.moments(mean)
			sum = moments{sum.mean + m.mean, sum.variance + m.variance, sum.covariance + m.covariance}
			observed += deviance(x, mean, j.a)
			information += mean / (1 + j.a*mean)
		}
	}
	// The fit matches the row's total. In a sparse row, that takes away most of the deviance's
	// variance (McCullagh, 1986).
	variance := max(0, sum.variance-sum.covariance*sum.covariance/information)
	expected := max(1, sum.mean-float64(components))

	// This has the form of Bernstein's bound, since a sum of few or rare terms has a long tail.
	limit := expected + math.Sqrt(2*variance*j.surprise) + j.surprise
	return max(0, observed/expected), observed > limit
}
