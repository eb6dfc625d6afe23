package klnmf

import (
	"context"
	"slices"

	"github.com/go-nmf/nmf/internal/dispersion"
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// Weights make entry (i, j) of X count Rows[i]·Cols[j] times in the divergence. That is a plain
// fit of X, W and H with their rows and columns multiplied by the weights, so the penalties,
// the shrinkage and every figure of the result are of those weighted matrices. W and H are
// given, and come back, in X's own units.
type Weights struct {
	// Rows and Cols are positive. One left nil is all ones.
	Rows, Cols []float64
	// Dispersion is the a of counts whose variance is μ + a·μ², at most 1,000. A consensus
	// resamples with it. [Model.Transform] weighs a new row by it, as [EstimateWeights] would.
	Dispersion float64
}

// EstimateWeights measures how much more than Poisson's the counts x vary around a first fit
// with opts, and returns the weights that make up for it. Without them, a few large counts take
// components for their own noise. If the counts vary no more than Poisson's, it returns the
// zero Weights, which change nothing. Too low a rank raises the estimate, and too high a one lowers it.
//
// Beside the fit, its cost follows the stored entries of x. If ctx ends, it returns nil and the
// context's error.
func EstimateWeights[T mat.Float](ctx context.Context, x mat.Matrix[T], rank int, opts Options) (*Weights, error) {
	return engineOf[T]().estimateWeights(ctx, x, rank, opts)
}

func (compiled[T]) estimateWeights(ctx context.Context, x mat.Matrix[T], rank int, opts Options) (*Weights, error) {
	if opts.Weights != nil {
		return nil, optionErrorf("Weights", "means nothing when estimating them")
	}
	res, err := Fit(ctx, x, rank, opts)
	if err != nil {
		return nil, err
	}
	w, _ := convertFrom[float64]("W", res.W) // a result is sound
	ht, _ := convertFrom[float64]("H", res.H.Transpose())
	found := &Weights{Dispersion: dispersion.OfFit(x, opts.Missing == MissingAbsent, w, ht)}
	if found.Dispersion > 0 {
		found.Rows, found.Cols = dispersion.Weights(x, found.Dispersion)
	}
	return found, nil
}

// side returns the weights of the rows or of the columns. Like the next methods, it takes a nil w.
func (w *Weights) side(i factor.Side) []float64 {
	if w == nil {
		return nil
	}
	return [2][]float64{w.Rows, w.Cols}[i]
}

func (w *Weights) dispersion() float64 {
	if w == nil {
		return 0
	}
	return w.Dispersion
}

func (w *Weights) forNewRows() dispersion.ForNewRows {
	return dispersion.ForNewRows{Cols: w.side(factor.H), Dispersion: w.dispersion()}
}

// forModel returns a copy of what applies to new rows, or nil if nothing does.
func (w *Weights) forModel() *Weights {
	if w == nil || w.Cols == nil && w.Dispersion == 0 {
		return nil
	}
	return &Weights{Cols: slices.Clone(w.Cols), Dispersion: w.Dispersion}
}

func (w *Weights) check(rows, cols int) error {
	for i, noun := range [2]string{"row", "column"} {
		weights, want := w.side(factor.Side(i)), [2]int{rows, cols}[i]
		if weights != nil && len(weights) != want {
			return optionErrorf("Weights", "has %d weights for %d %ss", len(weights), want, noun)
		}
		for k, v := range weights {
			if !(v > 0 && finite(v)) {
				return optionErrorf("Weights", "gives %s %d the weight %v, which is not a finite, positive number", noun, k, v)
			}
		}
	}
	return checkDispersion(w.dispersion())
}

func checkDispersion(a float64) error {
	if !(a >= 0 && a <= dispersion.Most) {
		return optionErrorf("Weights", "has a dispersion of %v, which is not between 0 and %v", a, dispersion.Most)
	}
	return nil
}

// weigh returns a weighted copy of x, which has been checked, and how to read that.
func weigh[T mat.Float](x mat.Matrix[T], opts *Options) (mat.Matrix[T], pass.Spec, error) {
	x = cloneValues(x)
	if !dispersion.Apply(x, opts.Weights.Rows, opts.Weights.Cols) {
		return nil, pass.Spec{}, errorf(ErrRange, "the weights take X beyond %T; scale them", T(0))
	}
	spec, err := checkEntries("X", x, opts.Missing)
	return x, spec, err
}

// weighStart multiplies each line of a given factor by its weight.
func weighStart[T mat.Float](g *problem.Given[T], weights []float64) error {
	if g.Start == nil || weights == nil {
		return nil
	}
	if !dispersion.Apply[T](g.Start, weights, nil) {
		return errorf(ErrRange, "the weights take the start beyond %T; scale them", T(0))
	}
	g.Largest = float64(slices.Max(g.Start.Data()))
	return nil
}

// unweigh takes the result of a weighted fit back to X's units.
func unweigh[T mat.Float](res *Result[T], opts *Options) error {
	w := opts.Weights
	if w == nil {
		return nil
	}
	res.Fitted.Options.Weights = w.forModel()
	rows, rank := res.W.Dims()
	_, cols := res.H.Dims()
	dispersion.Undo(res.W, w.Rows, nil)
	dispersion.Undo(res.H, nil, w.Cols)
	// Dividing does not give the fixed components back bit for bit.
	givenW, _ := readSide[T]("W", opts.W0, opts.FixW, rows, rank)
	for _, l := range opts.FixW {
		for i := range rows {
			res.W.Set(i, l, givenW.Start.At(i, l))
		}
	}
	givenH, _ := readSide[T]("H", opts.H0, opts.FixH, cols, rank)
	for _, l := range opts.FixH {
		for j := range cols {
			res.H.Set(l, j, givenH.Start.At(j, l))
		}
	}
	if !finite(float64(max(slices.Max(res.W.Data()), slices.Max(res.H.Data())))) {
		return errorf(ErrRange, "the result overflows; scale X or the weights")
	}
	if res.Fitted.Options.Weights != nil {
		res.Fitted.RowWeights = dispersion.MeanRowWeights(res.W, 1, func(i int) float64 { return dispersion.WeightAt(w.Rows, i) })
	}
	for _, warning := range res.Warnings {
		w.unweighEntry(warning)
	}
	return nil
}

// knownRowWeights returns the model's rowWeights, or nil if it has no weights.
func knownRowWeights[T mat.Float](m *Model[T]) []float64 {
	if m.rowWeights != nil || m.opts.Weights == nil {
		return m.rowWeights
	}
	return dispersion.GuessMeanRowWeights(&m.w, &m.ht, m.opts.Weights.forNewRows())
}

// unweighEntry takes the value in an error about an entry of X or WH back to X's units.
func (w *Weights) unweighEntry(err error) {
	if e, ok := err.(*EntryError); ok && (e.Matrix == "X" || e.Matrix == "WH") {
		e.Value /= dispersion.WeightAt(w.side(factor.W), e.Row) * dispersion.WeightAt(w.side(factor.H), e.Col)
	}
}
