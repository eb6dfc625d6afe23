package klnmf

import (
	"context"
	"math"

	"github.com/go-nmf/nmf/internal/dispersion"
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/predict"
	"github.com/go-nmf/nmf/internal/rowfit"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// Score is [Model.Transform], and also returns how badly the model explains each row: the
// divergence Σ x·log(x/y) − x + y between its observed entries x and their fit y. That leaves out
// the penalties, and is of the weighted row if the model has [Weights].
//
// A row that stands out is an anomaly, and a rising mean shows drift. Longer rows have larger
// divergences, so compare like with like, or divide by the row's sum.
//
// The divergence is +Inf if a row has a count in a column where H is zero, since the model holds
// that to be impossible. A model with shrinkage has no such zeros.
func (m *Model[T]) Score(ctx context.Context, x mat.Matrix[T]) (w *mat.Dense[T], divergences []float64, err error) {
	return engineOf[T]().score(ctx, m, x)
}

func (compiled[T]) score(ctx context.Context, m *Model[T], x mat.Matrix[T]) (w *mat.Dense[T], divergences []float64, err error) {
	if w, err = m.Transform(ctx, x); err != nil {
		return nil, nil, err
	}
	rows, _ := x.Dims()
	workers := team.New(min(team.Limit(m.threads), rowfit.Tasks(rows)))
	defer workers.Close()
	divergences, scorer := make([]float64, rows), derivedOf(m).scorer()
	workers.Split(rows, rowfit.RowsPerTask, func(first, end int) {
		for i := first; i < end && ctx.Err() == nil; i++ {
			index, values := entry.Row(x, i)
			weight := dispersion.RowWeight(index, values, m.opts.Weights.forNewRows())
			divergences[i] = weight * predict.Divergence(scorer, &m.ht, index, values, w.Row(i))
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	for i, d := range divergences {
		if math.IsNaN(d) {
			return nil, nil, errorf(ErrRange, "the divergence of row %d overflows", i)
		}
	}
	return w, divergences, nil
}
