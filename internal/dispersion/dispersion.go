// Package dispersion is about counts whose variance is μ + a·μ², and so more than Poisson's.
// It estimates a, weighs rows and columns for it, and draws such counts.
package dispersion

import (
	"math"
	"slices"
)

// A Row is a row of counts beside its fitted means.
type Row struct {
	X, Means []float64
	// Zeros may be left out of those lists. These are the sums of their means, and of the squares.
	ZeroMeans, ZeroSquares float64
	// Freedom is the number of observed cells, less that of the components in use.
	Freedom float64
}

// pearson returns Σ (x − μ)²/(μ + a·μ²), which is near Freedom at the true a.
func (r Row) pearson(a float64) (sum float64) {
	for k, mean := range r.Means {
		if mean > 0 {
			sum += (r.X[k] - mean) / mean * (r.X[k] - mean) / (1 + a*mean)
		}
	}
	if r.ZeroMeans > 0 { // as if they all had the mean that is typical of their mass
		sum += r.ZeroMeans / (1 + a*r.ZeroSquares/r.ZeroMeans)
	}
	return sum
}

const (
	// Most is the largest dispersion that is estimated, or accepted.
	Most = 1e3
	// least is the smallest that rounding can tell from 0.
	least = 1e-15
)

// Own returns the row's dispersion, and by how many standard deviations it exceeds Poisson's.
func (r Row) Own() (a, excess float64) {
	excess = (r.pearson(0) - r.Freedom) / math.Sqrt(2*r.Freedom)
	if !(excess > 0) {
		return 0, excess
	}
	low, high := least, Most
	for high > 1.001*low {
		if middle := math.Sqrt(low * high); r.pearson(middle) > r.Freedom {
			low = middle
		} else {
			high = middle
		}
	}
	return low, excess
}

// An Estimate gathers the dispersions of rows.
type Estimate struct{ own, excess []float64 }

// Add takes what [Row.Own] returned.
func (e *Estimate) Add(a, excess float64) {
	e.own, e.excess = append(e.own, a), append(e.excess, excess)
}

// Median returns the median over the rows, so that those which the model fits badly do not
// decide. It is 0 unless chance could hardly give it.
func (e *Estimate) Median() float64 {
	const deviations, ofMedian = 3, 1.25 // the standard error of a median over that of a mean
	rows := len(e.own)
	slices.Sort(e.own)
	slices.Sort(e.excess)
	if rows == 0 || e.excess[(rows-1)/2] < deviations*ofMedian/math.Sqrt(float64(rows)) {
		return 0
	}
	return e.own[(rows-1)/2]
}

// Deviance returns twice the log-likelihood that a count x loses under the given mean.
func Deviance(x, mean, a float64) float64 {
	half := mean - x
	if a > 0 {
		half = (x + 1/a) * math.Log1p(a*(mean-x)/(1+a*x))
	}
	if x > 0 {
		half += x * math.Log(x/mean)
	}
	return 2 * half
}

// Middle95 sorts the draws, and returns the bounds that a further one falls between 95 times in 100.
func Middle95(draws []float64) (lower, upper float64) {
	slices.Sort(draws)
	count := float64(len(draws))
	quantile := func(p float64) float64 {
		whole, part := math.Modf(max(0, min(count-1, p*(count+1)-1)))
		return draws[int(whole)]*(1-part) + draws[min(int(whole)+1, len(draws)-1)]*part
	}
	return quantile(0.025), quantile(0.975)
}
