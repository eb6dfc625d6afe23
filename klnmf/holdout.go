package klnmf

import (
	"math/rand/v2"
	"time"

	"github.com/go-nmf/nmf/internal/footprint"
	"github.com/go-nmf/nmf/internal/holdout"
)

// checkRoomForFolds refuses fits that would be too large once entries are held out.
func (t *task[T]) checkRoomForFolds(f footprint.Fit) error {
	rows, cols := t.x.Dims()
	f.HeldOut = true
	return checkMemory(rows, cols, f.Rank, footprint.OfFit(t.x, f))
}

// newFold returns one of the folds of a seed.
func (t *task[T]) newFold(seed uint64, number int) (*holdout.Fold[T], error) {
	if rows, cols := t.x.Dims(); min(rows, cols) < holdout.Folds {
		return nil, errorf(ErrShape, "a %d×%d matrix is too small to hold entries out of", rows, cols)
	}
	if err := t.ctx.Err(); err != nil {
		return nil, err
	}
	f := holdout.NewFold(t.x, t.spec, rand.New(rand.NewPCG(seed, streamHoldout)), number, t.workers)
	if f.Seen.Total == 0 {
		return nil, errorf(ErrEmpty, "X has too few positive entries to hold some out")
	}
	return f, nil
}

// try fits what a fold sees, and scores the fit on what it hides.
func (t *task[T]) try(f *holdout.Fold[T], rank int, opts Options) (*Result[T], holdout.Losses, error) {
	res, err := t.fit(f.Seen, rank, opts, time.Now())
	if err != nil {
		return nil, holdout.Losses{}, err
	}
	return res, f.Score(res.W, res.H.Transpose(), opts.Shrink == 0), nil
}

// A series numbers the runs of several fits as one, for Options.Progress.
type series struct{ done, fits int }

// newSeries makes opts report so. It expects that many fits, until more come.
func newSeries(opts *Options, fits int) *series {
	s := &series{fits: fits}
	if report := opts.Progress; report != nil {
		opts.Progress = func(p Progress) {
			p.Run, p.Runs = s.done*p.Runs+p.Run, max(s.fits, s.done+1)*p.Runs
			report(p)
		}
	}
	return s
}
