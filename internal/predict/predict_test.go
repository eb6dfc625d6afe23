package predict

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/mat"
)

// The columns' values differ by less than float32's rounding of a sum, so the screen must let near misses through.
func TestBestIsASort(t *testing.T) {
	const cols, rank, k = 3000, 40, 5
	rng := dataset.Rand(1)
	w, ht := mat.ConvertDense[float32](dataset.Uniform(rng, 1, rank)).Data(), mat.NewDense[float32](cols, rank, nil)
	for n := range ht.Data() {
		ht.Data()[n] = float32(1 + 3e-7*rng.Float64())
	}
	var all []Candidate
	for j := range cols {
		all = append(all, Candidate{j, kernel.Dot(w, ht.Row(j))})
	}
	slices.SortStableFunc(all, func(a, b Candidate) int { return cmp.Compare(b.Value, a.Value) })
	has := []int32{int32(max(all[0].Index, all[1].Index)), int32(min(all[0].Index, all[1].Index))}
	if got, want := Best(w, ht, k, has), all[2:2+k]; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestScorerIsTheWeightedDivergence(t *testing.T) {
	ht, weights, w := mat.NewDense(3, 1, []float64{1, 2, 4}), []float64{1, 0.5, 3}, []float64{2}
	stored := 0.5 * (6*math.Log(6.0/4) - 6 + 4)
	for absent, want := range map[bool]float64{true: stored, false: 2 + stored + 3*8} {
		if got := ScoreRow(NewScorer(ht, weights, absent), ht, []int32{1}, []float64{6}, w).Divergence(0); math.Abs(got-want) > 1e-12 {
			t.Errorf("absent %v: got %v, want %v", absent, got, want)
		}
	}
}
