package dataset

import (
	"fmt"

	"github.com/go-nmf/nmf/mat"
)

// A Workload is a problem that speed is measured on.
type Workload struct {
	Name string
	X    mat.Matrix[float64]
	Rank int
}

// Synthetic returns the paper's two generated problems.
func Synthetic() []Workload {
	square := func(size, rank int) Workload {
		return Workload{fmt.Sprintf("%dx%[1]dx%d", size, rank), Paper(Rand(1), size, size, rank, 1), rank}
	}
	return []Workload{square(200, 30), square(500, 80)}
}

// Workloads returns the paper's three sizes. Without the folder of real data, a
// stand-in of the same shape, count and skew takes the place of MovieLens.
func Workloads() ([]Workload, error) {
	all, real := Synthetic(), MovieLens()
	if !Available() {
		return append(all, Workload{"movielens-standin", Ratings(Rand(1), 9724, 610, 100_836), real.Rank}), nil
	}
	x, err := real.ReadFromFolder()
	return append(all, Workload{real.Name, x, real.Rank}), err
}
