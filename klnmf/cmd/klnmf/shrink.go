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

// parseShrink reads the value of -shrink.
func (s *solverFlags) parseShrink(text string) (err error) {
	s.autoShrink, s.opts.Shrink = text == "auto", 0
	if s.autoShrink {
		return nil
	}
	if s.opts.Shrink, err = cli.ParseNonnegative(text); err != nil {
		return errors.New("want auto, or a number that is not negative")
	}
	return nil
}

// settleShrink sets opts.Shrink by held-out entries, if the flags ask for that.
func settleShrink[T mat.Float](ctx context.Context, c *cli.Console, s *solverFlags, x mat.Matrix[T], rank int, opts *klnmf.Options) error {
	if !s.autoShrink {
		return nil
	}
	line, trial := cli.NewProgressLine(c, cli.Preparing), *opts
	trial.Progress, trial.Target, trial.TraceEvery, trial.Starts = line.Update, 0, 0, 0
	choice, err := klnmf.ChooseShrink(ctx, x, rank, trial)
	line.Clear()
	if err != nil {
		return err
	}
	// What is printed must give this very fit.
	opts.Shrink, err = strconv.ParseFloat(fmt.Sprintf("%.3g", choice.Shrink), 64)
	c.Notef("chose -shrink %g at rank %d, the best of %d values on held-out entries", opts.Shrink, rank, len(choice.Curve))
	return err
}
