package bench

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/mat"
)

// BenchmarkPass runs the fused pass: both numerators and the divergence. Its rates
// count the three products only, not the divisions and logarithms.
func BenchmarkPass(b *testing.B) {
	needLong(b)
	eachWorkload(b, func(b *testing.B, w dataset.Workload) {
		benchmarkPass(b, w.X, w.Rank)
		benchmarkPass(b, dataset.As[float32](w.X), w.Rank)
	})
}

func benchmarkPass[T mat.Float](b *testing.B, x mat.Matrix[T], rank int) {
	rows, cols := x.Dims()
	w, ht := uniform[T](rows, rank), uniform[T](cols, rank)
	eachKernel(b, func(b *testing.B, set *kernel.Set[T]) {
		workers := team.New(0)
		defer workers.Close()
		p := newPass(x, rank, set, workers)
		z, numerators := factor.Pair[T]{padded(set, w), padded(set, ht)}, pass.Numerators[T]{padded(set, w).Data, padded(set, ht).Data}
		b.ResetTimer()
		for range b.N {
			p.Divergence(z, numerators)
		}
		b.StopTimer()
		reportPasses(b, b.Elapsed(), x, rank)
		if peak := peakFlops(set, workers); peak > 0 && p.Dense() {
			b.ReportMetric(peak/1e9, "peak-GFLOP/s")
			b.ReportMetric(100*passFlops(storedEntries(x), rank)*float64(b.N)/b.Elapsed().Seconds()/peak, "%peak")
		}
	})
	b.Run(fmt.Sprintf("type=%T/kernel=plain", T(0)), func(b *testing.B) {
		s, t := w.Clone(), ht.Clone()
		for range b.N {
			plainPass(x, w.Data(), ht.Data(), s.Data(), t.Data(), rank)
		}
		reportPasses(b, b.Elapsed(), x, rank)
	})
}

func newPass[T mat.Float](x mat.Matrix[T], rank int, set *kernel.Set[T], workers *team.Team) *pass.Pass[T] {
	p := pass.New[T, T](pass.NewData(x, pass.Spec{Largest: 1}, workers), set, workers)
	p.SetRank(rank, func(side factor.Side) []T { return factor.New(set, p.Dims[side], rank).Data })
	return p
}

func padded[T mat.Float](set *kernel.Set[T], m *mat.Dense[T]) *factor.Factor[T] {
	rows, rank := m.Dims()
	f := factor.New(set, rows, rank)
	for i := range rows {
		copy(f.Row(i), m.Row(i))
	}
	f.Measure()
	return f
}

// plainPass is the same work in plain loops, on one thread.
func plainPass[T mat.Float](x mat.Matrix[T], w, ht, s, t []T, rank int) (sum float64) {
	clear(s)
	clear(t)
	for i := range len(w) / rank {
		cols, values := entry.Row(x, i)
		for k, v := range values {
			j := entry.Column(cols, k)
			var y T
			for l := range rank {
				y += w[i*rank+l] * ht[j*rank+l]
			}
			ratio := v / y
			for l := range rank {
				s[i*rank+l] += ratio * ht[j*rank+l]
				t[j*rank+l] += ratio * w[i*rank+l]
			}
			sum += float64(v) * math.Log(float64(ratio))
		}
	}
	return sum
}

type spinner[T mat.Float] struct {
	set   *kernel.Set[T]
	flops []float64
}

func (s spinner[T]) Do(task, _ int) { s.flops[task] = s.set.Spin(20_000) }

// peakFlops returns the median rate at which the workers do bare multiply-adds.
func peakFlops[T mat.Float](set *kernel.Set[T], workers *team.Team) float64 {
	s, rates := spinner[T]{set, make([]float64, 400*workers.Size())}, make([]float64, 9)
	for k := range rates {
		began := time.Now()
		workers.Run(len(s.flops), s)
		rates[k] = s.flops[0] * float64(len(s.flops)) / time.Since(began).Seconds()
	}
	slices.Sort(rates)
	return rates[len(rates)/2]
}
