package klnmf

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/predict"
	"github.com/go-nmf/nmf/mat"
)

// warnings returns the reasons not to trust a fit of x, given its largest entry and
// the mean of its positive ones.
func warnings[T mat.Float](x mat.Matrix[T], largest, mean float64, res *Result[T], opts *Options) (list []error) {
	wild := largest * min(3, max(1.5, math.Sqrt(largest/mean))) // a heavy tail may hide larger entries
	if opts.Missing != MissingNone {
		if i, j, y := predict.HighestGap(x, opts.Missing == MissingAbsent, res.W, res.H.Transpose(), wild); y > wild {
			list = append(list, &EntryError{"WH", i, j, y, ErrWildPrediction})
		}
	}

	_, rank := res.W.Dims()
	free := false // whether some component is, on both sides
	for l := range rank {
		free = free || !slices.Contains(opts.FixW, l) && !slices.Contains(opts.FixH, l)
	}
	onW, onH := opts.L1W+opts.L2W > 0, opts.L1H+opts.L2H > 0
	if onW != onH && free && opts.Shrink == 0 && opts.PenaltyW == nil && opts.PenaltyH == nil {
		list = append(list, errorf(ErrIdlePenalty, "the scale drains into the other; penalise both, or fix the other"))
	}
	return list
}
