package bench

import (
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// BenchmarkSample fits a random sample of the rows, with 100 nonzeros for each entry of H, and then
// transforms them all. It reports how far that ends above a fit of them all, with a new seed each time.
func BenchmarkSample(b *testing.B) {
	needLong(b)
	run := func(name string, rank int, load func(*testing.B) *mat.CSR[float64]) {
		b.Run("problem="+name, func(b *testing.B) {
			x := load(b)
			rows, cols := x.Dims()
			share := 100 * float64(rank*cols) / float64(x.NNZ())
			above := 0.0
			for seed := uint64(0); b.Loop(); seed++ {
				sample := dataset.Rows(x, dataset.Rand(seed).Perm(rows)[:int(share*float64(rows))])
				model := must(fit(b, sample, rank, klnmf.Options{Seed: seed}).Model(nil, nil))
				divergence := dataset.Divergence(x, must(model.Transform(b.Context(), x)), model.H())
				above += divergence/fit(b, x, rank, klnmf.Options{Seed: seed}).Divergence - 1
			}
			b.ReportMetric(100*share, "%sampled")
			b.ReportMetric(100*above/float64(b.N), "%above")
		})
	}
	run("planted", 10, func(*testing.B) *mat.CSR[float64] {
		rng := dataset.Rand(1)
		w, h := dataset.Parts(rng, 100_000, 300, 10, 0.15, 1)
		x := dataset.Product(w, h)
		for k := range x.Data() {
			x.Data()[k] /= 15
		}
		return dataset.Sparse(dataset.Poisson(rng, x))
	})
	run("cbcl", 10, func(b *testing.B) *mat.CSR[float64] {
		return dataset.Sparse(dataset.AllReal()[2].Load(b).(*mat.Dense[float64]).Transpose())
	})
	run("samson", 3, func(b *testing.B) *mat.CSR[float64] {
		return dataset.Sparse(dataset.Samson().Load(b).(*mat.Dense[float64]))
	})
}
