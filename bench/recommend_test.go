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
	"github.com/go-nmf/nmf/mat/matio"
)

const listLength = 10

// A ranking task has MovieLens' users as rows, less a random tenth of the ratings, which are to be found.
type rankingTask struct {
	train  *mat.CSR[float64]
	hidden [][]int // films, by user
}

func newRankingTask(b testing.TB) rankingTask {
	byFilm, test := split(b, dataset.MovieLens().Load(b).(*mat.CSR[float64]))
	_, users := byFilm.Dims()
	t := rankingTask{byFilm.Transpose(), make([][]int, users)}
	for _, r := range test {
		t.hidden[r.user] = append(t.hidden[r.user], r.movie)
	}
	return t
}

// score returns the mean recall and NDCG of each user's list: the films with the highest values that
// the user has not rated.
func (t rankingTask) score(values func(user int) []float64) (recall, ndcg float64) {
	users := 0.0
	for user, hidden := range t.hidden {
		if hidden == nil {
			continue
		}
		value := slices.Clone(values(user))
		rated, _ := t.train.Row(user)
		for _, film := range rated {
			value[film] = math.Inf(-1)
		}
		var found, gain, ideal float64
		for place := range listLength {
			film := slices.Index(value, slices.Max(value))
			value[film] = math.Inf(-1)
			discount := 1 / math.Log2(float64(place+2))
			found += count(slices.Contains(hidden, film))
			gain += discount * count(slices.Contains(hidden, film))
			ideal += discount * count(place < len(hidden))
		}
		users++
		recall += found / float64(len(hidden))
		ndcg += gain / ideal
	}
	return recall / users, ndcg / users
}

// popularity counts each film's raters.
func (t rankingTask) popularity(int) []float64 {
	_, films := t.train.Dims()
	raters := make([]float64, films)
	_, rated, _ := t.train.Data()
	for _, film := range rated {
		raters[film]++
	}
	return raters
}

// A neighbour is a film, and its similarity to another.
type neighbour struct {
	film       int
	similarity float64
}

// neighbours returns the most similar films to each, from the nearest. The similarity is the cosine of
// their ratings, with shrink added to its denominator.
func (t rankingTask) neighbours(most int, shrink float64) (lists [][]neighbour) {
	byFilm := t.train.Transpose()
	films, _ := byFilm.Dims()
	lengths := make([]float64, films)
	for film := range films {
		_, stars := byFilm.Row(film)
		for _, v := range stars {
			lengths[film] = math.Hypot(lengths[film], v)
		}
	}
	for film := range films {
		products := make([]float64, films)
		raters, stars := byFilm.Row(film)
		for k, user := range raters {
			others, theirs := t.train.Row(int(user))
			for n, other := range others {
				products[other] += stars[k] * theirs[n]
			}
		}
		var list []neighbour
		for other, product := range products {
			if product > 0 && other != film {
				list = append(list, neighbour{other, product / (lengths[film]*lengths[other] + shrink)})
			}
		}
		slices.SortStableFunc(list, func(a, b neighbour) int { return cmp.Compare(b.similarity, a.similarity) })
		lists = append(lists, slices.Clone(list[:min(most, len(list))]))
	}
	return lists
}

// bestItemKNN returns the scores of item-kNN, with the settings that do best on the hidden films themselves.
func (t rankingTask) bestItemKNN() (recall, ndcg float64) {
	for _, shrink := range []float64{0, 100, 1000} {
		lists := t.neighbours(320, shrink)
		for k := 5; k <= 320; k *= 2 {
			r, n := t.score(func(user int) []float64 {
				values := make([]float64, len(lists))
				rated, stars := t.train.Row(user)
				for at, film := range rated {
					for _, near := range lists[film][:min(k, len(lists[film]))] {
						values[near.film] += stars[at] * near.similarity
					}
				}
				return values
			})
			if n > ndcg {
				recall, ndcg = r, n
			}
		}
	}
	return recall, ndcg
}

