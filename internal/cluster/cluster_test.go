package cluster

import (
	"math"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/internal/testing/reference"
	"github.com/go-nmf/nmf/mat"
)

// cheapest tries every assignment of the rows from row on.
func cheapest(cost [][]float64, row int, taken uint) float64 {
	if row == len(cost) {
		return 0
	}
	least := math.Inf(1)
	for j, c := range cost[row] {
		if taken>>j&1 == 0 {
			least = min(least, c+cheapest(cost, row+1, taken|1<<j))
		}
	}
	return least
}

func TestAssignAgainstEveryPermutation(t *testing.T) {
	rng := dataset.Rand(1)
	for trial := range 300 {
		cost := reference.Build(1+trial%7, 1+trial%7, func(int, int) float64 { return float64(rng.IntN(9) - 4) })
		rowOf, total := assign(cost), 0.0
		for j, i := range rowOf {
			total += cost[i][j]
		}
		if distinct := slices.Compact(slices.Sorted(slices.Values(rowOf))); total != cheapest(cost, 0, 0) || len(distinct) != len(cost) {
			t.Fatalf("%v assigns %v, at a cost of %v", cost, rowOf, total)
		}
	}
}

func TestSilhouettesAgainstTheirDefinition(t *testing.T) {
	rng := dataset.Rand(1)
	var runs []*mat.Dense[float64]
	for range 5 {
		runs = append(runs, dataset.Uniform(rng, 3, 6))
	}
	m := Match(runs, make([]bool, 3))
	meanDistance := func(run, cluster, to int) float64 {
		sum, count := 0.0, 0.0
		for other := range runs {
			if other != run || to != cluster {
				sum, count = sum+1, count+1
				for j, v := range runs[run].Row(m.Member[run][cluster]) {
					sum -= v * runs[other].At(m.Member[other][to], j)
				}
			}
		}
		return sum / count
	}
	for cluster, got := range m.Stability {
		want := 0.0
		for run := range runs {
			a, b := meanDistance(run, cluster, cluster), min(meanDistance(run, cluster, (cluster+1)%3), meanDistance(run, cluster, (cluster+2)%3))
			want += (b - a) / max(a, b) / 5
		}
		if math.Abs(got-want) > 1e-12 {
			t.Errorf("cluster %d scores %v, want %v", cluster, got, want)
		}
	}
}

func randomRuns(seed uint64, count int) (runs []*mat.Dense[float64]) {
	for rng := dataset.Rand(seed); len(runs) < count; {
		runs = append(runs, dataset.Uniform(rng, 4, 5))
	}
	return runs
}

// No run could do better by another assignment to the clusters that were found.
func TestMatchingIsAtRest(t *testing.T) {
	for seed := range uint64(10) {
		runs := randomRuns(seed, 12)
		m := Match(runs, make([]bool, 4))
		centres := sums(runs, m.Member)
		normalise(centres)
		for k, run := range runs {
			cost, total := products(run, centres), 0.0
			for _, row := range cost {
				for k := range row {
					row[k] = -row[k]
				}
			}
			for cluster, l := range m.Member[k] {
				total += cost[l][cluster]
			}
			if least := cheapest(cost, 0, 0); total > least+1e-12 {
				t.Errorf("seed %d: run %d is matched at %v, and could be at %v", seed, k, total, least)
			}
		}
	}
}

func TestFirstRunDoesNotDecide(t *testing.T) {
	for seed := range uint64(20) {
		forward, backward := randomRuns(seed, 4), randomRuns(seed, 4)
		slices.Reverse(backward)
		a, b := Match(forward, make([]bool, 4)).Stability, Match(backward, make([]bool, 4)).Stability
		if math.Abs(slices.Min(a)-slices.Min(b)) > 1e-12 {
			t.Errorf("seed %d: the stabilities are %v, and %v in reverse", seed, a, b)
		}
	}
}
