package klnmf

import (
	"fmt"
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/align"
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
	var free []int // on both sides
	for l := range rank {
		if !slices.Contains(opts.FixW, l) && !slices.Contains(opts.FixH, l) {
			free = append(free, l)
		}
	}
	onW, onH := opts.L1W+opts.L2W > 0, opts.L1H+opts.L2H > 0
	custom := opts.PenaltyW != nil || opts.PenaltyH != nil
	if onW != onH && free != nil && opts.Shrink == 0 && !custom {
		list = append(list, errorf(ErrIdlePenalty, "the scale drains into the other; penalise both, or fix the other"))
	}
	if onW || onH || custom || opts.Shrink > 0 {
		if c := findCollapse(res, free, opts); c != nil {
			list = append(list, c)
		}
	}
	return list
}

// A collapse is the warning about components that are empty, or all alike.
type collapse struct {
	components []int
	state      string // what they are, and the likely cause
}

// findCollapse looks among the free components, and returns nil if all is well.
func findCollapse[T mat.Float](res *Result[T], free []int, opts *Options) *collapse {
	isEmpty := align.Empty(res.W, res.H)
	var empty, live []int
	for _, l := range free {
		if isEmpty[l] {
			empty = append(empty, l)
		} else {
			live = append(live, l)
		}
	}
	cause := "the penalty is too strong for the scale of X, or the rank too high"
	if opts.Shrink > 0 {
		cause = "the shrinkage is too strong, or X holds only one component; a few huge counts can mislead its choice"
	}
	switch alike := len(live) > 1 && align.AllAlike(res.W, res.H, live); {
	case alike && empty != nil:
		return &collapse{free, "empty or alike, likely as " + cause}
	case alike:
		return &collapse{free, "all alike, likely as " + cause}
	case empty != nil:
		return &collapse{empty, "empty, likely as " + cause}
	}
	return nil
}

// Error counts the components from 0.
func (c *collapse) Error() string {
	return fmt.Sprintf("klnmf: %v: the components %v are %s", ErrCollapsed, c.components, c.state)
}

// Unwrap returns [ErrCollapsed].
func (c *collapse) Unwrap() error { return ErrCollapsed }

// Components lists those that are empty or alike.
func (c *collapse) Components() []int { return slices.Clone(c.components) }
