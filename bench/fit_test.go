package bench

import (
	"fmt"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/go-nmf/nmf/bench/internal/median"
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// BenchmarkIteration times one iteration of each solver, within a running fit.
func BenchmarkIteration(b *testing.B) {
	needLong(b)
	for solver := range klnmf.AGD + 1 {
		b.Run("solver="+solver.String(), func(b *testing.B) {
			eachWorkload(b, func(b *testing.B, w dataset.Workload) {
				benchmarkIteration(b, w.X, w.Rank, solver)
				benchmarkIteration(b, dataset.As[float32](w.X), w.Rank, solver)
			})
		})
	}
}

func benchmarkIteration[T mat.Float](b *testing.B, x mat.Matrix[T], rank int, solver klnmf.Solver) {
	for _, set := range kernel.Available[T]() {
		precision := precisionOf[T](solver)
		if set.Name == "go" { // which never changes precision
			precision = fmt.Sprintf("%T", T(0))
		}
		b.Run(fmt.Sprintf("type=%s/kernel=%s", precision, set.Name), func(b *testing.B) {
			iterate(b, x, rank, klnmf.Options{Solver: solver, Kernel: set.Name})
		})
	}
}

// precisionOf names that of the iterations that are timed. JMMe begins a float64 fit in float32.
func precisionOf[T mat.Float](solver klnmf.Solver) string {
	if solver == klnmf.JMMe && kernel.Named[T]("").Name != "go" {
		return kernel.ByPrecision[T]("float32", "mixed")
	}
	return fmt.Sprintf("%T", T(0))
}

// iterate reports the time of one iteration. Iterations differ as a fit goes on, so it times the same
// twenty of b.N equal fits, and leaves out their setup and their first few.
func iterate[T mat.Float](b *testing.B, x mat.Matrix[T], rank int, opts klnmf.Options) {
	const warmUp, timed = 10, 20
	opts.Init = klnmf.InitScaled
	opts.MaxIter, opts.Stop = warmUp+timed+1, klnmf.StopNever // the last one differs
	var began, spent time.Duration
	opts.Progress = func(p klnmf.Progress) {
		switch p.Iteration {
		case warmUp:
			began = p.Elapsed
		case warmUp + timed:
			spent += p.Elapsed - began
		}
	}
	for range b.N {
		fit(b, x, rank, opts)
	}
	reportPasses(b, spent/timed, x, rank)
}

// BenchmarkScale times an iteration at rank 20 as the matrix gains rows, and
// reports all that the fit allocates.
func BenchmarkScale(b *testing.B) {
	needLong(b)
	sizes := [][3]int{{10_000, 5_000, 1e6}, {30_000, 5_000, 3e6}, {100_000, 5_000, 10e6}, {200_000, 36_000, 100e6}}
	for _, s := range sizes {
		x := sync.OnceValue(func() mat.Matrix[float64] { return dataset.Ratings(dataset.Rand(1), s[0], s[1], s[2]) })
		b.Run(fmt.Sprintf("problem=%dx%dx20/nonzeros=%d", s[0], s[1], s[2]), func(b *testing.B) {
			var before, after runtime.MemStats
			x()
			runtime.GC()
			runtime.ReadMemStats(&before)
			b.ResetTimer()
			iterate(b, x(), 20, klnmf.Options{})
			runtime.ReadMemStats(&after)
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/1e6/float64(b.N), "MB/fit")
		})
	}
}

// BenchmarkCrowded makes eight fits, so many at a time, as a server would. It reports their time
// over that of the same fits with one thread each, in the median.
func BenchmarkCrowded(b *testing.B) {
	needLong(b)
	eachWorkload(b, func(b *testing.B, w dataset.Workload) {
		for _, together := range []int{2, 8} {
			seconds := func(threads int) float64 {
				began, opts := time.Now(), klnmf.Options{Init: klnmf.InitScaled, MaxIter: 100, Stop: klnmf.StopNever, Threads: threads}
				var group sync.WaitGroup
				for range together {
					group.Add(1)
					go func() {
						defer group.Done()
						for range 8 / together {
							if _, err := klnmf.Fit(b.Context(), w.X, w.Rank, opts); err != nil {
								b.Error(err)
							}
						}
					}()
				}
				group.Wait()
				return time.Since(began).Seconds()
			}
			b.Run(fmt.Sprint("together=", together), func(b *testing.B) {
				var ratios []float64
				for range b.N {
					ratios = append(ratios, seconds(0)/seconds(1))
				}
				b.ReportMetric(median.Of(ratios), "x-one-thread")
			})
		}
	})
}

// BenchmarkTransform times one sparse row at rank 20, taken in turn from rows
// like those the model was fitted to.
func BenchmarkTransform(b *testing.B) {
	for _, s := range [][2]int{{1_000, 10}, {1_000, 100}, {100_000, 10}, {100_000, 100}} {
		b.Run(fmt.Sprintf("cols=%d/nonzeros=%d", s[0], s[1]), func(b *testing.B) {
			const rows = 5000
			x := dataset.Ratings(dataset.Rand(1), rows, s[0], rows*s[1])
			model, err := fit(b, x, 20, klnmf.Options{MaxIter: 30}).Model(nil, nil)
			if err != nil {
				b.Fatal(err)
			}
			single := make([]*mat.CSR[float64], rows)
			for i := range single {
				cols, values := entry.Row(x, i)
				if single[i], err = mat.NewCSR(1, s[0], []int{0, len(cols)}, cols, values); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				if _, err := model.Transform(b.Context(), single[i%rows]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
