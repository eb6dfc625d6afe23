package dispersion

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/mat"
)

// shape returns uneven means with the given average.
func shape(rng *rand.Rand, cols int, average float64) []float64 {
	means := make([]float64, cols)
	for j := range means {
		means[j] = 4 * average * math.Pow(rng.Float64(), 3)
	}
	return means
}

// drawAndFit returns counts around the means, and the best multiple of the means to fit them.
func drawAndFit(rng *rand.Rand, means []float64, a float64) (x, fitted []float64) {
	for _, mean := range means {
		x = append(x, Draw(rng, mean, a))
	}
	scale := kernel.Sum(x) / kernel.Sum(means)
	for _, mean := range means {
		fitted = append(fitted, scale*mean)
	}
	return x, fitted
}

var layouts = []struct {
	rows, cols int
	average    float64
}{{200, 96, 50}, {1000, 8, 50}, {100, 1000, 1.5}, {400, 1000, 0.2}}

func TestEstimateIsCalibrated(t *testing.T) {
	rng := dataset.Rand(1)
	for _, layout := range layouts {
		for _, a := range []float64{0, 0.3} {
			means := append(shape(rng, layout.cols, layout.average), make([]float64, 100)...) // with empty columns
			var e Estimate
			for range layout.rows {
				var r Row
				x, fitted := drawAndFit(rng, means, a)
				for j := range x {
					r.Add(x[j], fitted[j])
				}
				e.Add(&r, 1, 0)
			}
			if got := e.Median(); math.Abs(got-a) > 0.15*a {
				t.Errorf("%+v: got %v, want %v", layout, got, a)
			}
		}
	}
}

// Most of the zeros of so wide a matrix enter through two sums.
func TestOfFitOnWideSparseCounts(t *testing.T) {
	const rows, cols = 300, 3000
	rng := dataset.Rand(2)
	h := shape(rng, cols, 0.1)
	for j := range 200 {
		h[j] *= 20
	}
	for _, a := range []float64{0, 0.3} {
		x, w := mat.NewDense[float64](rows, cols, nil), mat.NewDense[float64](rows, 1, nil)
		for i := range rows {
			counts, _ := drawAndFit(rng, h, a)
			copy(x.Row(i), counts)
			w.Set(i, 0, kernel.Sum(counts))
		}
		ht := mat.NewDense(cols, 1, x.ColSums()) // the closed form at rank 1
		for j, total := 0, kernel.Sum(w.Data()); j < cols; j++ {
			ht.Data()[j] /= total
		}
		if got := OfFit(dataset.Sparse(x), false, w, ht); math.Abs(got-a) > 0.1*a {
			t.Errorf("got %v, want %v", got, a)
		}
	}
}

func TestMomentsAreThoseOfDraws(t *testing.T) {
	const draws = 40_000
	rng := dataset.Rand(3)
	for _, c := range [][2]float64{{0.05, 0}, {1.5, 0}, {7, 0.1}, {5000, 0.1}} {
		var sum, squares float64
		for range draws {
			d := deviance(Draw(rng, c[0], c[1]), c[0], c[1])
			sum, squares = sum+d, squares+d*d
		}
		mean := sum / draws
		variance := squares/draws - mean*mean
		if got := NewJudge(c[1], 1).moments(c[0]); math.Abs(got.mean/mean-1) > 0.03 || math.Abs(got.variance/variance-1) > 0.08 {
			t.Errorf("at %v: got %+v, and the draws have %v and %v", c, got, mean, variance)
		}
	}
}

// Noise alone gives a misfit of 1. A row that is half another shape is flagged, however sparse.
func TestMisfitIsCalibrated(t *testing.T) {
	const rows, a = 100, 0.02
	rng, judge := dataset.Rand(4), NewJudge(a, rows)
	for _, layout := range layouts {
		known := shape(rng, layout.cols, layout.average)
		mixed := shape(rng, layout.cols, layout.average/2)
		for j := range mixed {
			mixed[j] += known[j] / 2
		}
		mean := 0.0
		for range rows {
			x, fitted := drawAndFit(rng, known, a)
			misfit, unexplained := judge.Misfit(x, fitted, 1)
			mean += misfit / rows
			x, _ = drawAndFit(rng, mixed, a)
			if _, flagged := judge.Misfit(x, fitted, 1); unexplained || !flagged {
				t.Fatalf("%+v: noise is flagged: %v; a missing shape is: %v", layout, unexplained, flagged)
			}
		}
		if math.Abs(mean-1) > 0.2/math.Log(float64(layout.cols)) {
			t.Errorf("%+v: a mean misfit of %v", layout, mean)
		}
	}
}

func TestWeightsKeepTheSumsOfTheInformation(t *testing.T) {
	const a = 0.1
	x := dataset.Counts(dataset.Rand(5), 30, 20, 3, 50)
	u, v := Weights(x, a)
	gap := x.Clone()
	for i := range u {
		for j := range v {
			count := x.At(i, j)
			gap.Set(i, j, u[i]*count*v[j]-count/(1+a*count))
		}
	}
	for k, sum := range append(gap.RowSums(), gap.ColSums()...) {
		if math.Abs(sum) > 1e-6 {
			t.Errorf("line %d is off by %v", k, sum)
		}
	}
}

// Given its total, a sparse row's deviance hardly varies. So a few counts where they do not belong must show.
func TestMisfitOfASparseRowIsSharp(t *testing.T) {
	x, means := make([]float64, 5000), slices.Repeat([]float64{0.02}, 5000)
	for j := range 100 {
		x[j] = 1
	}
	for _, strays := range []int{0, 5} {
		for j := range strays {
			means[j] = 1e-6
		}
		if _, flagged := NewJudge(0, 1).Misfit(x, means, 1); flagged != (strays > 0) {
			t.Errorf("with %d strays, flagged is %v", strays, flagged)
		}
	}
}

// With four rows, a quarter of each cell's freedom goes into H.
func TestOfFitAllowsForTheFreedomOfH(t *testing.T) {
	const rows, cols, a = 4, 900, 0.01
	rng := dataset.Rand(6)
	x := mat.NewDense[float64](rows, cols, nil)
	for k := range x.Data() {
		x.Data()[k] = Draw(rng, 500, a)
	}
	w, ht := mat.NewDense(rows, 1, x.RowSums()), mat.NewDense(cols, 1, x.ColSums())
	for j, total := 0, kernel.Sum(x.Data()); j < cols; j++ {
		ht.Data()[j] /= total
	}
	if got := OfFit(x, false, w, ht); math.Abs(got-a) > 0.12*a {
		t.Errorf("got %v, want %v", got, a)
	}
}
