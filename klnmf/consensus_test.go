package klnmf_test

import (
	"cmp"
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/internal/testing/reference"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// plantedCounts has five components, and returns their H with rows that sum to 1.
func plantedCounts(seed uint64) (x, h *dense) {
	rng := dataset.Rand(seed)
	w, h := dataset.Parts(rng, 80, 40, 5, 0.25, 0.5)
	shares := build(5, 40, func(l, j int) float64 {
		return h.At(l, j) / (reference.Matrix{h.Row(l)}).Sum(func(_, k int) float64 { return h.At(l, k) })
	})
	return dataset.Poisson(rng, dataset.Product(w, h)), shares
}

func consensus(t *testing.T, x mat.Matrix[float64], rank int, opts klnmf.ConsensusOptions) *klnmf.Consensus[float64] {
	t.Helper()
	c, err := klnmf.FitConsensus(t.Context(), x, rank, opts)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestStabilityFindsPlantedRank(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	for seed := range seeds(5) {
		x, h := plantedCounts(seed)
		right, over := consensus(t, x, 5, klnmf.ConsensusOptions{Resample: true}), consensus(t, x, 7, klnmf.ConsensusOptions{Resample: true})
		if t.Logf("%.2f, %.2f", slices.Min(right.Stability), slices.Min(over.Stability)); slices.Min(right.Stability) <= 0.9 || slices.Min(over.Stability) >= 0.5 {
			t.Errorf("seed %d: stabilities of %.2f at the true rank, and %.2f above it", seed, right.Stability, over.Stability)
		}
		checkSound(t, x, options{FixH: []int{0, 1, 2, 3, 4}}, right.Result)
		if off := mismatch(right.H, h); off > 0.01 {
			t.Errorf("seed %d: H is off by %v", seed, off)
		}
	}
}

func TestIntervalsCoverPlantedEntries(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	var inside, all float64
	for seed := range seeds(10) {
		x, h := plantedCounts(seed)
		c := consensus(t, x, 5, klnmf.ConsensusOptions{Resample: true, Runs: 100})
		for l := range 5 {
			truth := slices.MaxFunc(reference.From(h), func(a, b []float64) int { return cmp.Compare(cosine(a, c.H.Row(l)), cosine(b, c.H.Row(l))) })
			for j, v := range truth {
				if v > 0 { // an interval of positive fits cannot reach zero
					if all++; c.Lower.At(l, j) <= v && v <= c.Upper.At(l, j) {
						inside++
					}
				}
			}
		}
	}
	if t.Logf("%.3f of %v", inside/all, all); inside/all < 0.85 || inside/all > 0.995 {
		t.Errorf("the 95%% intervals cover %.3f of the entries", inside/all)
	}
}

func TestConsensusEqualsItsRunsCombined(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	x, h := plantedCounts(1)
	o := options{Seed: 7, Starts: 2, H0: mat.NewDense(1, 40, h.Row(2)), FixH: []int{0}}
	var hs []*dense
	for seed := uint64(17); seed >= 7; seed -= 2 {
		drawn, err := klnmf.Resample(x, seed)
		if err != nil {
			t.Fatal(err)
		}
		each := o
		each.Seed = seed
		hs = append(hs, fit(t, drawn, 5, each).H)
	}
	want, err := klnmf.Combine(t.Context(), x, hs, options{})
	if err != nil || !slices.Equal(want.H.Row(0), h.Row(2)) {
		t.Fatalf("%v, or the fixed component moved", err)
	}
	for _, o.Threads = range []int{1, 4} {
		if got := consensus(t, x, 5, klnmf.ConsensusOptions{Options: o, Runs: 6, Resample: true}); !reflect.DeepEqual(got, want) {
			t.Errorf("%d threads give %+v, want %+v", o.Threads, got.Quality, want.Quality)
		}
	}
}

// Matching alone would give the fixed component's place to a free one that is like it.
func TestFixedComponentTakesNoPartInMatching(t *testing.T) {
	t.Parallel()
	flat := []float64{1, 1, 1, 1}
	var hs []*dense
	for _, free := range [][]float64{{1, 1, 1, 0.8}, {9, 1, 0, 0}, {0, 0, 1, 9}, {1, 1, 0.8, 1}, {9, 0, 1, 0}} {
		hs = append(hs, rows(free, flat))
	}
	c, err := klnmf.Combine(t.Context(), rows([]float64{3, 4, 1, 2}), hs, options{})
	if err != nil || !slices.Equal(c.H.Row(1), flat) {
		t.Errorf("got %v and %v", c.H, err)
	}
	if _, err := klnmf.Combine(t.Context(), rows([]float64{3, 1}), []*dense{rows([]float64{1, 0}), rows([]float64{1, 0})}, options{}); !errors.Is(err, klnmf.ErrUnreachable) {
		t.Errorf("a fixed zero gave %v", err)
	}
}

// Of 39 runs, the least and the largest bound 95%.
func TestBoundsAndScaleOfAConsensus(t *testing.T) {
	t.Parallel()
	var hs []*dense
	for k := range 39 {
		hs = append(hs, rows([]float64{float64(1 + k), float64(39 - k)}))
	}
	for l1, sum := range map[float64]float64{0: 1, 0.1: 40} {
		c, err := klnmf.Combine(t.Context(), rows([]float64{3, 4}), hs, options{L1W: l1})
		if err != nil {
			t.Fatal(err)
		}
		for want, got := range map[float64]*dense{1: c.Lower, 20: c.H, 39: c.Upper} {
			near(t, "an entry", got.At(0, 0), want/40*sum, 1e-12)
		}
	}
}

func TestConsensusOfAFewCounts(t *testing.T) {
	t.Parallel()
	if c := consensus(t, identity(2), 1, klnmf.ConsensusOptions{Runs: 50, Resample: true}); c.Runs != 50 {
		t.Errorf("%d runs", c.Runs)
	}
}

func TestCanceledConsensusKeepsFinishedRuns(t *testing.T) {
	t.Parallel()
	x, _ := plantedCounts(1)
	for _, after := range []int{1, 3} {
		ctx, cancel := context.WithCancel(t.Context())
		c, err := klnmf.FitConsensus(ctx, x, 5, klnmf.ConsensusOptions{Options: options{Threads: 1, Progress: func(p klnmf.Progress) {
			if p.Run+1 == after {
				cancel()
			}
		}}})
		if cancel(); !errors.Is(err, context.Canceled) || (c == nil) != (after == 1) || c != nil && (c.Runs != after || c.Status != klnmf.Canceled) {
			t.Errorf("after %d runs: %+v, %v", after, c, err)
		}
	}
}

func TestConsensusErrors(t *testing.T) {
	t.Parallel()
	x := smallCounts()
	second := func(_ *klnmf.Consensus[float64], err error) error { return err }
	for n, c := range []struct{ got, want error }{
		{second(klnmf.FitConsensus(t.Context(), scaled(x, 0.3), 2, klnmf.ConsensusOptions{Resample: true})), klnmf.ErrNotCount},
		{second(klnmf.FitConsensus(t.Context(), x, 2, klnmf.ConsensusOptions{Runs: 1})), klnmf.ErrOption},
		{second(klnmf.Combine(t.Context(), x, []*dense{x}, options{})), klnmf.ErrShape},
		{second(klnmf.Combine(t.Context(), x, []*dense{x, identity(20)}, options{})), klnmf.ErrShape},
		{second(klnmf.Combine(t.Context(), x, []*dense{x, scaled(x, -1)}, options{})), klnmf.ErrNegative},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("case %d: got %v, want %v", n, c.got, c.want)
		}
	}
}

func TestColumnMissedByEveryRunIsCovered(t *testing.T) {
	t.Parallel()
	hs := []*dense{rows([]float64{1, 2, 0}), rows([]float64{2, 2, 0})}
	if c, err := klnmf.Combine(t.Context(), rows([]float64{3, 4, 1}), hs, options{}); err != nil || c.H.At(0, 2) == 0 {
		t.Errorf("got %v", err)
	}
}

func TestResampleIsPoisson(t *testing.T) {
	t.Parallel()
	const draws = 40_000
	for _, mean := range []float64{1, 9, 10, 60} {
		drawn, err := klnmf.Resample(build(1, draws, func(int, int) float64 { return mean }), 1)
		if err != nil {
			t.Fatal(err)
		}
		seen := map[float64]float64{}
		for _, v := range drawn.(*dense).Data() {
			seen[v]++
		}
		for k, expected := 0.0, draws*math.Exp(-mean); k < 3*mean+10; k, expected = k+1, expected*mean/(k+1) {
			if math.Abs(seen[k]-expected) > 4.5*math.Sqrt(expected)+2 {
				t.Errorf("mean %v: %v came %v times, want %.0f", mean, k, seen[k], expected)
			}
		}
	}
}

func TestDistinctiveRankings(t *testing.T) {
	t.Parallel()
	// The first column is the largest of both components, and tells nothing.
	w, h := rows([]float64{9, 9}, []float64{3, 0}, []float64{0, 3}), rows([]float64{6, 3, 1}, []float64{6, 1, 3})
	m := newModel(t, w, h, klnmf.ModelOptions{})
	for l := range 2 {
		cols, lines := m.DistinctiveColumns(l, 1), m.DistinctiveRows(l, 1)
		if near(t, "the score", cols[0].Value, 0.3*math.Log(0.3/0.2), 1e-12); cols[0].Index != 1+l || lines[0].Index != 1+l {
			t.Errorf("component %d has %v and %v", l, cols, lines)
		}
	}
}
