package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/align"
	"github.com/go-nmf/nmf/mat"
)

// A projection is the part of a model that new rows are fitted to.
type projection struct {
	match           *align.Match // of their columns, or nil to take those as they are
	h               *mat.Dense[float64]
	opts            klnmf.ModelOptions
	unknown, absent int // columns
}

// project reads a model and the new rows, which the caller must close, and lines them up.
func project(ctx context.Context, c *console, f *flagSet, path string, in inputFlags, folder string) (*klnmf.Model[float64], *stack, *projection, error) {
	model, err := loadModel(path)
	if err != nil {
		return nil, nil, nil, err
	}
	if !f.given["missing"] {
		in.missing = model.Options().Missing
	}
	data, err := readStack[float64](ctx, c, f.operands(), in, folder)
	if err != nil {
		return nil, nil, nil, err
	}
	p := &projection{h: model.H(), opts: model.Options()}
	p.opts.Missing, p.opts.RowLabels = in.missing, nil
	if err := p.matchColumns(c, data.input); err != nil {
		data.rows.Close()
		return nil, nil, nil, fmt.Errorf("%s: %w", data.name, err)
	}
	return model, data, p, nil
}

// matchColumns lines p.h up with the columns of x.
func (p *projection) matchColumns(c *console, x input) error {
	want := p.opts.ColLabels
	if want == nil || x.colLabels == nil {
		if _, cols := p.h.Dims(); cols != x.Cols {
			return fmt.Errorf("it has %s and the model has %d; matching by label needs labels on both", plural(x.Cols, "column"), cols)
		}
		c.notef("matched %s by position", plural(x.Cols, "column"))
		return nil
	}
	match, err := align.Labels(x.colLabels, want)
	if err != nil {
		return err
	}
	p.unknown, p.absent = len(match.Unknown), len(match.Absent)
	if p.unknown == x.Cols {
		return fmt.Errorf("no column is among the model's: it has %q where the model has %q (see -transpose)", x.colLabels[0], want[0])
	}
	c.notef("matched %s by label", plural(x.Cols-p.unknown, "column"))
	if p.unknown > 0 {
		c.warnf("ignored %s unknown to the model, such as %q", plural(p.unknown, "column"), match.Unknown[0])
	}
	if p.absent > 0 && p.opts.Missing == klnmf.MissingNone {
		c.warnf("took as zero %s absent from the file, such as %q", plural(p.absent, "column"), match.Absent[0])
	} else if p.absent > 0 {
		c.notef("took as unobserved %s absent from the file, such as %q", plural(p.absent, "column"), match.Absent[0])
		if match, err = p.dropColumns(match.Absent, x.colLabels); err != nil {
			return err
		}
	}
	p.match = match
	return nil
}

// dropColumns takes columns out of the model, which is the same as leaving them
// unobserved in every row, and matches the file's labels to those that remain.
func (p *projection) dropColumns(dropped, fileLabels []string) (*align.Match, error) {
	dropped = sorted(dropped)
	kept := slices.DeleteFunc(slices.Clone(p.opts.ColLabels), func(label string) bool {
		_, found := slices.BinarySearch(dropped, label)
		return found
	})
	match, err := align.Labels(p.opts.ColLabels, kept)
	if err != nil {
		return nil, err
	}
	p.h, p.opts.ColLabels = match.Dense(p.h), kept
	if prior := p.opts.Prior; prior != nil {
		prior.Columns = moved(match, prior.Columns)
	}
	if w := p.opts.Weights; w != nil && w.Cols != nil {
		w.Cols = moved(match, w.Cols)
	}
	return align.Labels(fileLabels, kept)
}

// solver returns a function that finds the weights of a batch of rows.
func (p *projection) solver(ctx context.Context) (func(*mat.CSR[float64]) (*mat.Dense[float64], error), error) {
	model, err := klnmf.NewModel(nil, p.h, p.opts)
	return func(x *mat.CSR[float64]) (_ *mat.Dense[float64], err error) {
		if p.match != nil {
			if x, err = p.match.Sparse(x); err != nil {
				return nil, err
			}
		}
		return model.Transform(ctx, x)
	}, err
}
