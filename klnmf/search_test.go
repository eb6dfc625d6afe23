package klnmf_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// largeBlocks returns sparse counts that are enough to be streamed, and their factors. Block l has
// a mean count of level(l).
func largeBlocks(seed uint64, sizes []int, level func(l int) float64) (x *mat.CSR[float64], w, h *dense) {
	rng := dataset.Rand(seed)
	var block []int
	for l, size := range sizes {
		block = append(block, slices.Repeat([]int{l}, size)...)
	}
	side := func() *dense {
		return build(len(block), len(sizes), func(i, l int) float64 {
			if block[i] != l {
				return 0
			}
			return math.Sqrt(level(l)) * (0.5 + rng.Float64())
		})
	}
	w, h = side(), side().Transpose()
	return dataset.Sparse(dataset.Poisson(rng, dataset.Product(w, h))), w, h
}

var evenSizes = slices.Repeat([]int{72}, 8)

func evenLevel(int) float64 { return 3 }

// The stream finds even blocks. It misses small or faint ones, and must then give way to growing.
func TestLargeSparseBlocksReachTheirClosedForm(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	for name, c := range map[string]struct {
		sizes []int
		level func(int) float64
	}{
		"even":  {evenSizes, evenLevel},
		"small": {append([]int{12, 20}, evenSizes...), evenLevel},
		"loud":  {evenSizes, func(l int) float64 { return math.Pow(3, float64(l)) }},
	} {
		for seed := range uint64(4) {
			x, w, h := largeBlocks(seed, c.sizes, c.level)
			if res, want := fit(t, x, len(c.sizes), options{Seed: seed}), blockOptimum(x.Dense(), w, h); res.Status != klnmf.Converged || res.Divergence > want*(1+1e-5) {
				t.Errorf("%s, seed %d: %v at %v, want %v", name, seed, res.Status, res.Divergence, want)
			}
		}
	}
}

// The stream would lose a given component, so data that it otherwise suits must be searched another way.
func TestLargeSparseFitKeepsAGivenComponent(t *testing.T) {
	t.Parallel()
	x, w, h := largeBlocks(1, evenSizes, evenLevel)
	_, cols := h.Dims()
	o := options{H0: mat.NewDense(1, cols, h.Row(0)), FixH: []int{0}}
	res := fit(t, x, len(evenSizes), o)
	checkSound(t, x, o, res)
	if want := blockOptimum(x.Dense(), w, h); !slices.Equal(res.H.Row(0), h.Row(0)) || res.Divergence > 1.01*want {
		t.Errorf("the component moved, or the divergence of %v is far above %v", res.Divergence, want)
	}
}

func TestStreamedFitKeepsThePromises(t *testing.T) {
	skipIfShort(t)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	x := dataset.Ratings(dataset.Rand(1), 700, 400, 40_000)
	for name, o := range map[string]options{
		"plain": {}, "two starts": {Starts: 2}, "shrunk": {Shrink: 0.5}, "penalised": {L1W: 0.1, L2H: 0.1}, "portable": {Kernel: "go"},
		"own penalty": {PenaltyW: elastic{l1: 0.1}, L1H: 0.1},
	} {
		o.Threads = 1
		alone := fit(t, x, 3, o)
		checkSound(t, x, o, alone)
		o.Threads = 4
		if res := fit(t, x, 3, o); res.Status != klnmf.Converged || bitsOf[float64](res.H) != bitsOf[float64](alone.H) {
			t.Errorf("%s: %v, or four threads give %v and one %v", name, res.Status, res.Objective, alone.Objective)
		}
	}
	x, _, _ = largeBlocks(1, evenSizes, evenLevel)
	want := fit(t, x, 5, options{}) // at which rank there are many minima
	near(t, "the dense storage", fit(t, x.Dense(), 5, options{}).Objective, want.Objective, 1e-5)
	checkSound(t, dataset.As[float32, float64](x), options{}, fit(t, dataset.As[float32, float64](x), 5, options{}))

	o := options{Threads: 1}
	all := polls(t, func(ctx context.Context) { klnmf.Fit(ctx, x, 5, o) })
	for after := int64(0); after < all/2; after += 5 {
		res, err := klnmf.Fit(newFuse(t, after), x, 5, o)
		if !errors.Is(err, context.Canceled) {
			t.Fatalf("ended at poll %d of %d: %v", after, all, err)
		}
		checkEntries(t, res.W)
	}
}

// A host that fits between other work goes on from its last result, a few iterations at a time.
func TestShortFitsGoOn(t *testing.T) {
	t.Parallel()
	x := dataset.Counts(dataset.Rand(1), 50, 60, 4, 100)
	for _, each := range []int{1, 2, 5, 8, 12} {
		reach := func(solver klnmf.Solver) float64 {
			res := fit(t, x, 4, options{Solver: solver, MaxIter: each, Init: klnmf.InitScaled})
			for done := each; done < 120; done += each {
				res = fit(t, x, 4, options{Solver: solver, MaxIter: each, W0: res.W, H0: res.H})
			}
			return res.Divergence
		}
		if got, mu := reach(klnmf.JMMe), reach(klnmf.MU); got > 1.1*mu {
			t.Errorf("%d at a time: %v, against MU's %v", each, got, mu)
		}
	}
}
