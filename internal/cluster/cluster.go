// Package cluster matches the components of several fits one to one, by their cosines.
//
// One run's components are the first centres. Each run is matched with the centres by the exact
// assignment with the largest sum of cosines. Each centre then moves to the mean of its matches, until
// they rest. Four runs are tried as the first centres.
//
// A component's stability is the mean silhouette of its matches. For one match that is (b − a)/max(a, b),
// where a is its mean cosine distance to the component's other matches, and b that to the nearest other's.
package cluster

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/mat"
)

// A Matching gives each cluster one component of every run.
type Matching struct {
	Member    [][]int   // [run][cluster] is the component
	Stability []float64 // by cluster: the mean silhouette of its members
}

// Match clusters the rows of the runs, which are at least two and of one shape. A row that is
// pinned forms the cluster of its own number, and takes no part in the matching. The runs are
// overwritten.
func Match(runs []*mat.Dense[float64], pinned []bool) Matching {
	var loose []int
	for l, isPinned := range pinned {
		if !isPinned {
			loose = append(loose, l)
		}
	}
	for _, run := range runs {
		normalise(run)
	}
	member := bestMatch(runs, loose)
	return Matching{member, silhouettes(runs, member)}
}

// bestMatch moves the centres to their matches until they rest, from each of a few runs.
func bestMatch(runs []*mat.Dense[float64], loose []int) (best [][]int) {
	const starts, maxRounds = 4, 20
	bestScore := math.Inf(-1)
	for _, first := range runs[:min(starts, len(runs))] {
		var member [][]int
		centres, score := first, math.Inf(-1)
		for range maxRounds {
			tried, now := matchTo(runs, centres, loose)
			if now <= score {
				break
			}
			member, score, centres = tried, now, sums(runs, tried)
			normalise(centres)
		}
		if score > bestScore {
			best, bestScore = member, score
		}
	}
	return best
}

// normalise scales each row that is not zero to unit length.
func normalise(m *mat.Dense[float64]) {
	rank, _ := m.Dims()
	for l := range rank {
		row, squares := m.Row(l), 0.0
		largest := slices.Max(row)
		if largest == 0 {
			continue
		}
		for _, v := range row {
			squares += (v / largest) * (v / largest)
		}
		for j := range row {
			row[j] = row[j] / largest / math.Sqrt(squares)
		}
	}
}

// products returns those of each row of a with each row of b.
func products(a, b *mat.Dense[float64]) [][]float64 {
	rank, _ := a.Dims()
	c := mat.NewDense[float64](rank, rank, nil)
	mat.Gemm(false, true, 1, a, b, 0, c)
	return slices.Collect(slices.Chunk(c.Data(), rank))
}

// matchTo matches the loose rows of each run to those of the centres, and adds up the cosines of the matches.
func matchTo(runs []*mat.Dense[float64], centres *mat.Dense[float64], loose []int) (member [][]int, score float64) {
	for _, run := range runs {
		cosines, cost := products(run, centres), make([][]float64, len(loose))
		for k, l := range loose {
			for _, cluster := range loose {
				cost[k] = append(cost[k], -cosines[l][cluster])
			}
		}
		components := make([]int, len(cosines))
		for l := range components {
			components[l] = l
		}
		for cluster, k := range assign(cost) {
			components[loose[cluster]] = loose[k]
			score -= cost[k][cluster]
		}
		member = append(member, components)
	}
	return member, score
}

// sums adds up the members of each cluster.
func sums(runs []*mat.Dense[float64], member [][]int) *mat.Dense[float64] {
	rank, n := runs[0].Dims()
	total := mat.NewDense[float64](rank, n, nil)
	for k, run := range runs {
		for cluster, l := range member[k] {
			sum := total.Row(cluster)
			for j, v := range run.Row(l) {
				sum[j] += v
			}
		}
	}
	return total
}

// silhouettes compares each member's mean cosine distance a from the rest of its cluster
// with that b from the nearest other cluster, as (b − a)/max(a, b).
func silhouettes(runs []*mat.Dense[float64], member [][]int) []float64 {
	const resolution = 1e-12 // so that components which are all alike score 0
	total, count := sums(runs, member), float64(len(runs))
	means := make([]float64, len(member[0]))
	for k, run := range runs {
		cosines := products(run, total)
		for cluster, l := range member[k] {
			within, beside := min(1, max(0, 1-(cosines[l][cluster]-1)/(count-1))), 1.0
			for other, sum := range cosines[l] {
				if other != cluster {
					beside = min(beside, max(0, 1-sum/count))
				}
			}
			means[cluster] += (beside - within) / max(within, beside, resolution) / count
		}
	}
	for cluster, mean := range means {
		means[cluster] = max(-1, min(1, mean))
	}
	return means
}