func (t rankingTask) scoreFit(b testing.TB, rank int, opts klnmf.Options, shrink bool) (recall, ndcg float64) {
	predict := predictor(b, t.train, rank, opts, shrink)
	_, films := t.train.Dims()
	values := make([]float64, films)
	return t.score(func(user int) []float64 {
		for film := range values {
			values[film] = predict(user, film)
		}
		return values
	})
}

// BenchmarkRanking reports how well each method finds the hidden films, in lists of ten.
func BenchmarkRanking(b *testing.B) {
	needLong(b)
	t := newRankingTask(b)
	run := func(name string, score func(b *testing.B) (recall, ndcg float64)) {
		b.Run(name, func(b *testing.B) {
			recall, ndcg := score(b)
			b.ReportMetric(recall, "recall")
			b.ReportMetric(ndcg, "NDCG")
		})
	}
	run("model=popularity", func(*testing.B) (_, _ float64) { return t.score(t.popularity) })
	run("model=item-kNN", func(*testing.B) (_, _ float64) { return t.bestItemKNN() })
	for _, rank := range []int{10, 20, 50} {
		for _, shrink := range []bool{false, true} {
			run(fmt.Sprintf("model=klnmf/rank=%d/shrink=%v", rank, shrink), func(b *testing.B) (_, _ float64) { return t.scoreFit(b, rank, klnmf.Options{}, shrink) })
		}
	}
	run("model=klnmf/rank=20/missing=absent", func(b *testing.B) (_, _ float64) {
		return t.scoreFit(b, 20, klnmf.Options{Missing: klnmf.MissingAbsent}, true)
	})
}

func TestRecommendationsBeatPopularity(t *testing.T) {
	task := newRankingTask(t)
	_, popular := task.score(task.popularity)
	if _, ndcg := task.scoreFit(t, 20, klnmf.Options{}, false); ndcg < 1.2*popular {
		t.Errorf("an NDCG of %.3f, and popularity has %.3f", ndcg, popular)
	}
}

// playsTask has simulated listeners, whose counts of plays have a heavy tail. The columns name the triplets to read.
func playsTask(b testing.TB, columns ...string) rankingTask {
	read := func(name string, columns ...string) (*mat.CSR[float64], *matio.Table[float64]) {
		table, err := matio.ReadFile[float64]("../testdata/fits/"+name, matio.Options{Triplets: columns, Missing: matio.MissingAbsent}) // which keeps it sparse
		if err != nil {
			b.Fatal(err)
		}
		return table.Matrix.(*mat.CSR[float64]), table
	}
	train, known := read("plays.csv", columns...)
	pairs, heldOut := read("held-out.csv", "user", "artist")
	t := rankingTask{train, make([][]int, len(known.RowLabels))}
	for i, label := range heldOut.RowLabels {
		user := slices.Index(known.RowLabels, label)
		artists, _ := pairs.Row(i)
		for _, j := range artists {
			t.hidden[user] = append(t.hidden[user], slices.Index(known.ColLabels, heldOut.ColLabels[j]))
		}
	}
	return t
}

// BenchmarkPlays reports the mean recall over seeds. Use -benchtime 5x for five.
func BenchmarkPlays(b *testing.B) {
	needLong(b)
	counts, pairs := playsTask(b, "user", "artist", "plays"), playsTask(b, "user", "artist")
	var sums [3]float64
	for seed := uint64(0); b.Loop(); seed++ {
		ofCounts, _ := counts.scoreFit(b, 5, klnmf.Options{Seed: seed}, true)
		ofPairs, _ := pairs.scoreFit(b, 5, klnmf.Options{Seed: seed}, true)
		ofPopularity, _ := pairs.score(pairs.popularity)
		sums = [3]float64{sums[0] + ofCounts, sums[1] + ofPairs, sums[2] + ofPopularity}
	}
	for k, unit := range []string{"recall-counts", "recall-pairs", "recall-popularity"} {
		b.ReportMetric(sums[k]/float64(b.N), unit)
	}
}
