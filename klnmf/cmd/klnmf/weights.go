package main

import (
	"context"
	"errors"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/mat"
)

func parseWeights(kind string) (auto bool, err error) {
	if kind != "auto" && kind != "none" {
		return false, errors.New("want auto or none")
	}
	return kind == "auto", nil
}

// settleWeights sets opts.Weights, if the flags ask for that. The first fit is a default one,
// so that every run of a consensus finds the same weights, wherever it is made.
func settleWeights[T mat.Float](ctx context.Context, c *cli.Console, s *solverFlags, x mat.Matrix[T], rank int, opts *klnmf.Options) (err error) {
	if !s.autoWeights {
		return nil
	}
	line := cli.NewProgressLine(c, cli.Preparing)
	opts.Weights, err = klnmf.EstimateWeights(ctx, x, rank, klnmf.Options{Missing: opts.Missing, Threads: opts.Threads, Kernel: opts.Kernel, Progress: line.Update})
	line.Clear()
	switch {
	case err != nil:
		return err
	case opts.Weights.Dispersion == 0:
		c.Notef("at rank %d the counts vary no more than Poisson's, so every weight is 1", rank)
	default:
		c.Notef("weighted the rows and columns for a dispersion of %.3g, at rank %d; the divergence is the weighted one", opts.Weights.Dispersion, rank)
	}
	return nil
}

// reportedDispersion returns nil unless the dispersion was estimated.
func reportedDispersion(opts *klnmf.Options) *float64 {
	if opts.Weights == nil {
		return nil
	}
	return &opts.Weights.Dispersion
}

func dispersionOf(opts *klnmf.Options) float64 {
	if opts.Weights == nil {
		return 0
	}
	return opts.Weights.Dispersion
}
