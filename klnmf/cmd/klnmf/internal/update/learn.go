package update

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/given"
)

// UsualPasses is how often a job goes through the rows, unless they are few.
const UsualPasses = 5

const checkpointEvery = 2 * time.Second

// passesFor returns the default. Learning goes by the rows seen, so few rows need more passes.
func passesFor(rows int) int {
	const enoughRows, most = 30_000, 200
	return min(most, max(UsualPasses, enoughRows/rows))
}

// learn returns the model that the fresh rows lead to, whose W is not theirs.
func (r *run) learn(ctx context.Context) (*klnmf.Model[float64], error) {
	rows, _ := r.fresh.Size()
	if rows == 0 {
		return r.widened, nil
	}
	if err := r.begin(); err != nil {
		return nil, err
	}
	if err := r.makePasses(ctx, uint64(cmp.Or(r.Passes, passesFor(rows)))); err != nil {
		return nil, err
	}
	labels := r.data.ColLabels
	if labels == nil && r.widened != nil {
		labels = r.widened.Options().ColLabels
	}
	model, err := r.Learner.Model(labels)
	if err != nil {
		return nil, err
	}
	rebirths := r.Learner.Rebirths()
	r.Learner = nil // whose memory the next stage needs
	return r.settleNames(model, rebirths)
}

func (r *run) newLearner() (*klnmf.Learner[float64], error) {
	o := &r.Options
	rows, _ := r.fresh.Size()
	opts := klnmf.LearnerOptions{
		L1W: o.L1W, L2W: o.L2W, Shrink: o.Shrink, Missing: o.Missing, Seed: o.Seed, FixH: o.FixH, Threads: o.Threads,
		ComponentNames: r.start.Names, HalfLife: r.HalfLife, Rows: rows,
	}
	if r.widened == nil {
		opts.H0 = o.H0
		return klnmf.NewLearner[float64](r.data.Cols, r.start.Rank, opts)
	}
	// A higher rank adds empty components after the model's own.
	order := slices.Repeat([]int{-1}, r.start.Rank)
	_, _, own := r.widened.Dims()
	for l := range own {
		order[l] = l
	}
	start, err := r.widened.WithComponents(order)
	if err != nil {
		return nil, err
	}
	return start.Learner(opts)
}

// makePasses makes those that are left. Each has its own order, which the seed decides.
func (r *run) makePasses(ctx context.Context, passes uint64) error {
	line, due := cli.NewProgressLine(r.console, "learning"), time.Now().Add(checkpointEvery)
	defer line.Clear()
	rows, _ := r.fresh.Size()
	for r.Pass < passes {
		began, done, batches := time.Now(), 0, uint64(0)
		for b, err := range r.fresh.Shuffled(rand.New(rand.NewPCG(r.Options.Seed, r.Pass))) {
			done, batches = done+b.Len(), batches+1
			if err == nil && batches <= r.Batch {
				continue
			}
			if err == nil {
				err = r.explain(r.Learner.Learn(ctx, b.X))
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
			line.Show("pass %d of %d over %s, %d%%", r.Pass+1, passes, r.data.Name, 100*int64(done)/int64(rows))
		}
		r.Pass, r.Batch = r.Pass+1, 0
		if time.Since(began) > time.Second {
			line.Clear()
			r.console.Notef("pass %d of %d over %s done", r.Pass, passes, r.data.Name)
		}
	}
	return r.save()
}

// settleNames says which components mean something else than at the start.
func (r *run) settleNames(model *klnmf.Model[float64], rebirths []int) (_ *klnmf.Model[float64], err error) {
	had, opts := r.start.Names, model.Options()
	if had != nil && opts.ComponentNames == nil { // the learner is of a version before 3, which holds no names
		opts.ComponentNames = given.FittingNames(r.start, model.H())
		model, err = model.WithOptions(opts)
	}
	kept := 0
	for l, reborn := range rebirths {
		switch wasNamed := had != nil && had[l] != ""; {
		case wasNamed && opts.ComponentNames[l] != "":
			kept++
		case wasNamed:
			r.console.Warnf("component %d no longer has the shape of %q, and loses that name (-fix-h keeps a shape)", l+1, had[l])
		case reborn > 0 && r.Earlier != nil:
			r.console.Warnf("component %d was merged into another, and its number now stands for something new", l+1)
		}
	}
	if kept > 0 {
		r.console.Notef("%s", cli.PluralOf(kept, "component keeps its shape and its name", "components keep their shapes and their names"))
	}
	return model, err
}
