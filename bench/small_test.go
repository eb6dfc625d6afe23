package bench

import (
	"fmt"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// BenchmarkSmallFit times whole fits of small counts, where setting up weighs most.
func BenchmarkSmallFit(b *testing.B) {
	for _, s := range [][3]int{{2, 2, 2}, {50, 40, 5}} {
		x := dataset.Counts(dataset.Rand(1), s[0], s[1], s[2], 10)
		for _, init := range []klnmf.Init{klnmf.InitDefault, klnmf.InitScaled} {
			b.Run(fmt.Sprintf("problem=%dx%dx%d/init=%v", s[0], s[1], s[2], init), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					fit(b, x, s[2], klnmf.Options{Init: init})
				}
			})
		}
	}
}

// BenchmarkTransformFrame times one dense row of 1,025 at rank 88, as a frame of a piano's spectrogram is.
func BenchmarkTransformFrame(b *testing.B) {
	const frames, bins, notes = 16, 1025, 88
	rng := dataset.Rand(1)
	h := dataset.Uniform(rng, notes, bins)
	for k, v := range h.Data() {
		h.Data()[k] = 100 * v * v * v * v
	}
	model := must(klnmf.NewModel(nil, h, klnmf.ModelOptions{}))
	for _, sounding := range []int{8, notes} {
		x := dataset.Poisson(rng, dataset.Product(dataset.Thin(rng, dataset.Uniform(rng, frames, notes), float64(sounding)/notes), h))
		b.Run(fmt.Sprint("notes=", sounding), func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				must(model.Transform(b.Context(), mat.NewDense(1, bins, x.Row(i%frames))))
			}
		})
	}
}
