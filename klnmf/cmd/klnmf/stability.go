package main

import (
	"context"
	"slices"
	"strconv"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/report"
	"github.com/go-nmf/nmf/mat"
)

// addStability gives each point of the curve the stability of a consensus at its rank.
func addStability[T mat.Float](ctx context.Context, c *cli.Console, x mat.Matrix[T], opts klnmf.ConsensusOptions, s *rankSummary) error {
	_, err := klnmf.Resample(x, 0)
	opts.Resample = err == nil
	if !opts.Resample {
		c.Notef("the data is not counts, so stability is over starts alone, which is kinder than over resamples")
	}
	line := cli.NewProgressLine(c, cli.Preparing)
	defer line.Clear()
	opts.Progress = line.CountRuns
	s.StableRank = new(int)
	for k := range s.Curve {
		point := &s.Curve[k]
		found, err := klnmf.FitConsensus(ctx, x, point.Rank, opts)
		if err != nil {
			return err
		}
		least, mean := slices.Min(found.Stability), 0.0
		for _, v := range found.Stability {
			mean += v / float64(point.Rank)
		}
		point.Least, point.Mean = &least, &mean
		if found.Stable() {
			*s.StableRank = point.Rank
		}
	}
	return nil
}

// stabilitySection draws the stabilities, if the curve has them.
func (s *rankSummary) stabilitySection() []report.Section {
	if s.StableRank == nil {
		return nil
	}
	var ranks, least, mean []float64
	for _, point := range s.Curve {
		ranks, least, mean = append(ranks, float64(point.Rank)), append(least, *point.Least), append(mean, *point.Mean)
	}
	return []report.Section{report.StabilityByRank(ranks, least, mean)}
}

func (s *rankSummary) stableRank() string {
	if *s.StableRank == 0 {
		return "none"
	}
	return strconv.Itoa(*s.StableRank)
}
