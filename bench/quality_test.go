package bench

import (
	"fmt"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
)

// BenchmarkStart fits each real data set to convergence, with a new seed each
// time, and reports the means. Use -benchtime 10x for ten seeds.
func BenchmarkStart(b *testing.B) {
	needLong(b)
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

// BenchmarkChooseRank tries ranks 1 to 12 on MovieLens.
func BenchmarkChooseRank(b *testing.B) {
	needLong(b)
	x := dataset.MovieLens().Load(b)
	for b.Loop() {
		choice, err := klnmf.ChooseRank(b.Context(), x, []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}, klnmf.Options{})
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(float64(choice.Rank), "rank")
	}
}

// BenchmarkConsensus makes 100 resamples of pcawg at rank 10.
func BenchmarkConsensus(b *testing.B) {
	needLong(b)
	x := dataset.AllReal()[3].Load(b)
	for b.Loop() {
		if _, err := klnmf.FitConsensus(b.Context(), x, 10, klnmf.ConsensusOptions{Runs: 100, Resample: true}); err != nil {
			b.Fatal(err)
		}
	}
}
