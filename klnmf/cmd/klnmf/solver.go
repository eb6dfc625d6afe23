package main

import (
	"fmt"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/room"
	"github.com/go-nmf/nmf/mat"
)

// Titles of the groups that more than one set of flags adds to.
const (
	mainGroup     = "Flags"
	startGroup    = "Start"
	penaltyGroup  = "Penalties"
	stoppingGroup = "Stopping"
	outputGroup   = "Output"
)

// solverFlags are the options that fitting and choosing a rank share.
type solverFlags struct {
	opts        klnmf.Options
	l1, l2      float64
	autoShrink  bool
	autoWeights bool
	float32     bool
}

func (s *solverFlags) declare(f *cli.FlagSet) {
	o := &s.opts
	g := f.Group("Solver")
	g.Func("solver", "`NAME` is jmme (default), mmbpg, mmbpge, mu, mue, ccd or agd", cli.ByName(&o.Solver))
	g.Func("step", "the step `RULE` of mmbpg and mmbpge: tight (default) or proven", cli.ByName(&o.Step))
	g.Func("step-w", "split their step, and multiply that of W by `V`, such as 10/3", cli.Into(&o.StepW, cli.ParsePositive))
	g.Func("step-h", "split their step, and multiply that of H by `V`", cli.Into(&o.StepH, cli.ParsePositive))
	g.Func("rho", "the restart threshold `V` of mmbpge, at most 1 (default 0.999)", cli.Into(&o.Rho, cli.ParsePositive))
	g.BoolVar(&o.ExactZeros, "exact-zeros", false, "set to zero the entries that the KKT conditions place there")
	g.BoolVar(&s.float32, "float32", false, "compute in single precision")
	g.IntVar(&o.Threads, "threads", 0, "use at most `N` threads (default 0, all); the result is the same")
	g.Func("kernel", "`NAME` is avx512, avx2, neon or go (default the fastest here)", cli.Into(&o.Kernel, cli.ParseText))
	g.Func("weights", "`KIND` is none (default), or auto for counts that vary more than Poisson's", cli.Into(&s.autoWeights, parseWeights))

	g = f.Group(penaltyGroup)
	g.Func("shrink", "pull each entry toward the rank-1 model by `V` counts; auto chooses V by held-out entries", s.parseShrink)
	g.Func("l1", "add `V` times the sum of W and of H to the objective", cli.Into(&s.l1, cli.ParseNonnegative))
	g.Func("l2", "add `V` times half the sum of their squares", cli.Into(&s.l2, cli.ParseNonnegative))
	g.Func("l1w", "use `V` in place of -l1 for W", cli.Into(&o.L1W, cli.ParseNonnegative))
	g.Func("l1h", "use `V` in place of -l1 for H", cli.Into(&o.L1H, cli.ParseNonnegative))
	g.Func("l2w", "use `V` in place of -l2 for W", cli.Into(&o.L2W, cli.ParseNonnegative))
	g.Func("l2h", "use `V` in place of -l2 for H", cli.Into(&o.L2H, cli.ParseNonnegative))

	g = f.Group(stoppingGroup)
	g.Func("iters", "stop after `N` iterations (default 10000)", cli.Into(&o.MaxIter, cli.ParseCount))
	g.Func("stop", "the `RULE` for convergence: kkt (default), step (the paper's) or never", cli.ByName(&o.Stop))
	g.Func("tol", "its tolerance `T` (default 1e-6, or 1e-9 for step); 0 runs every iteration", cli.Into(&o.Tol, cli.ParseNonnegative))

	g = f.Group(startGroup)
	g.Func("init", "the `KIND` of start: default, merged, scaled, unscaled or nndsvda", cli.ByName(&o.Init))
	g.Uint64Var(&o.Seed, "seed", 0, "seed the random draws with `S` (default 0)")
	g.Func("starts", fmt.Sprintf("keep the best of `N` starts, seeded S, S+1 and so on (default %d)", max(1, o.Starts)),
		cli.Into(&o.Starts, cli.ParseCount))
}

// options settles the flags that bear on one another. The library checks the rest.
func (s *solverFlags) options(f *cli.FlagSet) (klnmf.Options, error) {
	o := s.opts
	inherit := func(name string, weight *float64, both float64) {
		if !f.Given[name] {
			*weight = both
		}
	}
	inherit("l1w", &o.L1W, s.l1)
	inherit("l1h", &o.L1H, s.l1)
	inherit("l2w", &o.L2W, s.l2)
	inherit("l2h", &o.L2H, s.l2)

	if f.Given["tol"] && o.Tol == 0 {
		if f.Given["stop"] && o.Stop != klnmf.StopNever {
			return o, cli.Usagef("-tol 0 runs every iteration, so -stop %v would have no effect", o.Stop)
		}
		o.Stop = klnmf.StopNever
	}
	// The library cannot tell -step tight from no choice at all.
	if f.Given["step"] && o.Solver != klnmf.MMBPG && o.Solver != klnmf.MMBPGe {
		return o, cli.Usagef("-step: applies only to the solvers mmbpg and mmbpge")
	}
	return o, nil
}

// checkRoom refuses a plan that is too large, with the fits that choose what the flags leave open. It returns the peak.
func checkRoom[T mat.Float](s *solverFlags, x mat.Matrix[T], plan room.Plan) (peak float64, err error) {
	plan.Weights, plan.Shrink = s.autoWeights, s.autoShrink
	rows, cols := x.Dims()
	peak = room.ToFit(x, plan)
	if err := room.Check(fmt.Sprintf("%d × %d at rank %d", rows, cols, plan.Rank), peak); err != nil {
		return 0, fmt.Errorf("%w: %w", klnmf.ErrRank, err)
	}
	return peak, nil
}
