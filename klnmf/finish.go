package klnmf

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/mat"
)

// result tidies the best point, measures it and returns it in the caller's units.
func (r *run[T]) result(status Status) (*Result[T], error) {
	z := r.best.point
	r.zeroInactive(z)
	found := r.inspect(z)
	if r.opts.ExactZeros {
		z, found = r.exactZeros(z, found, r.stop.optimal)
	}
	// The status must hold for these factors, which the loop may not have seen.
	switch {
	case status == Converged && !r.stop.optimal(found):
		status = Stalled
	case status == IterationLimit && r.reachedTarget(found.objective):
		status = TargetReached
	}

	res := &Result[T]{
		Quality: r.unscaledQuality(found), Status: status, Iterations: r.iterations,
		Restarts: r.restarts, Kernel: r.set.Name, Trace: r.trace,
		settings: ModelOptions{L1W: r.opts.L1W, L2W: r.opts.L2W, Missing: r.opts.Missing},
	}
	w, finiteW := r.unscaledFactor(sideW, z[sideW])
	h, finiteH := r.unscaledFactor(sideH, z[sideH])
	if q := res.Quality; !finiteW || !finiteH || !finite(q.Objective) || !finite(q.RelativeError) || !finite(q.KKTW+q.KKTH) {
		return nil, errorf(ErrRange, "the result overflows; scale X, the start or the penalties")
	}
	res.W, res.H = w, h.Transpose()
	return res, nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// zeroInactive clears the free entries of rows and columns with nothing positive
// in X. Zero is optimal there, and tells a Model that it knows nothing of them.
func (p *problem[T]) zeroInactive(z factor.Pair[T]) {
	for i, f := range z {
		if !slices.Contains(p.Active[i], false) {
			continue
		}
		for row, active := range p.Active[i] {
			for l := 0; l < f.Rank && !active; l++ {
				f.Row(row)[l] *= 1 - p.sides[i].free[l]
			}
		}
		f.Measure()
	}
}

func (p *problem[T]) unscaledFactor(i factor.Side, f *factor.Factor[T]) (_ *mat.Dense[T], ok bool) {
	s := &p.sides[i]
	out, unit := mat.NewDense[T](f.Rows, f.Rank, nil), math.Ldexp(1, s.exponent)
	for row := range f.Rows {
		values := out.Row(row)
		for l, z := range f.Row(row) {
			if s.fixed[l] {
				values[l] = s.start.At(row, l)
			} else if values[l] = T(float64(z) * unit); !finite(float64(values[l])) {
				return nil, false
			}
		}
	}
	return out, true
}
