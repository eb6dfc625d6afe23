package bench

import (
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// fullFit returns the mean divergence of three fits from the scaled start.
func fullFit(b *testing.B, x mat.Matrix[float64], rank int) (mean float64) {
	for seed := range uint64(3) {
		mean += fit(b, x, rank, klnmf.Options{Init: klnmf.InitScaled, Seed: seed}).Divergence / 3
	}
	return mean
}

// BenchmarkLearner reports how far above a full fit a Learner is after 1, 2 and 5 passes, with a
// new seed each time. Its batches have 256 rows.
func BenchmarkLearner(b *testing.B) {
	needLong(b)
	for _, d := range dataset.Texts() {
		load := sync.OnceValues(func() (*mat.CSR[float64], float64) {
			x := d.Load(b)
			return x.(*mat.CSR[float64]), fullFit(b, x, d.Rank)
		})
		for _, order := range []string{"shuffled", "sorted"} {
			b.Run(fmt.Sprintf("problem=%s/order=%s", d.Name, order), func(b *testing.B) {
				if !dataset.Available() {
					b.Skipf("%s is not set", dataset.FolderVariable)
				}
				x, full := load()
				rows, cols := x.Dims()
				var above [6]float64
				for seed := uint64(0); b.Loop(); seed++ {
					l, rng := must(klnmf.NewLearner[float64](cols, d.Rank, klnmf.LearnerOptions{Seed: seed})), dataset.Rand(seed)
					for pass := 1; pass <= 5; pass++ {
						next := rng.Perm(rows)
						if order == "sorted" {
							slices.Sort(next)
						}
						must(0, dataset.Teach(b.Context(), l, x, next, 256))
						b.StopTimer()
						model := must(l.Model(nil))
						above[pass] += dataset.Divergence(x, must(model.Transform(b.Context(), x)), model.H())/full - 1
						b.StartTimer()
					}
				}
				for _, pass := range []int{1, 2, 5} {
					b.ReportMetric(100*above[pass]/float64(b.N), fmt.Sprint("%above-", pass))
				}
			})
		}
	}
}

// topicRows makes an endless stream of word counts. Each row mixes two of 20 topics, which
// favour words of their own.
type topicRows struct {
	state  uint64
	rowPtr []int
	cols   []int32
	values []float64
}

const streamCols, streamRank, perRow = 30_000, 20, 500

// next returns a batch that lasts until the next call.
func (s *topicRows) next(rows int) *mat.CSR[float64] {
	draw := func(n uint64) int32 { // far cheaper than what it feeds
		s.state = s.state*6364136223846793005 + 1442695040888963407
		return int32(s.state >> 32 * n >> 32)
	}
	const gap = streamCols / perRow
	s.rowPtr, s.cols, s.values = append(s.rowPtr[:0], 0), s.cols[:0], s.values[:0]
	for range rows {
		topics := [2]int32{draw(streamRank), draw(streamRank)}
		for k := range int32(perRow) {
			s.cols = append(s.cols, k*gap+(topics[draw(2)]*(gap/streamRank)+draw(2*gap/streamRank))%gap)
			s.values = append(s.values, float64(1+draw(3)))
		}
		s.rowPtr = append(s.rowPtr, len(s.cols))
	}
	return must(mat.NewCSR(rows, streamCols, s.rowPtr, s.cols, s.values))
}

// BenchmarkStream passes 100 million generated nonzeros through a Learner.
// The rate leaves out the time to generate them.
func BenchmarkStream(b *testing.B) {
	needLong(b)
	const batch = 2000
	nonzeros := int(100e6)
	for b.Loop() {
		var learning time.Duration
		peak := peakMemory(func() {
			l, stream := must(klnmf.NewLearner[float64](streamCols, streamRank, klnmf.LearnerOptions{})), new(topicRows)
			for range nonzeros / (batch * perRow) {
				x, began := stream.next(batch), time.Now()
				must(0, l.Learn(b.Context(), x))
				learning += time.Since(began)
			}
		})
		b.ReportMetric(float64(nonzeros)/1e6/learning.Seconds(), "Mnonzeros/s")
		b.ReportMetric(peak/1e6, "MB-peak")
	}
}
