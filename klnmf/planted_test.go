package klnmf_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// sample reads one of the made-up inputs in testdata/fits.
func sample[T mat.Float](t testing.TB, name string, missing matio.Missing) mat.Matrix[T] {
	t.Helper()
	table, err := matio.ReadFile[T]("../testdata/fits/"+name, matio.Options{Missing: missing})
	if err != nil {
		t.Fatal(err)
	}
	return table.Matrix
}

func seeds(all uint64) uint64 {
	if testing.Short() {
		return (all + 4) / 5
	}
	return all
}

// blockOptimum is the divergence with the closed form of rank 1 in each block.
func blockOptimum(x, w, h *dense) (d float64) {
	inside := func(values []float64) (first, count int) {
		first = slices.IndexFunc(values, func(v float64) bool { return v > 0 })
		return first, len(slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return v == 0 }))
	}
	blocks, _ := h.Dims()
	for l := range blocks {
		top, rows := inside(w.Transpose().Row(l))
		left, cols := inside(h.Row(l))
		d += rankOne(build(rows, cols, func(i, j int) float64 { return x.At(top+i, left+j) }))
	}
	return d
}

func TestBlocksReachTheirClosedForm(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	for _, blocks := range []int{3, 7, 12, 20} {
		rng := dataset.Rand(uint64(blocks))
		w, h := dataset.Blocks(rng, blocks)
		x := dataset.Poisson(rng, dataset.Product(w, h))
		want := blockOptimum(x, w, h)
		for seed := range seeds(20) {
			if res := fit(t, storages(x)[seed%2], blocks, options{Seed: seed}); res.Status != klnmf.Converged || res.Divergence > want*(1+1e-5) {
				t.Errorf("%d blocks, seed %d: %v at %v, want %v", blocks, seed, res.Status, res.Divergence, want)
			}
		}
	}
}

func TestFitIsNoWorseThanPlantedFactors(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ density, sigma, gaps float64 }{
		"blocks": {0, 0.5, 0}, "overlapping": {0.3, 0.5, 0}, "heavy tails": {0.3, 2, 0}, "gaps": {0.3, 1, 0.3},
	} {
		for seed := range seeds(20) {
			rng, rank := dataset.Rand(seed), 3+int(seed%8)
			w, h := dataset.Parts(rng, 60, 50, rank, c.density, c.sigma)
			x := withGaps(seed+100, dataset.Poisson(rng, dataset.Product(w, h)), c.gaps)
			o := options{Seed: seed, Missing: klnmf.MissingNaN}
			switch seed % 4 {
			case 1:
				o.L1W, o.L2H = 0.1, 0.01
			case 2:
				o.H0, o.FixH = mat.NewDense(1, 50, h.Row(0)), []int{0}
			}
			want := problemOf(x, o).Objective(pointOf(w, h))
			res := fit(t, storages(x)[seed%2], rank, o)
			if checkSound(t, x, o, res); res.Status != klnmf.Converged || res.Objective > want {
				t.Errorf("%s, seed %d: %v at %v, and the planted factors give %v", name, seed, res.Status, res.Objective, want)
			}
			if single := fit(t, dataset.As[float32, float64](x), rank, o); single.Objective > want {
				t.Errorf("%s, seed %d: float32 ends at %v, and the planted factors give %v", name, seed, single.Objective, want)
			}
		}
	}
}

// One component more than was planted must take the huge part, and leave the rest.
// About one fit in 700 ends in a minimum that is a little worse than the planted factors, so one may here.
func TestHugePartsDoNotHideTheRest(t *testing.T) {
	t.Parallel()
	misses := 0
	for seed := range seeds(21) {
		for name, huge := range map[string]func(i, j int) bool{
			"entry":  func(i, j int) bool { return i == 2 && j == 3 },
			"row":    func(i, _ int) bool { return i == 2 },
			"column": func(_, j int) bool { return j == 3 },
		} {
			rng, size := dataset.Rand(seed), math.Pow(10, float64(12-seed%7))
			w, h := dataset.Parts(rng, 30, 20, 3, 0.4, 0.5)
			counts, planted := dataset.Poisson(rng, dataset.Product(w, h)), pointOf(w, h)
			x := build(30, 20, func(i, j int) float64 {
				if huge(i, j) {
					return size * (1 + counts.At(i, j))
				}
				return counts.At(i, j)
			})
			res := fit(t, storages(x)[seed%2], 4, options{Seed: seed})
			checkSound(t, x, options{}, res)
			if want := problemOf(counts, options{}).Divergence(planted); res.Divergence > want {
				if misses++; misses > 1 || res.Divergence > 1.05*want {
					t.Errorf("%s times %g: %v at %v, and the planted factors give %v", name, size, res.Status, res.Divergence, want)
				}
			}
		}
	}
}

