package main

import (
	"fmt"

	"github.com/go-nmf/nmf/klnmf"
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

func (s *solverFlags) declare(f *flagSet) {
	o := &s.opts
	g := f.group("Solver")
	g.Func("solver", "`NAME` is jmme (default), mmbpg, mmbpge, mu, mue, ccd or agd", byName(&o.Solver))
	g.Func("step", "the step `RULE` of mmbpg and mmbpge: tight (default) or proven", byName(&o.Step))
	g.Func("step-w", "split their step, and multiply that of W by `V`, such as 10/3", into(&o.StepW, parsePositive))
	g.Func("step-h", "split their step, and multiply that of H by `V`", into(&o.StepH, parsePositive))
	g.Func("rho", "the restart threshold `V` of mmbpge, at most 1 (default 0.999)", into(&o.Rho, parsePositive))
	g.BoolVar(&o.ExactZeros, "exact-zeros", false, "set to zero the entries that the KKT conditions place there")
	g.BoolVar(&s.float32, "float32", false, "compute in single precision")
	g.IntVar(&o.Threads, "threads", 0, "use at most `N` threads (default 0, all); the result is the same")
	g.Func("kernel", "`NAME` is avx512, avx2, neon or go (default the fastest here)", into(&o.Kernel, parseText))
	g.Func("weights", "`KIND` is none (default), or auto for counts that vary more than Poisson's", into(&s.autoWeights, parseWeights))

	g = f.group(penaltyGroup)
	g.Func("shrink", "pull each entry toward the rank-1 model by `V` counts; auto chooses V by held-out entries", s.parseShrink)
	g.Func("l1", "add `V` times the sum of W and of H to the objective", into(&s.l1, parseNonnegative))
	g.Func("l2", "add `V` times half the sum of their squares", into(&s.l2, parseNonnegative))
	g.Func("l1w", "use `V` in place of -l1 for W", into(&o.L1W, parseNonnegative))
	g.Func("l1h", "use `V` in place of -l1 for H", into(&o.L1H, parseNonnegative))
	g.Func("l2w", "use `V` in place of -l2 for W", into(&o.L2W, parseNonnegative))
	g.Func("l2h", "use `V` in place of -l2 for H", into(&o.L2H, parseNonnegative))

	g = f.group(stoppingGroup)
	g.Func("iters", "stop after `N` iterations (default 10000)", into(&o.MaxIter, parseCount))
	g.Func("stop", "the `RULE` for convergence: kkt (default), step (the paper's) or never", byName(&o.Stop))
	g.Func("tol", "its tolerance `T` (default 1e-6, or 1e-9 for step); 0 runs every iteration", into(&o.Tol, parseNonnegative))

	g = f.group(startGroup)
	g.Func("init", "the `KIND` of start: default, merged, scaled, unscaled or nndsvda", byName(&o.Init))
	g.Uint64Var(&o.Seed, "seed", 0, "seed the random draws with `S` (default 0)")
	g.Func("starts", fmt.Sprintf("keep the best of `N` starts, seeded S, S+1 and so on (default %d)", max(1, o.Starts)),
		into(&o.Starts, parseCount))
}

// options settles the flags that bear on one another. The library checks the rest.
func (s *solverFlags) options(f *flagSet) (klnmf.Options, error) {
	o := s.opts
	inherit := func(name string, weight *float64, both float64) {
		if !f.given[name] {
			*weight = both
		}
	}
	inherit("l1w", &o.L1W, s.l1)
	inherit("l1h", &o.L1H, s.l1)
	inherit("l2w", &o.L2W, s.l2)
	inherit("l2h", &o.L2H, s.l2)

	if f.given["tol"] && o.Tol == 0 {
		if f.given["stop"] && o.Stop != klnmf.StopNever {
			return o, usagef("-tol 0 runs every iteration, so -stop %v would have no effect", o.Stop)
		}
		o.Stop = klnmf.StopNever
	}
	// The library cannot tell -step tight from no choice at all.
	if f.given["step"] && o.Solver != klnmf.MMBPG && o.Solver != klnmf.MMBPGe {
		return o, usagef("-step: applies only to the solvers mmbpg and mmbpge")
	}
	return o, nil
}
