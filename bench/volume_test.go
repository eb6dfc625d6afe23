package bench

import (
	"math"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// A mixture is data whose true components are known.
type mixture func(t testing.TB, seed uint64) (x mat.Matrix[float64], truth *mat.Dense[float64])

func samson(t testing.TB, _ uint64) (mat.Matrix[float64], *mat.Dense[float64]) {
	return dataset.Samson().Load(t), dataset.Real{Path: "samson_truth.csv"}.Load(t).(*mat.Dense[float64])
}

// planted returns Poisson counts of rank 4, of whose factors the given shares are positive. A baseline
// under every component makes them overlap more.
func planted(densityW, densityH, baseline float64) mixture {
	return func(_ testing.TB, seed uint64) (mat.Matrix[float64], *mat.Dense[float64]) {
		rng := dataset.Rand(seed)
		w, h := dataset.Thin(rng, dataset.Uniform(rng, 400, 4), densityW), dataset.Thin(rng, dataset.Uniform(rng, 4, 100), densityH)
		for k, v := range h.Data() {
			h.Data()[k] = 100 * (baseline + v)
		}
		return dataset.Poisson(rng, dataset.Product(w, h)), h
	}
}

// meanAngle returns that between each true component and the nearest found one, in degrees.
func meanAngle(found, truth *mat.Dense[float64]) (degrees float64) {
	rank, _ := truth.Dims()
	for k := range rank {
		var cosines []float64
		for l := range rank {
			cosines = append(cosines, align.Cosine(found.Row(l), truth.Row(k)))
		}
		degrees += math.Acos(min(1, slices.Max(cosines))) * 180 / math.Pi / float64(rank)
	}
	return degrees
}

// unmix returns the angles of a plain fit and of one with the chosen weight, and the rise in the divergence.
func unmix(t testing.TB, data mixture, seed uint64) (plain, least, cost float64) {
	x, truth := data(t, seed)
	rank, _ := truth.Dims()
	choice, err := klnmf.ChooseMinVolume(t.Context(), x, rank, klnmf.Options{Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	plain = meanAngle(fit(t, x, rank, klnmf.Options{Seed: seed}).H, truth)
	least = meanAngle(fit(t, x, rank, klnmf.Options{Seed: seed, PenaltyH: choice.MinVolume}).H, truth)
	return plain, least, choice.Divergence/choice.Plain - 1
}

// BenchmarkMinVolume reports means over seeds. Use -benchtime 5x for five.
func BenchmarkMinVolume(b *testing.B) {
	needLong(b)
	for _, c := range []struct {
		name string
		data mixture
	}{
		{"samson", samson}, {"overlapping", planted(0.5, 1, 0.3)}, {"dense-H", planted(0.5, 1, 0)},
		{"both-sparse", planted(0.5, 0.5, 0)}, {"dense-W", planted(1, 0.5, 0)}, {"both-dense", planted(1, 1, 0)},
	} {
		b.Run(c.name, func(b *testing.B) {
			var sums [3]float64
			for seed := uint64(0); b.Loop(); seed++ {
				plain, least, cost := unmix(b, c.data, seed)
				sums = [3]float64{sums[0] + plain, sums[1] + least, sums[2] + 100*cost}
			}
			for k, unit := range []string{"degrees-plain", "degrees", "%cost"} {
				b.ReportMetric(sums[k]/float64(b.N), unit)
			}
		})
	}
}

func TestMinVolumeUnmixesSamson(t *testing.T) {
	if plain, least, cost := unmix(t, samson, 0); least > 3 {
		t.Errorf("from %.1f° to %.1f°, at a cost of %v", plain, least, cost)
	}
}
