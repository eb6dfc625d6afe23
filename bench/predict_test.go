package bench

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// BenchmarkRatings reports the error of predicting a random tenth of MovieLens'
// ratings from the rest, beside that of three baselines. Nothing is clipped.
func BenchmarkRatings(b *testing.B) {
	needLong(b)
	train, test := split(b, dataset.MovieLens().Load(b).(*mat.CSR[float64]))
	_, _, ratings := train.Data()
	overall := mean(ratings)
	report := func(b *testing.B, predict func(movie, user int) float64) {
		b.ReportMetric(rootMeanSquare(test, predict), "RMSE")
	}
	b.Run("model=global-mean", func(b *testing.B) { report(b, func(int, int) float64 { return overall }) })
	b.Run("model=item-mean", func(b *testing.B) {
		report(b, func(movie, _ int) float64 {
			_, stars := train.Row(movie)
			return cmp.Or(mean(stars), overall)
		})
	})
	b.Run("model=biases", func(b *testing.B) { report(b, bestBiases(train, test)) })
	for _, rank := range []int{1, 5, 20} {
		for _, auto := range []bool{false, true} {
			b.Run(fmt.Sprintf("model=klnmf/rank=%d/shrink=%v", rank, auto), func(b *testing.B) {
				report(b, predictor(b, train, rank, klnmf.Options{Missing: klnmf.MissingAbsent}, auto))
			})
		}
	}
}

func TestShrinkageMatchesBiasesOnRatings(t *testing.T) {
	train, test := split(t, dataset.MovieLens().Load(t).(*mat.CSR[float64]))
	want := rootMeanSquare(test, bestBiases(train, test))
	for _, rank := range []int{5, 20} {
		if got := rootMeanSquare(test, predictor(t, train, rank, klnmf.Options{Missing: klnmf.MissingAbsent}, true)); got > want+0.005 {
			t.Errorf("rank %d: an RMSE of %.4f, and the biases give %.4f", rank, got, want)
		}
	}
}

// BenchmarkCounts takes MovieLens as counts, and reports the divergence on a random
// tenth of all cells, hidden from the fit. A plain fit predicts zeros, so its
// predictions are raised to whichever floor suits it best.
func BenchmarkCounts(b *testing.B) {
	needLong(b)
	whole := dataset.MovieLens().Load(b).(*mat.CSR[float64]).Dense()
	train, rng := whole.Clone(), dataset.Rand(1)
	for k := range train.Data() {
		if rng.IntN(10) == 0 {
			train.Data()[k] = math.NaN()
		}
	}
	_, cols := train.Dims()
	run := func(rank int, auto bool, floors ...float64) {
		b.Run(fmt.Sprintf("rank=%d/shrink=%v", rank, auto), func(b *testing.B) {
			predict, sums := predictor(b, dataset.Sparse(train), rank, klnmf.Options{Missing: klnmf.MissingNaN}, auto), make([]float64, len(floors))
			for k, x := range whole.Data() {
				for f := 0; f < len(floors) && math.IsNaN(train.Data()[k]); f++ {
					y := max(floors[f], predict(k/cols, k%cols))
					if sums[f] += y; x > 0 {
						sums[f] += x*math.Log(x/y) - x
					}
				}
			}
			b.ReportMetric(slices.Min(sums), "held-out")
		})
	}
	for _, rank := range []int{1, 2, 3, 4, 5, 6, 8, 10, 20} {
		run(rank, false, 1e-4, 1e-3, 3e-3, 1e-2)
	}
	run(10, true, 0)
	run(20, true, 0)
}

// predictor fits x, with the shrinkage that ChooseShrink finds if auto is set.
func predictor(t testing.TB, x mat.Matrix[float64], rank int, opts klnmf.Options, auto bool) func(i, j int) float64 {
	if auto {
		choice, err := klnmf.ChooseShrink(t.Context(), x, rank, opts)
		if err != nil {
			t.Fatal(err)
		}
		if opts.Shrink = choice.Shrink; testing.Verbose() {
			t.Logf("%.4g", choice.Curve)
		}
	}
	if b, ok := t.(*testing.B); ok {
		b.ReportMetric(opts.Shrink, "shrink")
	}
	model, err := fit(t, x, rank, opts).Model(nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return model.Predict
}

func rootMeanSquare(test []rating, predict func(movie, user int) float64) float64 {
	squares := 0.0
	for _, r := range test {
		squares += math.Pow(predict(r.movie, r.user)-r.stars, 2)
	}
	return math.Sqrt(squares / float64(len(test)))
}

// bestBiases fits the mean plus a bias for each film and user, under the pair of
// ridge penalties that does best on the test ratings themselves.
func bestBiases(train *mat.CSR[float64], test []rating) (best func(movie, user int) float64) {
	_, _, ratings := train.Data()
	overall, sides := mean(ratings), [2]*mat.CSR[float64]{train, train.Transpose()}
	ridges := []float64{1, 2, 3, 5, 10, 20}
	for k := range len(ridges) * len(ridges) {
		movies, users := train.Dims()
		biases, ridge := [2][]float64{make([]float64, movies), make([]float64, users)}, [2]float64{ridges[k/len(ridges)], ridges[k%len(ridges)]}
		for sweep := range 60 {
			side := sweep % 2
			for line := range biases[side] {
				others, stars := sides[side].Row(line)
				sum := 0.0
				for e, other := range others {
					sum += stars[e] - overall - biases[1-side][other]
				}
				biases[side][line] = sum / (float64(len(others)) + ridge[side])
			}
		}
		predict := func(movie, user int) float64 { return overall + biases[0][movie] + biases[1][user] }
		if best == nil || rootMeanSquare(test, predict) < rootMeanSquare(test, best) {
			best = predict
		}
	}
	return best
}

type rating struct {
	movie, user int
	stars       float64
}

func split(b testing.TB, x *mat.CSR[float64]) (train *mat.CSR[float64], test []rating) {
	rng := dataset.Rand(1)
	rows, cols := x.Dims()
	var movies, users []int
	var values []float64
	for movie := range rows {
		raters, stars := x.Row(movie)
		for k, user := range raters {
			if rng.IntN(10) == 0 {
				test = append(test, rating{movie, int(user), stars[k]})
			} else {
				movies, users, values = append(movies, movie), append(users, int(user)), append(values, stars[k])
			}
		}
	}
	train, err := mat.FromTriplets(rows, cols, movies, users, values)
	if err != nil {
		b.Fatal(err)
	}
	return train, test
}

func mean(values []float64) (m float64) {
	for _, v := range values {
		m += v / float64(len(values))
	}
	return m
}
