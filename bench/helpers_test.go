package bench

import (
	"context"
	"flag"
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

var long = flag.Bool("long", false, "also run the benchmarks that take minutes or gigabytes, or that measure quality")

// needLong skips a benchmark without the flag -long.
func needLong(b *testing.B) {
	if !*long {
		b.Skip("needs -long")
	}
}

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

// reportRates gives the time and the rates of an op, from the time that b.N of them took. An op visits
// so many entries of X or WH, with so many floating-point operations.
func reportRates(b *testing.B, all time.Duration, entries, flops float64) {
	seconds := all.Seconds() / float64(b.N)
	b.ReportMetric(seconds*1e9, "ns/op")
	b.ReportMetric(flops/seconds/1e9, "GFLOP/s")
	b.ReportMetric(entries/seconds/1e6, "Mentries/s")
}

// reportPasses is reportRates for an op that counts as one fused pass, whatever else comes with it.
func reportPasses[T mat.Float](b *testing.B, all time.Duration, x mat.Matrix[T], rank int) {
	entries := storedEntries(x)
	reportRates(b, all, entries, passFlops(entries, rank))
}

func storedEntries[T mat.Float](x mat.Matrix[T]) float64 {
	if sparse, ok := x.(*mat.CSR[T]); ok {
		return float64(sparse.NNZ())
	}
	rows, cols := x.Dims()
	return float64(rows) * float64(cols)
}

// passFlops counts the pass's three products, and not its divisions and logarithms.
func passFlops(entries float64, rank int) float64 { return 6 * entries * float64(rank) }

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
