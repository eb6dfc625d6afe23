package klnmf

import (
	"math"
	"math/bits"
	"runtime"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/rowfit"
	"github.com/go-nmf/nmf/internal/start"
	"github.com/go-nmf/nmf/mat"
)

// maxRank refuses what can only be a slip. A rank above min(rows, cols) is
// redundant, but legal within reason. Model files are held to this limit too.
func maxRank(rows, cols int) int {
	const maxEntries = min(math.MaxInt32, math.MaxInt/16)
	return min(max(4096, min(rows, cols)), int(maxEntries/(int64(rows)+int64(cols))))
}

// checkMemory refuses work that would exhaust the address space, or any likely
// machine, since Go cannot recover from that.
func checkMemory(rows, cols, rank int, bytes float64) error {
	limit := 256.0 * (1 << 30)
	if bits.UintSize == 32 || runtime.GOARCH == "wasm" {
		limit = 3 << 30
	}
	if bytes > limit {
		return errorf(ErrRank, "a %d×%d matrix at rank %d needs about %.0f GiB, and the limit here is %.0f",
			rows, cols, rank, math.Ceil(bytes/(1<<30)), limit/(1<<30))
	}
	return nil
}

// storedBytes returns the size of x.
func storedBytes[T mat.Float](x mat.Matrix[T]) float64 {
	rows, cols := x.Dims()
	size := kernel.ByPrecision[T](4., 8.)
	if sparse, ok := x.(*mat.CSR[T]); ok {
		return float64(sparse.NNZ())*(size+4) + float64(rows)*bits.UintSize/8
	}
	return float64(rows) * float64(cols) * size
}

// fitBytes estimates the memory of a fit, with X and the padding of its factors.
func fitBytes[T mat.Float](x mat.Matrix[T], rank int, opts *Options) float64 {
	rows, cols := x.Dims()
	points, matrices := 6.0, 1.0 // two iterates, the best, the gain, the result, and one for the stopping rule
	if _, sparse := x.(*mat.CSR[T]); sparse && (cols > rows || opts.Solver == CCD) {
		matrices++ // its transpose
	}
	if opts.Missing != MissingNone || opts.Shrink > 0 {
		points += 2 // the costs
	}
	if opts.PenaltyW != nil || opts.PenaltyH != nil {
		points += 8 // its operands, and what they become
	}
	if opts.Missing == MissingNaN {
		matrices += 2
	}
	if opts.ExactZeros || opts.Init == InitNNDSVDa || opts.Starts > 1 {
		points += 2
	}
	if opts.Init == InitMerged || opts.Init == InitDefault && opts.Solver == JMMe && rank > 1 {
		rank = start.Widest(rank, rank)
	}
	const perLine = 24 // sums and flags for each row and column
	point := float64(kernel.Named[T](opts.Kernel).Pad(rank)) * kernel.ByPrecision[T](4., 8.)
	return (float64(rows)+float64(cols))*(points*point+perLine) + matrices*storedBytes(x)
}

// transformBytes estimates the memory of [Model.Transform].
func transformBytes[T mat.Float](x mat.Matrix[T], rank, workers int) float64 {
	rows, cols := x.Dims()
	longest := 0
	for i := range rows {
		_, values := pass.Row(x, i)
		longest = max(longest, len(values))
	}
	return storedBytes(x) + float64(rows)*float64(rank)*kernel.ByPrecision[T](4., 8.) + rowfit.Bytes(cols, rank, longest, workers)
}
