package klnmf_test

import (
	"context"
	"errors"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

func chooseRank(t *testing.T, x mat.Matrix[float64], ranks []int, opts options) *klnmf.RankChoice {
	t.Helper()
	choice, err := klnmf.ChooseRank(t.Context(), x, ranks, opts)
	if err != nil {
		t.Fatal(err)
	}
	return choice
}

func TestChooseRankFindsPlantedRank(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	rng := dataset.Rand(1)
	noisy := dataset.Counts(rng, 70, 50, 3, 8)
	for name, c := range map[string]struct {
		x       mat.Matrix[float64]
		missing klnmf.Missing
		want    int
	}{
		"rank 1":    {dataset.Counts(rng, 50, 40, 1, 5), klnmf.MissingNone, 1},
		"dense":     {dataset.Counts(rng, 80, 60, 5, 10), klnmf.MissingNone, 5},
		"sparse":    {dataset.Sparse(dataset.Counts(rng, 150, 200, 3, 0.4)), klnmf.MissingNone, 3},
		"noiseless": {dataset.Product(dataset.Uniform(rng, 30, 2), dataset.Uniform(rng, 2, 30)), klnmf.MissingNone, 2},
		"nan":       {withGaps(2, noisy, 0.2), klnmf.MissingNaN, 3},
		"absent":    {observedOnly(withGaps(2, noisy, 0.2)), klnmf.MissingAbsent, 3},
	} {
		got := chooseRank(t, c.x, []int{6, 1, 2, 3, 4, 5, 3}, options{Missing: c.missing, MaxIter: 400})
		if got.Rank != c.want || len(got.Curve) != 6 {
			t.Errorf("%s: chose %d, want %d, from %+v", name, got.Rank, c.want, got.Curve)
		}
	}
}

// Strong shrinkage makes every rank much the same model, and then the smallest should win.
func TestChooseRankTakesTheSmallestOfEquals(t *testing.T) {
	t.Parallel()
	for seed := range seeds(5) {
		x := dataset.Counts(dataset.Rand(seed), 80, 40, 1, 15)
		for _, shrink := range []float64{30, 1e4} {
			if got := chooseRank(t, x, []int{1, 2, 5}, options{Shrink: shrink}); got.Rank != 1 {
				t.Errorf("seed %d, shrinkage %g: chose from %+v", seed, shrink, got.Curve)
			}
		}
	}
}

func TestChooseRankCountsItsRuns(t *testing.T) {
	t.Parallel()
	runs := 0
	chooseRank(t, smallCounts(), []int{1, 2}, options{Starts: 2, MaxIter: 1, Progress: func(p klnmf.Progress) {
		if p.Run != runs || p.Runs != 12 || p.Rank != 1+runs/2%2 {
			t.Errorf("run %d reports %+v", runs, p)
		}
		runs++
	}})
	if runs != 12 {
		t.Errorf("%d runs, want 3 folds of 2 ranks from 2 starts", runs)
	}
}

// At rank 1, a fit's objective tells which cells it saw.
func TestFoldsHideDifferentCells(t *testing.T) {
	t.Parallel()
	var last [3]float64
	chooseRank(t, smallCounts(), []int{1}, options{Progress: func(p klnmf.Progress) { last[p.Run] = p.Objective }})
	if last[0] == last[1] || last[1] == last[2] || last[0] == last[2] {
		t.Errorf("the folds end at %v", last)
	}
}

func TestChooseRankErrors(t *testing.T) {
	t.Parallel()
	x := smallCounts()
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	second := func(_ *klnmf.RankChoice, err error) error { return err }
	for n, c := range []struct{ got, want error }{
		{second(klnmf.ChooseRank(t.Context(), x, nil, options{})), klnmf.ErrRank},
		{second(klnmf.ChooseRank(t.Context(), x, []int{1, 0}, options{})), klnmf.ErrRank},
		{second(klnmf.ChooseRank(t.Context(), x, []int{1}, options{H0: x})), klnmf.ErrOption},
		{second(klnmf.ChooseRank(t.Context(), identity(2), []int{1}, options{})), klnmf.ErrShape},
		{second(klnmf.ChooseRank(ended, x, []int{1}, options{})), context.Canceled},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("case %d: got %v, want %v", n, c.got, c.want)
		}
	}
}
