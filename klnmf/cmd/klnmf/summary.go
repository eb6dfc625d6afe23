package main

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
	"github.com/go-nmf/nmf/mat"
)

// A fitSummary is the JSON output of a fit. Scripts rely on its keys.
type fitSummary struct {
	input.Shape
	Rank          int                `json:"rank"`
	Solver        klnmf.Solver       `json:"solver"`
	Shrink        float64            `json:"shrink"`
	MinVolume     float64            `json:"min_volume,omitempty"`
	Dispersion    *float64           `json:"dispersion,omitempty"` // under -weights auto
	Kernel        string             `json:"kernel"`
	Seed          uint64             `json:"seed"`
	Runs          int                `json:"runs,omitempty"` // of a consensus
	Iterations    int                `json:"iterations"`
	Status        klnmf.Status       `json:"status"`
	Objective     float64            `json:"objective"`
	Divergence    float64            `json:"divergence"`
	RelativeError float64            `json:"relative_error"`
	KKTW          float64            `json:"kkt_w"`
	KKTH          float64            `json:"kkt_h"`
	Restarts      restarts           `json:"restarts"`
	Seconds       float64            `json:"seconds"`
	Components    []report.Component `json:"components"`
}

type restarts struct {
	Nonpositive int `json:"nonpositive"`
	Distance    int `json:"distance"`
	Rise        int `json:"rise"`
}

func summarize[T mat.Float](x input.Data, opts *klnmf.Options, res *klnmf.Result[T], elapsed time.Duration) *fitSummary {
	_, rank := res.W.Dims()
	return &fitSummary{
		Shape: x.Shape, Rank: rank, Solver: opts.Solver, Shrink: opts.Shrink, MinVolume: volumeOf(opts),
		Dispersion: reportedDispersion(opts), Kernel: res.Kernel, Seed: res.Seed,
		Iterations: res.Iterations, Status: res.Status, Restarts: restarts(res.Restarts), Seconds: elapsed.Seconds(),
		Objective: res.Objective, Divergence: res.Divergence, RelativeError: res.RelativeError, KKTW: res.KKTW, KKTH: res.KKTH,
	}
}

// facts returns the figures that the terminal and the report both show.
func (s *fitSummary) facts() []report.Fact {
	facts := []report.Fact{
		{Name: "matrix", Value: s.Shape.String()},
		{Name: "rank", Value: strconv.Itoa(s.Rank)},
		{Name: "solver", Value: fmt.Sprintf("%v on %s", s.Solver, s.Kernel)},
		{Name: "status", Value: fmt.Sprintf("%v after %s, %.3f s", s.Status, cli.Plural(s.Iterations, "iteration"), s.Seconds)},
		{Name: "objective", Value: fmt.Sprintf("%.7g", s.Objective)},
		{Name: "divergence", Value: fmt.Sprintf("%.7g", s.Divergence)},
		{Name: "relative error", Value: fmt.Sprintf("%.4g", s.RelativeError)},
		{Name: "KKT norms", Value: fmt.Sprintf("W %.2g, H %.2g", s.KKTW, s.KKTH)},
	}
	if s.Runs > 0 {
		facts[3].Value = fmt.Sprintf("%v, %.3f s", s.Status, s.Seconds) // its W takes no iterations
		facts = slices.Insert(facts, 2, report.Fact{Name: "consensus", Value: "of " + cli.Plural(s.Runs, "run") + ", with W refitted"})
	}
	if s.Dispersion != nil {
		facts = slices.Insert(facts, 2, report.Fact{Name: "dispersion", Value: fmt.Sprintf("%.3g", *s.Dispersion)})
	}
	if s.MinVolume > 0 {
		facts = slices.Insert(facts, 2, report.Fact{Name: "minimum volume", Value: fmt.Sprint(s.MinVolume)})
	}
	if s.Shrink > 0 {
		facts = slices.Insert(facts, 2, report.Fact{Name: "shrinkage", Value: fmt.Sprint(s.Shrink)})
	}
	return facts
}

func (s *fitSummary) warn(c *cli.Console, rule klnmf.StopRule) {
	switch {
	case s.Status == klnmf.Stalled:
		c.Warnf("the solver stalled short of a KKT point; another -solver or start may do better, and float64 if this was -float32")
	case s.Status == klnmf.IterationLimit && rule == klnmf.StopNever:
		c.Warnf("stopped at the iteration limit of %d, with no test for convergence", s.Iterations)
	case s.Status == klnmf.IterationLimit:
		c.Warnf("stopped at the iteration limit of %d before converging; raise -iters", s.Iterations)
	}
}
