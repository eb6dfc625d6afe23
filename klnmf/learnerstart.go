package klnmf

import (
	"context"
	"math/bits"
	"slices"

	"github.com/go-nmf/nmf/internal/csr"
	"github.com/go-nmf/nmf/internal/online"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/mat"
)

// Steps from a random start are slow to part components that overlap, and often leave two on
// one topic. So a Learner keeps its first rows, and starts again from a short Fit of them
// whenever they have grown fourfold, until they are enough.
const (
	enoughRows            = 256
	mostRows, mostEntries = 4096, 1 << 20
)

// earlyRows are the arrays of a sparse matrix. The zero value means that the start is settled.
type earlyRows struct {
	rowPtr []int
	cols   []int32
	values []float64
}

func (e earlyRows) rows() int { return len(e.rowPtr) - 1 }

// informative returns how many of the rows have a positive entry.
func (e earlyRows) informative() (n int) {
	for i := range e.rows() {
		if slices.ContainsFunc(e.values[e.rowPtr[i]:e.rowPtr[i+1]], func(v float64) bool { return v > 0 }) {
			n++
		}
	}
	return n
}

func (e earlyRows) full() bool { return e.rows() >= mostRows || len(e.values) >= mostEntries }

// withRows leaves e's own entries as they are. It skips empty rows until there is another.
func withRows[T mat.Float](e earlyRows, x mat.Matrix[T]) earlyRows {
	rows, _ := x.Dims()
	for i := 0; i < rows && !e.full(); i++ {
		index, values := pass.Row(x, i)
		if e.rows() == 0 && !slices.ContainsFunc(values, func(v T) bool { return v > 0 }) {
			continue
		}
		for k, v := range values {
			if v != 0 || index != nil {
				e.cols, e.values = append(e.cols, int32(pass.Column(index, k))), append(e.values, float64(v))
			}
		}
		e.rowPtr = append(e.rowPtr, len(e.cols))
	}
	return e
}

// startFor returns the state to learn the batch in, and the rows to keep after it.
func (l *Learner[T]) startFor(ctx context.Context, batch mat.Matrix[T]) (*online.State, earlyRows, error) {
	if l.early.rowPtr == nil {
		return l.state, l.early, nil
	}
	early, least := withRows(l.early, batch), 2*l.state.Rank
	enough := early.informative() >= max(enoughRows, least) || early.full()
	grown := digitsInBase4(early.informative()/least) > digitsInBase4(l.early.informative()/least)
	state := l.state
	if enough || grown {
		if fitted := l.fittedTo(ctx, early); fitted != nil {
			state = fitted
		}
	}
	if enough {
		early = earlyRows{}
	}
	return state, early, ctx.Err()
}

// digitsInBase4 is 0 for 0, and grows by one whenever n grows fourfold.
func digitsInBase4(n int) int { return (bits.Len(uint(n)) + 1) / 2 }

// fittedTo returns nil if the fit fails, as the start so far will do.
func (l *Learner[T]) fittedTo(ctx context.Context, early earlyRows) *online.State {
	o, cols, rank := &l.opts, l.state.Cols, l.state.Rank
	opts := Options{Shrink: o.Shrink, Missing: o.Missing, Seed: o.Seed, FixH: o.FixH, MaxIter: 100, Tol: 1e-4, Threads: o.Threads}
	ht, _, _ := l.state.Answer()
	if len(o.FixH) > 0 { // a start that is not whole gives the first components
		opts.H0 = mat.NewStrided(cols, len(o.FixH), rank, ht.Data()).Transpose()
	}
	sparse, err := mat.NewCSR(early.rows(), cols, early.rowPtr, early.cols, early.values)
	if err != nil {
		return nil
	}
	var x mat.Matrix[float64] = sparse
	if o.Missing != MissingAbsent && int64(sparse.NNZ()) >= csr.DenseFrom(early.rows(), cols) {
		x = sparse.Dense()
	}
	res, err := Fit(ctx, x, rank, opts)
	if err != nil {
		return nil
	}

	start := online.Start{Seed: o.Seed, Ht: ht, Fixed: make([]bool, rank), Counts: res.W.ColSums(), Rows: float64(min(early.rows(), enoughRows))}
	start.Observed = sharesOf(res.observers, float64(early.rows()))
	start.Taught, _ = l.state.Evidence()
	for k, size := range res.H.Transpose().ColSums() {
		start.Fixed[k] = slices.Contains(o.FixH, k)
		start.Counts[k] *= size
		if start.Fixed[k] || size == 0 {
			continue
		}
		for j, v := range res.H.Row(k) {
			ht.Set(j, k, v/size)
		}
	}
	state := online.New(l.state.Settings, start)
	online.Scale(state, x)
	return state
}
