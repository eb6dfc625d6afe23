// Package stop decides when a fit ends, and with what status.
package stop

import "math"

// A Status is why a fit ends. The values are those of the released klnmf.Status.
type Status int

// The statuses. Running is none.
const (
	Running Status = iota
	Converged
	IterationLimit
	TargetReached
	Stalled
	Canceled
)

// patience is how many iterations without any progress make a stall.
const patience = 1000

// Rules are what the caller asks for. Objectives are in any one unit.
type Rules struct {
	MaxIter int
	Target  float64 // or 0
	// Window is how many iterations progress is judged over, or 0 for no such judgement.
	Window int
	// Tol is the share of the objective that an iteration may gain, in a fit that has settled.
	Tol float64
}

// A Report is what is known after an iteration, at no cost.
type Report struct {
	Iteration      int     // 0 before the first
	Latest, Lowest float64 // of the objectives that the solver has taken
	Best           float64 // the objective of the point that the fit would return
	Noise          float64 // how much rounding can change it
	Exact          bool    // it is as good as zero
	SmallStep      bool    // the paper's rule is in force, and met
	Interrupted    bool
}

// A Verdict is the outcome of the KKT test on the point that the fit would return.
type Verdict int

// The verdicts.
const (
	NotOptimal Verdict = iota
	Optimal
	Unresolved // it passes, but rounding hides most of X
)

// A Judge follows one run.
type Judge struct {
	Rules
	before     float64 // the lowest objective when this window began
	record     float64 // and when it last fell by more than rounding
	recordedAt int
}

// Decide returns Running, or why the fit ends here. It must see every iteration. It calls
// test, which costs a pass, at most once in a window.
func (j *Judge) Decide(r Report, test func() Verdict) Status {
	if r.Iteration > 0 {
		if status := j.byProgress(r, test); status != Running {
			return status
		}
	}
	switch {
	case r.Interrupted:
		return Canceled
	case r.Iteration >= j.MaxIter:
		return IterationLimit
	}
	return Running
}

func (j *Judge) byProgress(r Report, test func() Verdict) Status {
	if r.Iteration == 1 {
		j.before = r.Lowest
	}
	if r.Iteration == 1 || r.Lowest < j.record-r.Noise {
		j.record, j.recordedAt = r.Lowest, r.Iteration
	}
	settled, stuck := false, r.SmallStep
	if j.Window > 0 && r.Iteration%j.Window == 0 {
		settled = r.Exact || j.before-r.Lowest <= float64(j.Window)*j.Tol*math.Abs(r.Lowest)+r.Noise
		stuck = stuck || r.Iteration-j.recordedAt >= patience
		j.before = r.Lowest
	}

	switch {
	case !(r.Latest < math.Inf(1)):
		return Stalled
	case j.Target > 0 && r.Best <= j.Target:
		return TargetReached
	case !settled && !stuck:
		return Running
	}
	switch verdict := test(); {
	case verdict == Optimal:
		return Converged
	case verdict == Unresolved || stuck:
		return Stalled
	}
	return Running
}
