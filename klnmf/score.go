package klnmf

import (
	"context"
	"math"

	"github.com/go-nmf/nmf/internal/dispersion"
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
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
	if w, err = m.Transform(ctx, x); err != nil {
		return nil, nil, err
	}
	rows, _ := x.Dims()
	workers := team.New(min(team.Limit(m.threads), max(1, transformTasks(rows))))
	defer workers.Close()
	divergences, sizes := make([]float64, rows), m.sizes()
	workers.Split(rows, rowsPerTransformTask, func(first, end int) {
		for i := first; i < end && ctx.Err() == nil; i++ {
			index, values := pass.Row(x, i)
			divergences[i] = m.divergence(index, values, w.Row(i), sizes)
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

// weightedSizes returns the sum of each component over the weighted columns.
func (m *Model[T]) weightedSizes() []float64 {
	_, cols, rank := m.Dims()
	sizes := make([]float64, rank)
	for j := range cols {
		v := dispersion.WeightAt(m.opts.Weights.side(factor.H), j)
		for l, h := range m.ht.Row(j) {
			sizes[l] += v * float64(h)
		}
	}
	return sizes
}

// divergence returns that of a row from w·H.
func (m *Model[T]) divergence(index []int32, values, w []T, sizes []float64) float64 {
	// Where nothing is stored, x is zero and adds y. Those are found as the rest of Σy.
	var stored, rest float64
	for l, weight := range w {
		rest += float64(weight) * sizes[l]
	}
	for k, value := range values {
		j := pass.Column(index, k)
		v := dispersion.WeightAt(m.opts.Weights.side(factor.H), j)
		x, y := v*float64(value), v*kernel.Dot(w, m.ht.Row(j))
		rest -= y
		if x > 0 {
			stored += x*(math.Log(x)-math.Log(y)) - x + y
		} else if x == 0 { // and not NaN
			stored += y
		}
	}
	if _, cols, _ := m.Dims(); m.opts.Missing == MissingAbsent || len(values) == cols {
		rest = 0
	}
	return rowWeight(m.opts.Weights, index, values) * (max(0, stored) + max(0, rest))
}
