package attribute

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/dispersion"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/rowfit"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/internal/testing/dataset"
)

func newCatalogue(rng *rand.Rand, components, cols int) (catalogue [][]float64) {
	for range components {
		shape := make([]float64, cols)
		for j := range shape {
			shape[j] = math.Pow(rng.ExpFloat64(), 2)
		}
		catalogue = append(catalogue, sharesOf(shape))
	}
	return catalogue
}

// drawRows returns counts of the given mean total, each a random mixture of the shapes.
func drawRows(rng *rand.Rand, rows int, shapes [][]float64, total, a float64) (x [][]float64) {
	for range rows {
		counts := make([]float64, len(shapes[0]))
		for _, shape := range shapes {
			amount := (0.25 + 1.5*rng.Float64()) * total / float64(len(shapes))
			for j, v := range shape {
				counts[j] += amount * v
			}
		}
		for j, mean := range counts {
			counts[j] = dispersion.Draw(rng, mean, a)
		}
		x = append(x, counts)
	}
	return x
}

func run(t testing.TB, x, catalogue [][]float64) Result {
	workers := team.New(2)
	defer workers.Close()
	counts := func(i int) []float64 { return slices.Clone(x[i]) }
	return (&Task{Context: t.Context(), Rows: len(x), Counts: counts, Catalogue: catalogue, Team: workers}).Run()
}

// beyond returns how many amounts are positive, and their share of all, in the components from first on.
func beyond(res Result, first int) (uses int, share float64) {
	total := 0.0
	for _, r := range res.Rows {
		uses += fit{amounts: r.Amounts[first:]}.inUse()
		share += kernel.Sum(r.Amounts[first:])
		total += kernel.Sum(r.Amounts)
	}
	return uses, share / total
}

// No single drop, addition or swap improves the set that a search ends with. Each is tried here.
func TestSearchEndsAtALocalMinimum(t *testing.T) {
	rng := dataset.Rand(1)
	catalogue := newCatalogue(rng, 9, 8)
	r := &row{ctx: t.Context(), bases: map[int]*rowfit.Basis{}}
	for _, x := range drawRows(rng, 40, catalogue[:3], 200, 0) {
		prices := make([]float64, len(catalogue))
		for k := range prices {
			prices[k] = 2 + 4*rng.Float64()
		}
		score := func(set []int) (sum float64) {
			f := r.solve(set)
			for j, mean := range r.allMeans(f) {
				if sum += mean - x[j]; x[j] > 0 {
					sum += x[j] * math.Log(x[j]/mean)
				}
			}
			for _, k := range set {
				sum += prices[k]
			}
			return sum
		}
		r.load(x, catalogue)
		found := r.search([]int{8}, prices).set
		for _, out := range append([]int{none}, found...) {
			for in := none; in < len(catalogue); in++ {
				set := slices.DeleteFunc(append(slices.Clone(found), in), func(k int) bool { return k == out || k == none })
				if slices.Sort(set); len(set) > 0 && !slices.Contains(found, in) && score(set) < score(found)-1e-4 {
					t.Fatalf("%v scores %v, and %v only %v", found, score(found), set, score(set))
				}
			}
		}
	}
}

