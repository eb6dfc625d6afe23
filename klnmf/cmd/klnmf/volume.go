package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/mat"
)

// parseVolume reads the value of -min-volume.
func (j *fitJob) parseVolume(text string) error {
	j.autoVolume, j.solver.opts.PenaltyH = text == "auto", nil
	if j.autoVolume {
		return nil
	}
	weight, err := cli.ParseNonnegative(text)
	if err != nil {
		return errors.New("want auto, or a number that is not negative")
	}
	if weight > 0 {
		j.solver.opts.PenaltyH = klnmf.MinVolume{Weight: weight}
	}
	return nil
}

// settleVolume sets opts.PenaltyH, if the flags ask for its weight to be chosen.
func settleVolume[T mat.Float](ctx context.Context, c *cli.Console, j *fitJob, x mat.Matrix[T], opts *klnmf.Options) error {
	if !j.autoVolume {
		return nil
	}
	line, trial := cli.NewProgressLine(c, cli.Preparing), *opts
	trial.Progress, trial.Target, trial.TraceEvery = line.Update, 0, 0
	choice, err := klnmf.ChooseMinVolume(ctx, x, j.start.Rank, trial)
	line.Clear()
	if err != nil {
		return err
	}
	if choice.MinVolume.Weight == 0 {
		c.Warnf("every weight that -min-volume auto tried cost too much divergence, so this is a plain fit")
		return nil
	}
	// What is printed must give this very fit.
	weight, err := strconv.ParseFloat(fmt.Sprintf("%.3g", choice.MinVolume.Weight), 64)
	opts.PenaltyH = klnmf.MinVolume{Weight: weight}
	c.Notef("chose -min-volume %g at rank %d, which takes the divergence from %.5g to %.5g (%+.2g%%)",
		weight, j.start.Rank, choice.Plain, choice.Divergence, 100*(choice.Divergence/choice.Plain-1))
	return err
}

// volumeOf returns the weight of -min-volume, or 0.
func volumeOf(opts *klnmf.Options) float64 {
	penalty, _ := opts.PenaltyH.(klnmf.MinVolume)
	return penalty.Weight
}
