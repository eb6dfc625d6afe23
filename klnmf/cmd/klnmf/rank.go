package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/output"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/room"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/mat"
)

type rankCommand struct {
	ranks     []int
	json      bool
	stability bool
	runs      int
	report    string
	solver    solverFlags
	input     input.Flags
}

// A rankSummary is the JSON output of the command rank.
type rankSummary struct {
	input.Shape
	Rank       int         `json:"rank"`
	Shrink     float64     `json:"shrink"`
	Dispersion *float64    `json:"dispersion,omitempty"`
	StableRank *int        `json:"stable_rank,omitempty"` // the largest, or 0
	Curve      []rankScore `json:"curve"`
	Seconds    float64     `json:"seconds"`
}

type rankScore struct {
	Rank     int      `json:"rank"`
	HeldOut  float64  `json:"held_out"`
	Training float64  `json:"training"`
	Least    *float64 `json:"least_stability,omitempty"`
	Mean     *float64 `json:"mean_stability,omitempty"`
}

func (*rankCommand) help() help {
	return help{
		name: "rank", summary: "choose a rank by held-out divergence", flags: "[-ranks LIST] [flags]", operand: manyFiles,
		details: "Rank fits each rank three times, with a different tenth of the entries hidden,\n" +
			"and chooses the one that predicts them best. -shrink auto and -weights auto choose\n" +
			"once, at the largest rank. -stability resamples the data if that is counts.\n\n" + aboutFiles,
		examples: []string{"-ranks 1-10 counts.csv", "-ranks 5,10,20,40 -report ranks.html counts.mtx"},
	}
}

func (cmd *rankCommand) declare(f *cli.FlagSet) {
	cmd.ranks = []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}
	f.Group(mainGroup).Func("ranks", "the `LIST` of ranks to try, such as 2-6,8,12 (default 1-10)", cli.Into(&cmd.ranks, cli.ParseList))
	f.Group(mainGroup).BoolVar(&cmd.stability, "stability", false, "also make a consensus at each rank, and name the largest stable one")
	f.Group(mainGroup).Func("runs", "make each consensus of `N` fits (default 20)", cli.Into(&cmd.runs, cli.ParseCount))
	g := f.Group(outputGroup)
	g.BoolVar(&cmd.json, "json", false, jsonUsage)
	g.Func("report", "write the curves to the HTML `FILE`", cli.Into(&cmd.report, cli.ParseText))
	cmd.solver.declare(f)
	cmd.input.Declare(f)
}

func (cmd *rankCommand) run(ctx context.Context, c *cli.Console, f *cli.FlagSet) error {
	opts, err := cmd.solver.options(f)
	if err := cmp.Or(err, f.Needs("runs", "stability"), output.CheckWritable(cmd.report)); err != nil {
		return err
	}
	opts.Missing = cmd.input.Missing
	if cmd.solver.float32 {
		return chooseRank[float32](ctx, c, cmd, f.Operands(), opts)
	}
	return chooseRank[float64](ctx, c, cmd, f.Operands(), opts)
}

func chooseRank[T mat.Float](ctx context.Context, c *cli.Console, cmd *rankCommand, paths []string, opts klnmf.Options) error {
	matrix, x, err := input.Read[T](ctx, c, paths, cmd.input)
	if err != nil {
		return err
	}
	ctx, release := cli.CatchInterrupt(ctx)
	defer release()

	plan := room.Plan{Rank: slices.Max(cmd.ranks), Options: opts, HeldOut: true}
	if cmd.stability {
		plan.Runs = cmp.Or(cmd.runs, usualRuns)
	}
	if _, err := checkRoom(&cmd.solver, matrix, plan); err != nil {
		return x.Explain(err, "-ranks")
	}
	if err := settleWeights(ctx, c, &cmd.solver, matrix, plan.Rank, &opts); err != nil {
		return x.Explain(err, "-ranks")
	}
	if err := settleShrink(ctx, c, &cmd.solver, matrix, plan.Rank, &opts); err != nil {
		return x.Explain(err, "-ranks")
	}
	line := cli.NewProgressLine(c, cli.Preparing)
	var unfinished, fits int
	opts.Progress = func(p klnmf.Progress) {
		line.Update(p)
		fits = p.Runs
		if p.Iteration == p.MaxIter {
			unfinished++
		}
	}
	began := time.Now()
	choice, err := klnmf.ChooseRank(ctx, matrix, cmd.ranks, opts)
	line.Clear()
	if err != nil {
		return x.Explain(err, "-ranks")
	}

	summary := rankSummary{Shape: x.Shape, Rank: choice.Rank, Shrink: opts.Shrink, Dispersion: reportedDispersion(&opts)}
	for _, score := range choice.Curve {
		summary.Curve = append(summary.Curve, rankScore{Rank: score.Rank, HeldOut: score.HeldOut, Training: score.Training})
	}
	facts := []report.Fact{{Name: "matrix", Value: x.Shape.String()}, {Name: "chosen rank", Value: strconv.Itoa(choice.Rank)}}
	if cmd.stability {
		if err := addStability(ctx, c, matrix, klnmf.ConsensusOptions{Options: opts, Runs: cmd.runs}, &summary); err != nil {
			return x.Explain(err, "-ranks")
		}
		facts = append(facts, report.Fact{Name: "largest stable rank", Value: summary.stableRank()})
	}
	summary.Seconds = time.Since(began).Seconds()
	facts = append(facts, report.Fact{Name: "solver", Value: opts.Solver.String()}, report.Fact{Name: "time", Value: fmt.Sprintf("%.3f s", summary.Seconds)})
	page := report.Page{Title: filepath.Base(x.Name), Facts: facts, Sections: append([]report.Section{report.Ranks(choice)}, summary.stabilitySection()...)}
	saveErr := new(output.Flags).Save(c, staged.File{Path: cmd.report, Write: page.Write})
	printErr := summary.print(c, cmd.json)
	if unfinished > 0 {
		c.Warnf("%d of %d fits stopped at the iteration limit; raise -iters", unfinished, fits)
	}
	if len(cmd.ranks) > 1 && choice.Rank == slices.Max(cmd.ranks) {
		c.Warnf("the largest rank tried did best; a larger one may do better (see -ranks)")
	}
	return cmp.Or(saveErr, printErr)
}

func (s *rankSummary) print(c *cli.Console, asJSON bool) error {
	if asJSON {
		return c.PrintJSON(s)
	}
	c.Printf("%4s %14s %14s", "rank", "held out", "training")
	if s.StableRank != nil {
		c.Printf(" %16s %6s", "stability: least", "mean")
	}
	for _, score := range s.Curve {
		c.Printf("\n%4d %#14.7g %#14.7g", score.Rank, score.HeldOut, score.Training)
		if s.StableRank != nil {
			c.Printf(" %16.2f %6.2f", *score.Least, *score.Mean)
		}
	}
	c.Printf("\n\nchosen rank: %d\n", s.Rank)
	if s.StableRank != nil {
		c.Printf("largest stable rank: %s\n", s.stableRank())
	}
	return nil
}
