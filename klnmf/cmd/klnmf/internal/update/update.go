// Package update runs an online fit, or the update of a model, from the files to the finished folder.
package update

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/checkpoint"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/given"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/ledger"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/output"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/room"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/spool"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/staged"
)

// A Job is what the user asks for.
type Job struct {
	Paths   []string
	Input   input.Flags
	Start   *given.Flags
	Output  *output.Flags
	Earlier *Earlier // the model to go on from, or nil

	Rank     int           // or 0, if the start gives it
	Options  klnmf.Options // of which it takes those that a Learner has
	Passes   int           // or 0 for the default
	HalfLife float64

	// Report returns one more file to write with the others, whose path may be empty.
	Report func(*Outcome) staged.File
}

// An Outcome is what a job has found.
type Outcome struct {
	Data   input.Data
	Change ColumnChange
	View   output.View[float64]
	Passes uint64

	Divergence, RelativeError float64
	Elapsed                   time.Duration
}

// A ColumnChange says how the columns of new rows differ from a model's.
type ColumnChange struct {
	New    int `json:"new_cols"`
	Absent int `json:"absent_cols"`
}

// A run is a job under way.
type run struct {
	Job
	checkpoint.Checkpoint
	console *cli.Console
	data    *input.Stack
	digest  ledger.Digest // of the data
	fresh   *spool.Spool  // its rows, less those that the model has had
	start   given.Start

	// These are set for an update.
	widened *klnmf.Model[float64] // the earlier model over the data's columns, without its W
	change  ColumnChange
}

// Run does the job. The caller must have claimed its folder. If ctx ends, or Ctrl-C comes, it leaves a
// checkpoint from which the same job goes on.
func Run(ctx context.Context, c *cli.Console, job Job) (*Outcome, error) {
	job.Input.Record, job.Options.Missing = true, job.Input.Missing
	data, err := input.ReadStack[float64](ctx, c, job.Paths, job.Input, job.Output.Folder)
	if err != nil {
		return nil, err
	}
	defer data.Close()
	r := &run{Job: job, console: c, data: data, fresh: data.Spool}
	if err := r.prepare(ctx); err != nil {
		return nil, err
	}

	ctx, release := cli.CatchInterrupt(ctx)
	defer release()
	began := time.Now()
	var outcome *Outcome
	model, err := r.learn(ctx)
	if err == nil {
		outcome, err = r.finish(ctx, model, began)
	}
	if errors.Is(err, context.Canceled) {
		c.Notef("the same command will go on from %s", r.path())
	}
	return outcome, err
}

// prepare lines up the data with the start, and finds out whether there is room for the work.
func (r *run) prepare(ctx context.Context) (err error) {
	if r.data.Nonzeros == 0 {
		return fmt.Errorf("%s: %w: X has no positive entry", r.data.Name, klnmf.ErrEmpty)
	}
	if r.digest, err = r.data.Digest(); err != nil {
		return err
	}
	if r.Earlier == nil {
		if r.start, err = r.Start.Apply(r.console, r.data.Data, r.Rank, &r.Options); err != nil {
			return err
		}
		if err := r.checkRoom(r.start.Rank); err != nil {
			return cli.Usagef("-rank: %w", err)
		}
		return nil
	}

	if err := r.widenData(); err != nil {
		return err
	}
	r.leaveOutFilesHad(ctx)
	if err := r.checkRoom(r.Rank); err != nil {
		return fmt.Errorf("%s: with %s: %w", r.data.Name, cli.Plural(r.change.New, "new column"), err)
	}
	if err := r.widenModel(); err != nil {
		return fmt.Errorf("%s: %w", r.data.Name, err)
	}
	r.Start.TakeModel(r.widened)
	r.start, err = r.Start.Apply(r.console, r.data.Data, r.Rank, &r.Options)
	return err
}

func (r *run) checkRoom(rank int) error {
	gaps, rows := r.Options.Missing != klnmf.MissingNone, r.data.Rows
	if !r.holdsW(rank) {
		rows = 1
	}
	peak := room.ToLearn(r.data.Size(), rows, r.data.Cols, rank, gaps, r.Earlier != nil, r.Output.Topics)
	return room.Check(fmt.Sprintf("rank %d over %s", rank, cli.Plural(r.data.Cols, "column")), peak)
}

func (r *run) explain(err error) error { return r.data.Explain(err, "-rank") }
