package bench

import (
	"fmt"
	"math"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// BenchmarkStart fits each real data set to convergence, with a new seed each
// time, and reports the means. Use -benchtime 10x for ten seeds.
func BenchmarkStart(b *testing.B) {
	for _, d := range dataset.AllReal() {
		for _, start := range []klnmf.Init{klnmf.InitMerged, klnmf.InitScaled, klnmf.InitNNDSVDa} {
			b.Run(fmt.Sprintf("problem=%s/init=%v", d.Name, start), func(b *testing.B) {
				x := d.Load(b)
				var objective, iterations float64
				for seed := uint64(0); b.Loop(); seed++ {
					res := fit(b, x, d.Rank, klnmf.Options{Init: start, Seed: seed})
					objective, iterations = objective+res.Objective, iterations+float64(res.Iterations)
				}
				b.ReportMetric(objective/float64(b.N), "objective")
				b.ReportMetric(iterations/float64(b.N), "iterations")
			})
		}
	}
}

// BenchmarkRatings reports the error of predicting a random tenth of MovieLens'
// ratings from the rest, beside that of two baselines.
func BenchmarkRatings(b *testing.B) {
	train, test := split(b, dataset.MovieLens().Load(b).(*mat.CSR[float64]))
	_, _, ratings := train.Data()
	overall := mean(ratings)
	// Every method gives the overall mean for a movie that it has not seen.
	report := func(b *testing.B, predict func(movie, user int) float64) {
		squares := 0.0
		for _, r := range test {
			guess := overall
			if seen, _ := train.Row(r.movie); len(seen) > 0 {
				guess = min(5, max(0.5, predict(r.movie, r.user)))
			}
			squares += (guess - r.stars) * (guess - r.stars)
		}
		b.ReportMetric(math.Sqrt(squares/float64(len(test))), "RMSE")
	}
	b.Run("model=global-mean", func(b *testing.B) { report(b, func(int, int) float64 { return overall }) })
	b.Run("model=item-mean", func(b *testing.B) {
		report(b, func(movie, _ int) float64 {
			_, stars := train.Row(movie)
			return mean(stars)
		})
	})
	for _, rank := range []int{1, 5, 20} {
		for _, l2 := range []float64{0, 0.3, 1, 3} {
			b.Run(fmt.Sprintf("model=klnmf/rank=%d/l2=%g", rank, l2), func(b *testing.B) {
				var res *klnmf.Result[float64]
				for b.Loop() {
					res = fit(b, train, rank, klnmf.Options{Missing: klnmf.MissingAbsent, L2W: l2, L2H: l2})
				}
				model, err := res.Model(nil, nil)
				if err != nil {
					b.Fatal(err)
				}
				report(b, model.Predict)
			})
		}
	}
}

type rating struct {
	movie, user int
	stars       float64
}

func split(b *testing.B, x *mat.CSR[float64]) (train *mat.CSR[float64], test []rating) {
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

// BenchmarkChooseRank tries ranks 1 to 12 on MovieLens.
func BenchmarkChooseRank(b *testing.B) {
	x := dataset.MovieLens().Load(b)
	for b.Loop() {
		choice, err := klnmf.ChooseRank(b.Context(), x, []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}, klnmf.Options{})
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(float64(choice.Rank), "rank")
	}
}
