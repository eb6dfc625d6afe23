package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/checkpoint"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/ledger"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/spool"
)

const (
	usualPasses     = 5
	checkpointFile  = "checkpoint.klnmf"
	checkpointEvery = 2 * time.Second
)

// passesFor returns the default. Learning goes by the rows seen, so few rows need more passes.
func passesFor(rows int) int {
	const enoughRows, most = 30_000, 200
	return min(most, max(usualPasses, enoughRows/rows))
}

// checkOnline refuses the flags that mean nothing to an online fit.
func (cmd *fitCommand) checkOnline(f *cli.FlagSet) error {
	if cmd.job.solver.autoShrink {
		return cli.Usagef("-online needs a number for -shrink; -shrink auto on a part of the data gives one")
	}
	return cmp.Or(f.Needs("online", "out"), f.Excludes("online",
		"solver", "step", "step-w", "step-h", "rho", "exact-zeros", "float32", "kernel", "l1", "l2", "l1h", "l2h",
		"iters", "stop", "tol", "target", "init", "starts", "w0", "fix-w", "trace", "resample", "weights", "min-volume"))
}

// An onlineRun is the work of fit -online.
type onlineRun struct {
	*checkpoint.Checkpoint
	job      *fitJob
	data     *stack
	passes   uint64
	halfLife float64
	rows     ledger.Digest // of the data
	fresh    *spool.Spool  // its rows, less those that the model has had

	// These are set for an update.
	earlier *klnmf.Model[float64] // over the data's columns
	change  columnChange
	ledger  ledger.Ledger
	inPlace bool // the result replaces the earlier model
}

func (cmd *fitCommand) runOnline(ctx context.Context, c *cli.Console, paths []string) error {
	job := &cmd.job
	if job.opts.Threads < 0 {
		return cli.Usagef("-threads cannot be negative")
	}
	data, err := readStack[float64](ctx, c, paths, cmd.input, job.factors.folder)
	if err != nil {
		return err
	}
	defer data.rows.Close()
	if data.Nonzeros == 0 {
		return fmt.Errorf("%s: %w: X has no positive entry", data.name, klnmf.ErrEmpty)
	}
	r := &onlineRun{job: job, data: data, fresh: data.rows, halfLife: cmd.halfLife}
	if r.rows, err = data.digest(); err != nil {
		return err
	}
	if cmd.earlier != nil {
		if err := r.update(ctx, c, cmd, paths); err != nil {
			return err
		}
	}
	cmd.start.w = startFactor{}
	if err := cmd.start.apply(c, data.input, job); err != nil {
		return err
	}
	job.opts.Missing = cmd.input.missing

	ctx, release := catchInterrupt(ctx)
	defer release()
	began, learnt := time.Now(), r.earlier
	if rows, _ := r.fresh.Size(); rows > 0 {
		r.passes = uint64(cmp.Or(cmd.passes, passesFor(rows)))
		learnt, err = r.run(ctx, c)
	} else {
		r.Checkpoint = new(checkpoint.Checkpoint)
	}
	if err == nil {
		err = r.finish(ctx, c, learnt, began)
	}
	if errors.Is(err, context.Canceled) {
		c.Notef("the same command will go on from %s", r.path())
	}
	return err
}

func (r *onlineRun) path() string { return r.job.factors.inFolder(checkpointFile) }

func (r *onlineRun) newLearner() (*klnmf.Learner[float64], error) {
	o := &r.job.opts
	rows, _ := r.fresh.Size()
	opts := klnmf.LearnerOptions{
		L1W: o.L1W, L2W: o.L2W, Shrink: o.Shrink, Missing: o.Missing, Seed: o.Seed, FixH: o.FixH, Threads: o.Threads,
		ComponentNames: r.job.names, HalfLife: r.halfLife, Rows: rows,
	}
	if r.earlier == nil {
		if err := checkRoom(r.job.rank, r.data.Cols, copiesInLearning(o.Missing, false)); err != nil {
			return nil, fmt.Errorf("%w: %w", klnmf.ErrRank, err)
		}
		opts.H0 = o.H0
		return klnmf.NewLearner[float64](r.data.Cols, r.job.rank, opts)
	}
	// A higher rank adds empty components after the model's own.
	order := slices.Repeat([]int{-1}, r.job.rank)
	copy(order, ownOrder(r.earlier))
	start, err := r.earlier.WithComponents(order)
	if err != nil {
		return nil, err
	}
	return start.Learner(opts)
}

func (r *onlineRun) run(ctx context.Context, c *cli.Console) (*klnmf.Model[float64], error) {
	if err := r.begin(c); err != nil {
		return nil, err
	}
	if err := r.learn(ctx, c); err != nil {
		return nil, err
	}
	labels := r.data.colLabels
	if labels == nil && r.earlier != nil {
		labels = r.earlier.Options().ColLabels
	}
	learnt, err := r.Learner.Model(labels)
	if err != nil {
		return nil, err
	}
	return r.tellOfNames(c, learnt)
}

// learn makes the passes that are left. Each has its own order, which the seed decides.
func (r *onlineRun) learn(ctx context.Context, c *cli.Console) error {
	line, due := cli.NewProgressLine(c, "learning"), time.Now().Add(checkpointEvery)
	defer line.Clear()
	rows, _ := r.fresh.Size()
	for r.Pass < r.passes {
		began, done, batches := time.Now(), 0, uint64(0)
		for b, err := range r.fresh.Shuffled(rand.New(rand.NewPCG(r.job.opts.Seed, r.Pass))) {
			done, batches = done+b.Len(), batches+1
			if err == nil && batches <= r.Batch {
				continue
			}
			if err == nil {
				err = explainFit(r.Learner.Learn(ctx, b.X), r.data.input, "-rank")
			}
			if errors.Is(err, context.Canceled) {
				return cmp.Or(r.save(), err)
			} else if err != nil {
				return err
			}
			r.Batch++
			if now := time.Now(); now.After(due) {
				if err := r.save(); err != nil {
					return err
				}
				due = time.Now().Add(max(checkpointEvery, 20*time.Since(now)))
			}
			line.Show("pass %d of %d over %s, %d%%", r.Pass+1, r.passes, r.data.name, 100*int64(done)/int64(rows))
		}
		r.Pass, r.Batch = r.Pass+1, 0
		if time.Since(began) > time.Second {
			line.Clear()
			c.Notef("pass %d of %d over %s done", r.Pass, r.passes, r.data.name)
		}
	}
	return r.save()
}
