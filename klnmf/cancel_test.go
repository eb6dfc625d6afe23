package klnmf_test

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
)

// A fuse is a context that ends once it has been asked so many times, which
// reaches every place that asks without any clock.
type fuse struct {
	context.Context
	left atomic.Int64
}

func newFuse(t *testing.T, polls int64) *fuse {
	f := &fuse{Context: t.Context()}
	f.left.Store(polls)
	return f
}

func (f *fuse) Err() error {
	if f.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// polls returns how often work asks a context that does not end.
func polls(t *testing.T, work func(context.Context)) int64 {
	f := newFuse(t, math.MaxInt64)
	work(f)
	return math.MaxInt64 - f.left.Load()
}

func TestCancelInAnyPhaseIsSound(t *testing.T) {
	t.Parallel()
	x := smallCounts()
	eachSolver(t, func(t *testing.T, solver klnmf.Solver) {
		for _, init := range []klnmf.Init{klnmf.InitDefault, klnmf.InitNNDSVDa} {
			o := options{Solver: solver, Init: init, MaxIter: 50, ExactZeros: true}
			all := polls(t, func(ctx context.Context) { klnmf.Fit(ctx, x, 3, o) })
			for after := all - 1; after >= 0; after -= 1 + (all-after)/4 {
				res, err := klnmf.Fit(newFuse(t, after), x, 3, o)
				if !errors.Is(err, context.Canceled) || res.Status != klnmf.Canceled {
					t.Fatalf("%v, ended at poll %d of %d: %v", init, after, all, err)
				}
				checkSound(t, x, o, res)
			}
		}
	})
}

// Each of these phases takes many passes, and must ask between them.
func TestLongPhasesAskTheContext(t *testing.T) {
	t.Parallel()
	x := dataset.Counts(dataset.Rand(1), 300, 200, 3, 2)
	count := func(o options) int64 {
		o.MaxIter, o.Threads = 1, 1
		return polls(t, func(ctx context.Context) { klnmf.Fit(ctx, x, 8, o) })
	}
	plain := count(options{Solver: klnmf.MU})
	for name, o := range map[string]options{
		"NNDSVDa":    {Solver: klnmf.MU, Init: klnmf.InitNNDSVDa},
		"ExactZeros": {Solver: klnmf.MU, ExactZeros: true},
		"CCD":        {Solver: klnmf.CCD},
		"safeguard":  {Solver: klnmf.MMBPG, StepW: 1e6, StepH: 1e6},
	} {
		if got := count(o); got < plain+5 {
			t.Errorf("%s asks %d times, and an iteration of MU %d", name, got, plain)
		}
	}
}

func TestTransformStopsWhenCanceled(t *testing.T) {
	t.Parallel()
	x := dataset.Counts(dataset.Rand(1), 1600, 20, 3, 5)
	model, ended := modelOf(t, fit(t, x, 3, exactly(5, options{}))), newFuse(t, 3)
	if w, err := model.Transform(ended, x); w != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if asked := -ended.left.Load(); asked > 400 {
		t.Errorf("asked %d more times, so it went on through the rows", asked)
	}
}

// WebAssembly has no preemption, so there this ends only if Fit yields.
func TestDeadlineFires(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, err := klnmf.Fit(ctx, smallCounts(), 3, exactly(10_000_000, options{})); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}
