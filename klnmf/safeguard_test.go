package klnmf_test

import (
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
)

// The steps are far too long, so that the safeguard acts again and again.
func TestSafeguardAgainstTranscription(t *testing.T) {
	t.Parallel()
	rng := dataset.Rand(1)
	x, w0, h0 := dataset.Counts(rng, 23, 19, 3, 4), dataset.Uniform(rng, 23, 4), dataset.Uniform(rng, 4, 19)
	for _, solver := range []klnmf.Solver{klnmf.MMBPG, klnmf.MMBPGe} {
		o := exactly(90, options{Solver: solver, StepW: 60, StepH: 60, W0: w0, H0: h0, TraceEvery: 90})
		b := bregmanOf(problemOf(x, o), o)
		b.Safeguarded = true
		want, res := b.Objective(b.Run(pointOf(w0, h0), 90)), fit(t, x, 4, o)
		near(t, solver.String()+"'s last objective", res.Trace[1].Objective, want, 1e-7)
		if res.Restarts.Rise != b.Rise || b.Rise < 3 {
			t.Errorf("%v rose %d times, want %d and at least 3", solver, res.Restarts.Rise, b.Rise)
		}
	}
}

func TestSolverThatCannotMoveStalls(t *testing.T) {
	t.Parallel()
	for stop, limit := range map[klnmf.StopRule]int{klnmf.StopKKT: 1010, klnmf.StopStep: 1} {
		res := fit(t, smallCounts(), 3, options{Solver: klnmf.MMBPG, StepW: 1e-30, StepH: 1e-30, Stop: stop})
		if res.Status != klnmf.Stalled || res.Iterations > limit {
			t.Errorf("%v: %v after %d iterations", stop, res.Status, res.Iterations)
		}
	}
}