func TestKnownOptima(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		rank int
		want float64
	}{"blocks10.csv": {10, 413.725}, "spike3.csv": {2, 1e-3}, "spike_1e7.csv": {4, 201.28}, "bigrow.csv": {4, 209.595}} {
		for seed := range seeds(12) {
			if res := fit(t, sample[float64](t, name, 0), c.rank, options{Seed: seed}); res.Status != klnmf.Converged || res.Divergence > c.want {
				t.Errorf("%s, seed %d: %v at %v, want %v", name, seed, res.Status, res.Divergence, c.want)
			}
			x := sample[float32](t, name, 0)
			for _, x := range []mat.Matrix[float32]{x, dataset.Sparse(denseCopy(x))} {
				res := fit(t, x, c.rank, options{Seed: seed, MaxIter: 2000})
				if got := problemOf(x, options{}).Divergence(pointOf(res.W, res.H)); res.Status == klnmf.Converged && got > c.want*1.001+0.01 {
					t.Errorf("%s, seed %d: %s converged at %v, want %v", name, seed, describe(x), got, c.want)
				}
			}
		}
	}
}

func denseCopy[T mat.Float](x mat.Matrix[T]) *mat.Dense[T] {
	if sparse, ok := x.(*mat.CSR[T]); ok {
		return sparse.Dense()
	}
	return x.(*mat.Dense[T]).Clone()
}

// The huge row is fitted at once, which once passed for convergence of the whole.
func TestConvergedHoldsForEveryLine(t *testing.T) {
	t.Parallel()
	x := sample[float64](t, "bigrow.csv", 0)
	eachSolver(t, func(t *testing.T, solver klnmf.Solver) {
		for seed := range uint64(3) {
			o := options{Solver: solver, Init: klnmf.InitScaled, Seed: seed, MaxIter: 1500, Tol: 1e-6}
			checkSound(t, x, o, fit(t, x, 4, o))
		}
	})
}

// With ℓ2 and gaps, entries and their gradients can both vanish into rounding.
func TestVanishingEntriesConverge(t *testing.T) {
	t.Parallel()
	ratings, counts := sample[float64](t, "ratings_l2.mtx", matio.MissingAbsent), sample[float64](t, "onesided.csv", 0)
	for seed := range seeds(20) {
		for _, init := range []klnmf.Init{klnmf.InitDefault, klnmf.InitScaled} {
			if res := fit(t, ratings, 5, options{Seed: seed, Init: init, Missing: klnmf.MissingAbsent, L2W: 1, L2H: 1}); res.Status != klnmf.Converged {
				t.Errorf("ratings, %v, seed %d: %v", init, seed, res.Status)
			}
			if res := fit(t, counts, 8, options{Seed: seed, Init: init, L2W: 10, L2H: 10}); res.Status != klnmf.Converged || res.Iterations >= 1000 {
				t.Errorf("counts, %v, seed %d: %v after %d iterations", init, seed, res.Status, res.Iterations)
			}
		}
	}
}

// In float32 the objective cannot show a lift that overshoots in a light row.
func TestHeavyTailsConvergeInFloat32(t *testing.T) {
	t.Parallel()
	for seed := range seeds(40) {
		rng, x := dataset.Rand(seed), mat.NewDense[float32](90, 60, nil)
		for k := range x.Data() {
			x.Data()[k] = float32(math.Exp(3 * rng.NormFloat64()))
		}
		if res := fit(t, x, 6, options{Seed: seed}); res.Status != klnmf.Converged {
			t.Errorf("seed %d: %v after %d iterations", seed, res.Status, res.Iterations)
		}
	}
}

func TestFixedEntryBelowFloat32IsRefused(t *testing.T) {
	t.Parallel()
	o := options{H0: denseCopy(sample[float64](t, "f32_h.csv", 0)), FixH: []int{0}}
	near(t, "the float64 divergence", fit(t, sample[float64](t, "f32_x.csv", 0), 1, o).Divergence, 76.57, 1e-4)
	if _, err := klnmf.Fit(t.Context(), sample[float32](t, "f32_x.csv", 0), 1, o); !errors.Is(err, klnmf.ErrRange) || !strings.Contains(err.Error(), "[0,2]") {
		t.Errorf("got %v, want a range error about [0,2]", err)
	}
	fit(t, sample[float32](t, "f32_x.csv", 0), 2, o) // a free component covers it
}

func TestMergedStartKeepsToMaxIter(t *testing.T) {
	t.Parallel()
	x := dataset.Counts(dataset.Rand(1), 60, 50, 6, 3)
	work := func(o options) int64 { return polls(t, func(ctx context.Context) { klnmf.Fit(ctx, x, 6, o) }) }
	for _, iterations := range []int{3, 60} {
		merged, scaled := work(exactly(iterations, options{})), work(exactly(iterations, options{Init: klnmf.InitScaled}))
		if merged > 2*scaled+15 || (merged == scaled) != (iterations == 3) {
			t.Errorf("%d iterations: the default start takes %d steps, and the scaled one %d", iterations, merged, scaled)
		}
	}
	if a, b := fit(t, x, 6, options{}), fit(t, x, 6, options{Init: klnmf.InitMerged}); a.Quality != b.Quality {
		t.Error("the default start is not the merged one")
	}
}

func TestChooseRankCountsBlocks(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	for seed := range seeds(8) {
		if got := chooseRank(t, sample[float64](t, "blocks5.csv", 0), []int{1, 2, 3, 4, 5, 6, 7, 8}, options{Seed: seed}); got.Rank != 5 {
			t.Errorf("seed %d chooses from %+v", seed, got)
		}
	}
}
