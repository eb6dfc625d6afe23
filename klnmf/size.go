package klnmf

import (
	"math"

	"github.com/go-nmf/nmf/internal/footprint"
	"github.com/go-nmf/nmf/internal/machine"
)

// maxRank refuses what can only be a slip. A rank above min(rows, cols) is
// redundant, but legal within reason. Model files are held to this limit too.
func maxRank(rows, cols int) int {
	const maxEntries = min(math.MaxInt32, math.MaxInt/16)
	return min(max(4096, min(rows, cols)), int(maxEntries/(int64(rows)+int64(cols))))
}

// checkMemory refuses work that the process could not hold, since Go cannot recover
// from that.
func checkMemory(rows, cols, rank int, bytes float64) error {
	if limit := machine.Memory(); bytes > limit {
		return errorf(ErrRank, "a %d×%d matrix at rank %d needs about %.3g GiB, and this process can have %.3g",
			rows, cols, rank, bytes/(1<<30), limit/(1<<30))
	}
	return nil
}

// footprint returns what bears on the memory of a fit.
func (o Options) footprint(rank int) footprint.Fit {
	o.fillDefaults()
	return footprint.Fit{
		Rank: rank, Threads: o.Threads, Kernel: o.Kernel,
		JMMe:   o.Solver == JMMe,
		Search: o.settledInit(rank, 0) == InitMerged,
		SVD:    o.Init == InitNNDSVDa,
		Spare:  o.ExactZeros || o.Starts > 1 || o.W0 != nil || o.H0 != nil,

		Gaps: o.Missing != MissingNone, NaN: o.Missing == MissingNaN, Weighted: o.Weights != nil,
		L2: o.L2W+o.L2H > 0, Shrunk: o.Shrink > 0, Custom: o.PenaltyW != nil || o.PenaltyH != nil,
	}
}
