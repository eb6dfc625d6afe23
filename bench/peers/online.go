package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/go-nmf/nmf/bench/internal/median"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

const onlinePasses = 5

// A learning is what an online fit had after each pass, and the time of all.
type learning struct {
	h       []*mat.Dense[float64]
	seconds float64
}

// compareOnline prints a row for our Learner, and one for MiniBatchNMF at the best of
// several settings. Both see the same shuffled rows, and are judged by their H alone.
func compareOnline(p peer, d dataset.Real) error {
	x, err := d.ReadFromFolder()
	if err != nil {
		return err
	}
	rows, _ := x.Dims()
	shuffled := dataset.Rows(x, dataset.Rand(1).Perm(rows)).(*mat.CSR[float64])
	var full []float64
	for seed := range uint64(3) {
		res, err := klnmf.Fit(context.Background(), x, d.Rank, klnmf.Options{Init: klnmf.InitScaled, Seed: seed})
		if err != nil {
			return err
		}
		full = append(full, res.Divergence)
	}
	above := func(l learning) (percents []float64, err error) {
		for _, pass := range []int{1, 2, onlinePasses} {
			divergence, err := judge(shuffled, l.h[pass-1])
			if err != nil {
				return nil, err
			}
			percents = append(percents, 100*(divergence/median.Of(full)-1))
		}
		return percents, nil
	}
	row := func(name string, l learning, percents []float64) string {
		return fmt.Sprintf("| %s | %s | %.1f%% | %.1f%% | %.1f%% | %.3g s |\n", d.Name, name, percents[0], percents[1], percents[2], l.seconds)
	}

	ours, err := learn(shuffled, d.Rank)
	if err != nil {
		return err
	}
	percents, err := above(ours)
	if err != nil {
		return err
	}
	fmt.Print(row("`Learner`", ours, percents))
	best, lowest := "", 0.0
	for _, s := range []struct {
		batch  int
		forget float64
	}{{1024, 0.7}, {256, 0.1}, {256, 0.001}, {64, 0.1}} { // the first is its default
		theirs, err := p.learn(shuffled, d.Rank, s.batch, s.forget)
		if err == nil {
			percents, err = above(theirs)
		}
		if err != nil {
			return err
		}
		if best == "" || percents[2] < lowest {
			best, lowest = row(fmt.Sprintf("`MiniBatchNMF`, batches of %d, `forget_factor=%g`", s.batch, s.forget), theirs, percents), percents[2]
		}
	}
	fmt.Print(best)
	return nil
}

// judge returns the divergence with the best W. A zero in H would make that infinite, so each
// component gets the floor that does best.
func judge(x *mat.CSR[float64], h *mat.Dense[float64]) (float64, error) {
	rank, cols := h.Dims()
	var divergences []float64
	for _, floor := range []float64{1e-9, 1e-3, 1e-2} {
		floored := h.Clone()
		for l := range rank {
			mean := 0.0
			for _, v := range h.Row(l) {
				mean += v / float64(cols)
			}
			for j := range cols {
				floored.Row(l)[j] += floor * mean
			}
		}
		model, err := klnmf.NewModel(nil, floored, klnmf.ModelOptions{})
		if err != nil {
			return 0, err
		}
		w, err := model.Transform(context.Background(), x)
		if err != nil {
			return 0, err
		}
		divergences = append(divergences, dataset.Divergence(x, w, floored))
	}
	return slices.Min(divergences), nil
}

func learn(x *mat.CSR[float64], rank int) (l learning, _ error) {
	rows, cols := x.Dims()
	learner, err := klnmf.NewLearner[float64](cols, rank, klnmf.LearnerOptions{})
	if err != nil {
		return l, err
	}
	order := slices.Sorted(slices.Values(dataset.Rand(0).Perm(rows)))
	for range onlinePasses {
		began := time.Now()
		if err := dataset.Teach(context.Background(), learner, x, order, 256); err != nil {
			return l, err
		}
		l.seconds += time.Since(began).Seconds()
		model, err := learner.Model(nil)
		if err != nil {
			return l, err
		}
		l.h = append(l.h, model.H())
	}
	return l, nil
}

func (p peer) learn(x *mat.CSR[float64], rank, batch int, forget float64) (l learning, _ error) {
	folder, err := os.MkdirTemp("", "klnmf-peers")
	if err != nil {
		return l, err
	}
	defer os.RemoveAll(folder)
	if err := share(folder, "X", x); err != nil {
		return l, err
	}
	a, err := p.ask("minibatch", folder, rank, onlinePasses, batch, forget)
	for pass := 0; pass < onlinePasses && err == nil; pass++ {
		var t *matio.Table[float64]
		// With every entry stored, a sparse H comes back the same way as a dense one.
		if t, err = matio.ReadFile[float64](filepath.Join(folder, fmt.Sprintf("H%d.npy", pass)), matio.Options{Missing: matio.MissingAbsent}); err == nil {
			l.h = append(l.h, t.Matrix.(*mat.CSR[float64]).Dense())
		}
	}
	l.seconds = a.Seconds
	return l, err
}
