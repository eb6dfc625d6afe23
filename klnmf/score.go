package klnmf

import (
	"context"
	"math"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/internal/dispersion"
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/kernel"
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
// For rows that may have columns which the model lacks, use [Model.ScoreEntries].
//
// The divergence is +Inf if a row has a count in a column where H is zero, since the model holds
// that to be impossible. A model with shrinkage holds nothing impossible, and takes such a column as unknown.
func (m *Model[T]) Score(ctx context.Context, x mat.Matrix[T]) (w *mat.Dense[T], divergences []float64, err error) {
	return engineOf[T]().score(ctx, m, x)
}

func (compiled[T]) score(ctx context.Context, m *Model[T], x mat.Matrix[T]) (w *mat.Dense[T], divergences []float64, err error) {
	return scoreRows(ctx, m, x, nil)
}

// ScoreEntries is [Model.Score] for labelled rows, whose columns the model need not know. W is that of
// the known columns. A count x in an unknown one, or where H is zero, adds x·log(x/y) − x + y with
//
//	y = x / max(N/s, 1024)
//
// where s is the row's sum and N that of all the rows in the model's [Evidence]. That is about what the
// model would expect there, had it seen this row too. So a row scores higher for each unknown count, and never +Inf.
func (m *Model[T]) ScoreEntries(ctx context.Context, e *Entries[T]) (w *mat.Dense[T], divergences []float64, err error) {
	return engineOf[T]().scoreEntries(ctx, m, e)
}

func (compiled[T]) scoreEntries(ctx context.Context, m *Model[T], e *Entries[T]) (w *mat.Dense[T], divergences []float64, err error) {
	x, match, err := alignToModel(m, e)
	if err != nil {
		return nil, nil, err
	}
	unknown := make([]float64, len(e.rows.labels))
	for k, value := range e.values {
		switch v := float64(value); {
		case match.Places[e.j[k]] != align.Unknown:
		case !math.IsNaN(v):
			unknown[e.i[k]] += v
		case m.opts.Missing != MissingNaN:
			return nil, nil, faultAt(e, k)
		}
	}
	return scoreRows(ctx, m, x, unknown)
}

// scoreRows takes each row's sum in the columns that x leaves out, or nil for Score.
func scoreRows[T mat.Float](ctx context.Context, m *Model[T], x mat.Matrix[T], unknown []float64) (w *mat.Dense[T], divergences []float64, err error) {
	if w, err = m.Transform(ctx, x); err != nil {
		return nil, nil, err
	}
	rows, _ := x.Dims()
	workers := team.New(min(team.Limit(m.threads), rowfit.Tasks(rows)))
	defer workers.Close()
	divergences, scorer := make([]float64, rows), derivedOf(m).scorer()
	seen := math.Inf(1) // so that what H rules out is impossible
	if unknown != nil || m.opts.Prior != nil {
		e := evidenceOf(m)
		seen = min(math.MaxFloat64, e.Rows*kernel.Sum(e.Components))
	}
	workers.Split(rows, rowfit.RowsPerTask, func(first, end int) {
		for i := first; i < end && ctx.Err() == nil; i++ {
			index, values := entry.Row(x, i)
			row := predict.ScoreRow(scorer, &m.ht, index, values, w.Row(i))
			if unknown != nil {
				row.AddUnknown(unknown[i])
			}
			divergences[i] = dispersion.RowWeight(index, values, m.opts.Weights.forNewRows()) * row.Divergence(seen)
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
