package main

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"runtime"
	"time"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/checkpoint"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
	"github.com/go-nmf/nmf/mat"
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
func (cmd *fitCommand) checkOnline(f *flagSet) error {
	if cmd.job.solver.autoShrink {
		return usagef("-online needs a number for -shrink; -shrink auto on a part of the data gives one")
	}
	return cmp.Or(f.needs("online", "out"), f.excludes("online",
		"solver", "step", "step-w", "step-h", "rho", "exact-zeros", "float32", "kernel", "l1", "l2", "l1h", "l2h",
		"iters", "stop", "tol", "target", "init", "starts", "w0", "fix-w", "trace", "resample", "weights"))
}

// An onlineRun is the work of fit -online.
type onlineRun struct {
	*checkpoint.Checkpoint
	job    *fitJob
	data   *stack
	passes uint64
}

func (cmd *fitCommand) runOnline(ctx context.Context, c *console, paths []string) error {
	job := &cmd.job
	if job.opts.Threads < 0 {
		return usagef("-threads cannot be negative")
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(min(job.opts.Threads, runtime.GOMAXPROCS(0)))) // Transform has no other limit
	data, err := readStack[float64](ctx, c, paths, cmd.input, job.factors.folder)
	if err != nil {
		return err
	}
	defer data.rows.Close()
	if data.Nonzeros == 0 {
		return fmt.Errorf("%s: %w: X has no positive entry", data.name, klnmf.ErrEmpty)
	}
	cmd.start.w = startFactor{}
	if err := cmd.start.apply(c, data.input, job); err != nil {
		return err
	}
	job.opts.Missing = cmd.input.missing

	ctx, release := catchInterrupt(ctx)
	defer release()
	began, r := time.Now(), &onlineRun{job: job, data: data, passes: uint64(cmp.Or(cmd.passes, passesFor(data.Rows)))}
	if err := r.begin(c); err != nil {
		return err
	}
	if err = r.learn(ctx, c); err == nil {
		err = r.finish(ctx, c, began)
	}
	if errors.Is(err, context.Canceled) {
		c.notef("the same command will go on from %s", r.path())
	}
	return err
}

func (r *onlineRun) path() string { return r.job.factors.inFolder(checkpointFile) }

// begin makes a learner, or takes up the one that this very run left.
func (r *onlineRun) begin(c *console) error {
	o, rank := &r.job.opts, r.job.rank
	learner, err := klnmf.NewLearner[float64](r.data.Cols, rank, klnmf.LearnerOptions{
		L1W: o.L1W, L2W: o.L2W, Shrink: o.Shrink, Missing: o.Missing, Seed: o.Seed, H0: o.H0, FixH: o.FixH, Rows: r.data.Rows,
	})
	if err != nil {
		return explainFit(err, r.data.input, "-rank")
	}
	hash := sha256.New()
	fmt.Fprintln(hash, r.data.Cols, rank, o.L1W, o.L2W, o.Shrink, o.Missing, o.Seed, o.FixH, r.data.rows.Gaps)
	if h0, ok := o.H0.(*mat.Dense[float64]); ok {
		binary.Write(hash, binary.LittleEndian, h0.Data())
	}
	if err := r.data.rows.Digest(hash); err != nil {
		return err
	}
	r.Checkpoint = &checkpoint.Checkpoint{Position: checkpoint.Position{Run: [sha256.Size]byte(hash.Sum(nil))}, Learner: learner}

	file, err := os.Open(r.path())
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer file.Close()
	earlier, err := checkpoint.Load(bufio.NewReader(file))
	if err == nil && earlier.Run != r.Run {
		err = errors.New("it is from a run with other data or settings")
	}
	if err != nil {
		return fmt.Errorf("%s: %w; delete it to start afresh, or choose another -out", r.path(), err)
	}
	r.Checkpoint = earlier
	c.notef("going on from %s, after %s and %s", r.path(), pluralOf(int(r.Pass), "pass", "passes"), pluralOf(int(r.Batch), "batch", "batches"))
	return nil
}

func (r *onlineRun) save() error { return staged.Write(staged.File{Path: r.path(), Write: r.Save}) }

// learn makes the passes that are left. Each has its own order, which the seed decides.
func (r *onlineRun) learn(ctx context.Context, c *console) error {
	line, due := newProgressLine(c, "learning"), time.Now().Add(checkpointEvery)
	defer line.clear()
	for r.Pass < r.passes {
		began, done, batches := time.Now(), 0, uint64(0)
		for b, err := range r.data.rows.Shuffled(rand.New(rand.NewPCG(r.job.opts.Seed, r.Pass))) {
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
			line.show("pass %d of %d over %s, %d%%", r.Pass+1, r.passes, r.data.name, 100*int64(done)/int64(r.data.Rows))
		}
		r.Pass, r.Batch = r.Pass+1, 0
		if time.Since(began) > time.Second {
			line.clear()
			c.notef("pass %d of %d over %s done", r.Pass, r.passes, r.data.name)
		}
	}
	return r.save()
}
