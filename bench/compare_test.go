package bench

import (
	"errors"
	"fmt"
	"sync"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/fused"
)

var explain = sync.OnceFunc(func() {
	fmt.Println("An op is one iteration, one pass, or one product WH. See docs/performance.md for the rates, and add -long for the other benchmarks.")
	if !dataset.Available() {
		fmt.Printf("%s is not set, so a seeded stand-in of the same shape and skew replaces MovieLens.\n", dataset.FolderVariable)
	}
})

// BenchmarkThroughput compares the solvers, the fused pass and GEMM on the paper's three problems,
// through the public API.
func BenchmarkThroughput(b *testing.B) {
	explain()
	eachWorkload(b, func(b *testing.B, w dataset.Workload) {
		for solver := range klnmf.AGD + 1 {
			b.Run(fmt.Sprintf("op=%v/type=%s", solver, precisionOf[float64](solver)), func(b *testing.B) {
				iterate(b, w.X, w.Rank, klnmf.Options{Solver: solver})
			})
		}
		compareKernels(b, w.X, w.Rank)
		compareKernels(b, dataset.As[float32](w.X), w.Rank)
	})
}

func compareKernels[T mat.Float](b *testing.B, x mat.Matrix[T], rank int) {
	rows, cols := x.Dims()
	w, h := uniform[T](rows, rank), uniform[T](rank, cols)
	b.Run(fmt.Sprintf("op=fused/type=%T", T(0)), func(b *testing.B) {
		pass := must(fused.New(x, rank, 0))
		defer pass.Close()
		pass.SetFactors(w, h)
		b.ResetTimer()
		for range b.N {
			must(pass.Run())
		}
		b.StopTimer()
		reportPasses(b, b.Elapsed(), x, rank)
	})
	b.Run(fmt.Sprintf("op=fused-by-sides/type=%T", T(0)), func(b *testing.B) { // the passes of one multiplicative update
		pass := must(fused.New(x, rank, 0))
		defer pass.Close()
		pass.SetFactors(w, h)
		b.ResetTimer()
		for range b.N {
			must(0, errors.Join(pass.RunW(), pass.RunH()))
		}
		b.StopTimer()
		reportPasses(b, b.Elapsed(), x, rank)
	})
	b.Run(fmt.Sprintf("op=gemm/type=%T", T(0)), func(b *testing.B) {
		product := mat.NewDense[T](rows, cols, nil)
		mat.Gemm(false, false, 1, w, h, 0, product) // so that its pages are not fresh
		b.ResetTimer()
		for range b.N {
			mat.Gemm(false, false, 1, w, h, 0, product)
		}
		entries := float64(rows) * float64(cols)
		reportRates(b, b.Elapsed(), entries, 2*entries*float64(rank))
	})
}
