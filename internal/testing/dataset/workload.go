package dataset

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/go-nmf/nmf/mat"
)

// A Workload is a problem that speed is measured on.
type Workload struct {
	Name string
	X    mat.Matrix[float64]
	Rank int
}

// Workloads returns the paper's three sizes. Without the folder of real data, a
// stand-in of the same shape, count and skew takes the place of MovieLens.
func Workloads() ([]Workload, error) {
	synthetic := func(size, rank int) Workload {
		return Workload{fmt.Sprintf("%dx%[1]dx%d", size, rank), Paper(Rand(1), size, size, rank, 1), rank}
	}
	all, real := []Workload{synthetic(200, 30), synthetic(500, 80)}, MovieLens()
	if !Available() {
		return append(all, Workload{"movielens-standin", Ratings(Rand(1), 9724, 610, 100_836), real.Rank}), nil
	}
	x, err := real.Read(filepath.Join(os.Getenv(FolderVariable), real.Path))
	return append(all, Workload{real.Name, x, real.Rank}), err
}
