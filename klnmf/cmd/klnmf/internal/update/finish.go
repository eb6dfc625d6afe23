package update

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"
	"time"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/ledger"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/output"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/mat"
)

// mostWeights is the size of the largest W that a model holds.
const mostWeights = 1 << 22

func (r *run) holdsW(rank int) bool { return r.data.Rows <= mostWeights/rank }

// finish finds W, and writes the folder.
func (r *run) finish(ctx context.Context, learnt *klnmf.Model[float64], began time.Time) (*Outcome, error) {
	_, _, rank := learnt.Dims() // which is the job's, unless there was nothing to learn
	fit, err := newTally(learnt, &r.Options)
	if err != nil {
		return nil, r.explain(err)
	}
	w, err := output.FindWeights(r.console, r.data, rank, func(x *mat.CSR[float64]) (*mat.Dense[float64], error) { return fit.add(ctx, x) })
	if err != nil {
		return nil, r.explain(err)
	}
	defer w.Close()
	if !(fit.divergence <= math.MaxFloat64) {
		return nil, fmt.Errorf("%s: the divergence overflows; scale X or the penalties", r.data.Name)
	}
	o := &Outcome{Data: r.data.Data, Change: r.change, Passes: r.Pass, Divergence: fit.divergence, RelativeError: fit.relativeError()}
	model, err := r.withW(learnt, w, fit.weights)
	if err == nil {
		o.View, err = output.Show(r.Output, model)
	}
	if err != nil {
		return nil, err
	}
	o.Elapsed = time.Since(began)

	var had ledger.Ledger
	if r.Earlier != nil {
		had = r.Earlier.ledger
	}
	files := []staged.File{w.File(r.Output, o.View), o.View.HFile(r.Output, "H", o.View.H), r.Report(o)}
	if err := r.Output.Save(r.console, append(files, r.Output.ModelFiles(had, r.data.Sources, o.View.Model.Save)...)...); err != nil {
		return nil, err
	}
	if !r.holdsW(rank) {
		r.console.Notef("W is too large for %s, which holds the average row in its place", input.ModelFile)
	}
	if err = os.Remove(r.path()); errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return o, err
}

// withW returns the model with its history, and with its true W or, if that is large, the average row.
func (r *run) withW(model *klnmf.Model[float64], all output.Weights, sums []float64) (_ *klnmf.Model[float64], err error) {
	rank := len(sums)
	w, labels := mat.NewDense(1, rank, sums), []string{"average row"}
	for l := range sums {
		sums[l] /= float64(r.data.Rows)
	}
	if r.holdsW(rank) {
		if w, labels, err = all.Whole(); err != nil {
			return nil, err
		}
	}
	if model, err = model.WithRows(w, labels); err != nil {
		return nil, err
	}
	opts := model.Options()
	opts.Updated, opts.AverageW = r.Earlier != nil, !r.holdsW(rank)
	return model.WithOptions(opts)
}

// A tally adds up the quality of a fit, batch by batch.
type tally struct {
	model *klnmf.Model[float64]
	flat  *klnmf.Model[float64] // predicts each row's mean, which is the baseline of the relative error

	weights                     []float64 // the sum of each component in W
	divergence, baseline, total float64
}

func newTally(learnt *klnmf.Model[float64], opts *klnmf.Options) (t *tally, err error) {
	_, cols, rank := learnt.Dims()
	t = &tally{weights: make([]float64, rank)}
	weights, level := learnt.Options().Weights, slices.Repeat([]float64{1}, cols)
	if weights != nil {
		for j, weight := range weights.Cols {
			level[j] /= weight
		}
	}
	if t.flat, err = klnmf.NewModel(nil, mat.NewDense(1, cols, level), klnmf.ModelOptions{Missing: opts.Missing, Weights: weights}); err != nil {
		return nil, err
	}
	if t.model, err = input.WithMissing(learnt, opts.Missing); err != nil {
		return nil, err
	}
	if t.model, err = t.model.WithThreads(opts.Threads); err != nil {
		return nil, err
	}
	t.flat, err = t.flat.WithThreads(opts.Threads)
	return t, err
}

// add returns the weights of a batch.
func (t *tally) add(ctx context.Context, x *mat.CSR[float64]) (*mat.Dense[float64], error) {
	w, divergences, err := t.model.Score(ctx, x)
	if err != nil {
		return nil, err
	}
	_, baselines, err := t.flat.Score(ctx, x)
	if err != nil {
		return nil, err
	}
	for i, divergence := range divergences {
		t.divergence += divergence
		t.baseline += baselines[i]
	}
	for l, sum := range w.ColSums() {
		t.weights[l] += sum
	}
	_, _, values := x.Data()
	for _, v := range values {
		if v > 0 {
			t.total += v
		}
	}
	return w, nil
}

// relativeError is as in [klnmf.Quality].
func (t *tally) relativeError() float64 {
	if t.baseline > 1e-12*t.total {
		return t.divergence / t.baseline
	}
	return t.divergence / t.total
}
