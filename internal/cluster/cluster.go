// Package cluster matches the components of several fits one to one, by their cosines.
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
	parts := make([]*mat.Dense[float64], len(runs))
	for k, run := range runs {
		normalise(run)
		parts[k] = pickRows(run, loose)
	}
	var m Matching
	for _, matched := range bestMatch(parts) {
		member := make([]int, len(pinned))
		for l := range member {
			member[l] = l
		}
		for cluster, l := range matched {
			member[loose[cluster]] = loose[l]
		}
		m.Member = append(m.Member, member)
	}
	m.Stability = silhouettes(runs, m.Member)
	return m
}

// pickRows returns m itself if all its rows are listed.
func pickRows(m *mat.Dense[float64], rows []int) *mat.Dense[float64] {
	all, cols := m.Dims()
	if len(rows) == all {
		return m
	}
	picked := mat.NewDense[float64](len(rows), cols, nil)
	for k, l := range rows {
		copy(picked.Row(k), m.Row(l))
	}
	return picked
}

// bestMatch moves the centres to their matches until they rest, from each of a few runs.
func bestMatch(runs []*mat.Dense[float64]) (best [][]int) {
	const starts, maxRounds = 4, 20
	if rank, _ := runs[0].Dims(); rank == 0 {
		return make([][]int, len(runs))
	}
	bestScore := math.Inf(-1)
	for _, first := range runs[:min(starts, len(runs))] {
		var member [][]int
		centres, score := first, math.Inf(-1)
		for range maxRounds {
			tried, now := matchTo(runs, centres)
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

// products returns those of each row of a with each row of b, times scale.
func products(scale float64, a, b *mat.Dense[float64]) [][]float64 {
	rank, _ := a.Dims()
	c := mat.NewDense[float64](rank, rank, nil)
	mat.Gemm(false, true, scale, a, b, 0, c)
	return slices.Collect(slices.Chunk(c.Data(), rank))
}

// matchTo matches each run to the centres, and adds up the cosines of the matches.
func matchTo(runs []*mat.Dense[float64], centres *mat.Dense[float64]) (member [][]int, score float64) {
	for _, run := range runs {
		cost := products(-1, run, centres)
		components := assign(cost)
		for cluster, l := range components {
			score -= cost[l][cluster]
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
		cosines := products(1, run, total)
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
