package cluster

import (
	"math"
	"slices"
)

// assign returns, for each column of a square matrix, the row that it gets in the
// one-to-one assignment of least total cost. It is the Hungarian method: each row in
// turn is added along a shortest path of reassignments, in O(n³) in all.
func assign(cost [][]float64) (rowOf []int) {
	n := len(cost)
	// Column n is where the new row waits. The prices keep every reduced cost nonnegative.
	rowOf = slices.Repeat([]int{-1}, n+1)
	rowPrice, colPrice, cameFrom := make([]float64, n), make([]float64, n+1), make([]int, n)
	for row := range n {
		distance, reached := slices.Repeat([]float64{math.Inf(1)}, n), make([]bool, n+1)
		col := n
		for rowOf[n] = row; rowOf[col] >= 0; {
			reached[col] = true
			next, from := -1, rowOf[col]
			for j := range n {
				if reached[j] {
					continue
				}
				if d := cost[from][j] - rowPrice[from] - colPrice[j]; d < distance[j] {
					distance[j], cameFrom[j] = d, col
				}
				if next < 0 || distance[j] < distance[next] {
					next = j
				}
			}
			step := distance[next]
			for j, done := range reached {
				if done {
					rowPrice[rowOf[j]] += step
					colPrice[j] -= step
				} else {
					distance[j] -= step
				}
			}
			col = next
		}
		for ; col != n; col = cameFrom[col] {
			rowOf[col] = rowOf[cameFrom[col]]
		}
	}
	return rowOf[:n]
}
