package rowfit

import (
	"context"

	"github.com/go-nmf/nmf/internal/dispersion"
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// RowsPerTask is the fewest that a thread takes at a time.
const RowsPerTask = 16

// Tasks returns how many threads so many rows can keep busy.
func Tasks(rows int) int { return max(1, rows/RowsPerTask) }

// SolveRows returns the W that is best for the rows of x, each weighted as a new row is. If absent is
// true, what a row does not store is unobserved. If ctx ends, some rows are left unsolved.
func SolveRows[T mat.Float](
	ctx context.Context, b *Basis, x mat.Matrix[T], absent bool, weights dispersion.ForNewRows, t *team.Team,
) *mat.Dense[T] {
	rows, _ := x.Dims()
	w := mat.NewDense[T](rows, b.rank, nil)
	t.Split(rows, RowsPerTask, func(first, end int) {
		solver := b.Borrow()
		defer solver.Release()
		for i := first; i < end && ctx.Err() == nil; i++ {
			solver.Begin(absent)
			index, values := entry.Row(x, i)
			u := dispersion.RowWeight(index, values, weights)
			for k, value := range values {
				j := entry.Column(index, k)
				solver.Take(j, u*float64(value)*dispersion.WeightAt(weights.Cols, j))
			}
			for l, weight := range solver.Solve(ctx) {
				w.Set(i, l, T(weight/u))
			}
		}
	})
	return w
}