func TestPricesFollowTheVotes(t *testing.T) {
	got, want := pricesFor([]float64{5, 0, 0, 1}, []int{0, 1, 3}), []float64{math.Log(9.0 / 6), math.Log(9), math.Inf(1), math.Log(9.0 / 2)}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTheCohortDecidesForRowsOfFewCounts(t *testing.T) {
	rng := dataset.Rand(2)
	catalogue := newCatalogue(rng, 20, 48)
	if _, share := beyond(run(t, drawRows(rng, 150, catalogue[:3], 10, 0), catalogue), 3); share > 0.1 {
		t.Errorf("%v of the counts went to absent components", share)
	}
}

// The true shapes are the catalogue's with a little of several spare ones, and noise of their own.
func TestSparesDoNotPatchACatalogueThatIsOff(t *testing.T) {
	rng := dataset.Rand(3)
	catalogue := newCatalogue(rng, 14, 48)
	var truth [][]float64
	for _, shape := range catalogue[:3] {
		shape = slices.Clone(shape)
		for j := range shape {
			shape[j] = shape[j]*math.Exp(0.3*rng.NormFloat64()) + 0.02*(catalogue[3][j]+catalogue[4][j])
		}
		truth = append(truth, shape)
	}
	x := drawRows(rng, 30, truth, 20_000, 0)
	res := run(t, x, catalogue)
	if uses, _ := beyond(res, 3); !res.Adapted || uses > 0 {
		t.Errorf("adapted: %v; spare components are used %d times", res.Adapted, uses)
	}
	if alone := run(t, x, catalogue[:3]); res.Dispersion < min(alone.Dispersion, mostNoise) {
		t.Errorf("the spares hide the misfit: the dispersion is %v with them, and %v without", res.Dispersion, alone.Dispersion)
	}

	// If the catalogue is exact, a component that leads no row is still found.
	minor := slices.Concat(catalogue[:1], slices.Repeat(catalogue[1:2], 19))
	res = run(t, drawRows(rng, 30, minor, 20_000, 0.01), catalogue)
	for _, r := range res.Rows {
		if res.Adapted || r.Amounts[0] == 0 {
			t.Fatalf("adapted: %v; the amounts are %v", res.Adapted, r.Amounts)
		}
	}
}

func TestAMissingComponentCannotPassForNoise(t *testing.T) {
	rng := dataset.Rand(4)
	catalogue := newCatalogue(rng, 4, 48)
	for i, r := range run(t, drawRows(rng, 10, catalogue[:2], 5000, 0), catalogue[1:]).Rows {
		if !r.Unexplained {
			t.Errorf("row %d has a misfit of %v, and is not flagged", i, r.Misfit)
		}
	}
}

func TestSharesGiveTheirMixturesOnAnyScale(t *testing.T) {
	rng := dataset.Rand(5)
	catalogue := newCatalogue(rng, 12, 48)
	exact, strange := make([]float64, 48), newCatalogue(rng, 1, 48)[0]
	for j := range exact {
		exact[j] = 0.97*catalogue[0][j] + 0.03*catalogue[1][j]
	}
	noisy := sharesOf(drawRows(rng, 1, catalogue[:3], 3000, 0)[0])
	for _, scale := range []float64{1e-9, 1, 1e9} {
		alone := func(x []float64) Row {
			x = slices.Clone(x)
			for j := range x {
				x[j] *= scale
			}
			return run(t, [][]float64{x}, catalogue).Rows[0]
		}
		if r := alone(exact); math.Abs(r.Amounts[1]/scale-0.03) > 1e-6 || kernel.Sum(r.Amounts[2:]) > 0 || !r.NotCounts || r.Unexplained {
			t.Errorf("an exact mixture, times %v: %+v", scale, r)
		}
		if r := alone(noisy); slices.Min(r.Amounts[:3]) == 0 || kernel.Sum(r.Amounts[3:]) > 0.03*scale {
			t.Errorf("a noisy one, times %v: %+v", scale, r)
		}
		if r := alone(strange); !r.Unexplained {
			t.Errorf("a shape that is not in the catalogue, times %v: %+v", scale, r)
		}
	}
}

// BenchmarkManyComponents attributes two rows that have 50 components each, of 100.
func BenchmarkManyComponents(b *testing.B) {
	rng := dataset.Rand(6)
	catalogue := newCatalogue(rng, 100, 500)
	x := drawRows(rng, 2, catalogue[:50], 1e6, 0)
	for b.Loop() {
		run(b, x, catalogue)
	}
}

// The residuals of two rows of few columns are often alike by chance.
func TestChanceDoesNotMakeACatalogueOff(t *testing.T) {
	rng := dataset.Rand(7)
	catalogue, adapted := newCatalogue(rng, 2, 12), 0
	for range 60 {
		if run(t, drawRows(rng, 2, catalogue, 2000, 0), catalogue).Adapted {
			adapted++
		}
	}
	if adapted > 5 {
		t.Errorf("%d of 60 exact cohorts were adapted", adapted)
	}
}

func TestOnlyThinRowsWithoutGapsArePooled(t *testing.T) {
	x := [][]float64{{3, 4}, {5, math.NaN()}, {0, 0}, {90, 10}, {1, 2}}
	workers := team.New(1)
	defer workers.Close()
	c := newCohort(&Task{Context: t.Context(), Rows: 5, Counts: func(i int) []float64 { return slices.Clone(x[i]) }, Catalogue: [][]float64{{0.5, 0.5}}, Team: workers})
	if len(c.members) != 6 || !slices.Equal(c.counts(5), []float64{4, 6}) {
		t.Errorf("the members are %+v", c.members)
	}
}
