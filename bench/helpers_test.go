package bench

import (
	"context"
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"testing"
	"time"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// Benchmarks that are compared across -cpu values count to b.N, because b.Loop
// measures the first of those values before GOMAXPROCS is set to it.

var loadWorkloads = sync.OnceValues(dataset.Workloads)

func eachWorkload(b *testing.B, body func(*testing.B, dataset.Workload)) {
	workloads, err := loadWorkloads()
	if err != nil {
		b.Fatal(err)
	}
	for _, w := range workloads {
		b.Run("problem="+w.Name, func(b *testing.B) { body(b, w) })
	}
}

func eachKernel[T mat.Float](b *testing.B, body func(*testing.B, *kernel.Set[T])) {
	for _, set := range kernel.Available[T]() {
		b.Run(fmt.Sprintf("type=%T/kernel=%s", T(0), set.Name), func(b *testing.B) {
			b.ReportAllocs()
			body(b, set)
		})
	}
}

func fit[T mat.Float](b testing.TB, x mat.Matrix[T], rank int, opts klnmf.Options) *klnmf.Result[T] {
	res, err := klnmf.Fit(context.Background(), x, rank, opts)
	if err != nil {
		b.Fatal(err)
	}
	return res
}

func perSecond(b *testing.B, perOp float64) float64 {
	return perOp * float64(b.N) / b.Elapsed().Seconds()
}

// reportRate reports the rate of b.N fused passes, whatever else came with them.
func reportRate[T mat.Float](b *testing.B, x mat.Matrix[T], rank int) {
	if sparse, ok := x.(*mat.CSR[T]); ok {
		b.ReportMetric(perSecond(b, float64(sparse.NNZ())), "nonzeros/s")
		return
	}
	b.ReportMetric(perSecond(b, passFlops(x, rank))/1e9, "GFLOP/s")
}

func passFlops[T mat.Float](x mat.Matrix[T], rank int) float64 {
	rows, cols := x.Dims()
	return 6 * float64(rows) * float64(cols) * float64(rank)
}

func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

// peakMemory returns the most that the process grows by during work, garbage included.
func peakMemory(work func()) (bytes float64) {
	held := func() float64 {
		samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
		metrics.Read(samples)
		return float64(samples[0].Value.Uint64() - samples[1].Value.Uint64())
	}
	debug.FreeOSMemory()
	before, done := held(), make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	for ticks := time.Tick(5 * time.Millisecond); ; {
		select {
		case <-ticks:
			bytes = max(bytes, held()-before)
		case <-done:
			return max(bytes, held()-before)
		}
	}
}
