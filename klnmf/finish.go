package klnmf

import (
	"math"

	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// result tidies the best point, measures it and returns it in the caller's units.
func (r *stage[T]) result(status Status) (*Result[T], error) {
	z := r.p.TidyBest(true)
	found := r.p.Inspect(z)
	if r.opts.ExactZeros {
		if z, found = r.p.ExactZeros(z, found, r.stop.optimal); r.p.Interrupted() {
			status = Canceled
		}
	}
	// The status must hold for these factors, which the loop may not have seen.
	switch {
	case status == Converged && (!r.stop.optimal(z, found) || r.p.Swamped(found.Objective)):
		status = Stalled
	case status == IterationLimit && r.reachedTarget(found.Objective):
		status = TargetReached
	}

	if err := r.p.Err(); err != nil {
		return nil, err
	}
	if i, j, found := r.p.Underflows(z); found {
		return nil, errorf(ErrRange, "the fixed factors make WH[%d,%d] too small for %T; raise their least entries", i, j, T(0))
	}
	w, h, ok := r.p.Export(z, r.number == r.opts.Starts-1)
	if q := found.Quality; !ok || !finite(q.Objective) || !finite(q.RelativeError) || !finite(q.KKTW+q.KKTH) {
		return nil, errorf(ErrRange, "the result overflows; scale X, the start or the penalties")
	}
	return &Result[T]{
		W: w, H: h, Quality: Quality(found.Quality), Status: status, Iterations: r.iterations,
		Restarts: r.restarts, Seed: r.seed(), Trace: r.trace, settings: modelOptions(r.p, r.opts),
	}, nil
}

// modelOptions returns what a Model needs to treat new rows as p treats its own.
func modelOptions[T mat.Float](p *problem.Problem[T], opts *Options) ModelOptions {
	settings := ModelOptions{L1W: opts.L1W, L2W: opts.L2W, Missing: opts.Missing}
	if opts.Shrink > 0 {
		count, columns, components := p.RowPrior()
		settings.Prior = &Prior{opts.Shrink, count, columns, components}
	}
	return settings
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
