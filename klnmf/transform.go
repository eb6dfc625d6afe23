package klnmf

import (
	"cmp"
	"context"
	"slices"

	"github.com/go-nmf/nmf/internal/footprint"
	"github.com/go-nmf/nmf/internal/rowfit"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// Transform returns the W that best fits new rows x with the model's H fixed,
// under the model's penalties, weights and kind of missing data.
//
// Each row is solved on its own to its optimum, by Newton's method in float64. So its
// result does not depend on the others, and has exact zeros unless there is a Prior.
// A sparse row costs nothing for the columns it does not store.
// Entries in a column where H is zero, as it is for a column that was empty in
// training, are ignored. A row with nothing else positive gets zeros, or with
// a [Prior], the weights of a rank-1 model.
//
// Large batches use every core, unless [Model.WithThreads] says otherwise. If ctx ends,
// Transform returns nil and the context's error.
func (m *Model[T]) Transform(ctx context.Context, x mat.Matrix[T]) (*mat.Dense[T], error) {
	return engineOf[T]().transform(ctx, m, x)
}

func (compiled[T]) transform(ctx context.Context, m *Model[T], x mat.Matrix[T]) (*mat.Dense[T], error) {
	if err := checkRows(m, x); err != nil {
		return nil, err
	}
	rows, _ := x.Dims()
	workers := team.New(min(team.Limit(m.threads), rowfit.Tasks(rows)))
	defer workers.Close()
	return solveRows(ctx, m, x, workers)
}

// solveRows is Transform for rows that have been checked.
func solveRows[T mat.Float](ctx context.Context, m *Model[T], x mat.Matrix[T], workers *team.Team) (*mat.Dense[T], error) {
	_, _, rank := m.Dims()
	rows, cols := x.Dims()
	if err := checkMemory(rows, cols, rank, footprint.OfTransform(x, rank, workers.Size())); err != nil {
		return nil, err
	}
	ctx = team.Yielding(ctx)
	w := rowfit.SolveRows(ctx, derivedOf(m).basis(), x, m.opts.Missing == MissingAbsent, m.opts.Weights.forNewRows(), workers)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if k := slices.IndexFunc(w.Data(), func(v T) bool { return !finite(float64(v)) }); k >= 0 {
		return nil, errorf(ErrRange, "the weights of row %d overflow", k/rank)
	}
	return w, nil
}

// checkRows returns an error if the model cannot be applied to x.
func checkRows[T mat.Float](m *Model[T], x mat.Matrix[T]) error {
	if err := cmp.Or(checkMade(m), checkType(x)); err != nil {
		return err
	}
	_, want, _ := m.Dims()
	if _, cols := x.Dims(); cols != want {
		return errorf(ErrShape, "X has %d columns and the model has %d", cols, want)
	}
	if _, sparse := x.(*mat.CSR[T]); !sparse && m.opts.Missing == MissingAbsent {
		return optionErrorf("Missing", "the model takes absent entries as unobserved, and a dense matrix has none; pass a sparse one")
	}
	_, err := checkEntries("X", x, m.opts.Missing)
	return err
}
