package klnmf

import (
	"time"

	"github.com/go-nmf/nmf/mat"
)

// Result is the outcome of a fit.
type Result[T mat.Float] struct {
	// W (m×rank) and H (rank×n) are the best factors that the fit saw. Where a
	// row or column of X has nothing positive observed, their free entries
	// are zero, unless Shrink or a Penalty says otherwise.
	W, H *mat.Dense[T]
	// Quality describes W and H.
	Quality

	Status     Status   // why the fit ended
	Iterations int      // how many iterations it ran
	Restarts   Restarts // how often the solver dropped its momentum or its step
	Seed       uint64   // the seed of the start that won
	Kernel     string   // the instruction set used, named as in Options.Kernel

	// Warnings are reasons not to trust the fit. Each wraps [ErrWildPrediction],
	// [ErrIdlePenalty] or [ErrCollapsed].
	Warnings []error

	// Trace follows the solver's iterates, if Options.TraceEvery asked for it.
	Trace []TracePoint

	// Fitted is what [Result.Model] needs beside W and H. It is a field so that a Result comes
	// back whole from JSON or gob. There is no need to read or set it.
	Fitted struct {
		Options    ModelOptions // without labels
		Observers  []float64    // as in Evidence.Columns
		RowWeights []float64    // by component: the mean weight of the rows that it is in
	}
}

// Quality measures a pair of factors against X.
type Quality struct {
	// Objective is Divergence plus the penalties.
	Objective float64
	// Divergence is D(X, WH), the sum of x·log(x/y) − x + y over the observed
	// entries x of X and their model values y.
	Divergence float64
	// RelativeError is Divergence over that of the model that predicts each
	// row's mean. Where the rows are constant, so that this is zero, the
	// divisor is the sum of X instead.
	RelativeError float64
	// KKTW and KKTH are the paper's normalised KKT norms: the Frobenius norm of
	// the factor, with each component scaled to unit length, times the gradient
	// of the objective, entry by entry. Fixed components are left out.
	KKTW, KKTH float64
}

// Restarts counts a solver's restarts by cause.
type Restarts struct {
	// Nonpositive counts MMBPGe's extrapolations that left the positive orthant.
	Nonpositive int
	// Distance counts MMBPGe's extrapolations that failed the test with ρ.
	Distance int
	// Rise counts rises of the objective, on which JMMe drops its momentum and
	// the safeguard of MMBPG and MMBPGe takes a shorter step.
	Rise int
}

// TracePoint describes one iterate.
type TracePoint struct {
	Iteration int           // 0 is the start
	Elapsed   time.Duration // time spent so far, less that of tracing and Progress
	Quality
}
