package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/mat"
)

// A projection fits new rows to a model.
type projection struct {
	match           *align.Match          // of their columns, or nil to take those as they are
	model           *klnmf.Model[float64] // over the columns that they can observe
	missing         klnmf.Missing
	unknown, absent int // columns
}

// forRows returns the model as it is to be applied to rows with that kind of missing data.
func forRows(model *klnmf.Model[float64], missing klnmf.Missing, threads int) (*klnmf.Model[float64], error) {
	opts := model.Options()
	opts.Missing = missing
	model, err := model.WithOptions(opts)
	if err != nil {
		return nil, err
	}
	return model.WithThreads(threads)
}

// project reads a model and the new rows, which the caller must close, and lines them up.
func project(ctx context.Context, c *cli.Console, f *cli.FlagSet, path string, in inputFlags, folder string) (*klnmf.Model[float64], *stack, *projection, error) {
	model, err := loadModel(path)
	if err != nil {
		return nil, nil, nil, err
	}
	if !f.Given["missing"] {
		in.missing = model.Options().Missing
	}
	p := &projection{missing: in.missing}
	if p.model, err = forRows(model, in.missing, 0); err != nil {
		return nil, nil, nil, err
	}
	data, err := readStack[float64](ctx, c, f.Operands(), in, folder)
	if err != nil {
		return nil, nil, nil, err
	}
	if err := p.matchColumns(c, data); err != nil {
		data.rows.Close()
		return nil, nil, nil, fmt.Errorf("%s: %w", data.name, err)
	}
	return model, data, p, nil
}

// matchColumns lines the model up with the columns of x.
func (p *projection) matchColumns(c *cli.Console, x *stack) error {
	want := p.model.Options().ColLabels
	if want == nil || x.colLabels == nil {
		if _, cols, _ := p.model.Dims(); cols != x.Cols {
			return fmt.Errorf("it has %s and the model has %d; matching by label needs labels on both", cli.Plural(x.Cols, "column"), cols)
		}
		c.Notef("matched %s by position", cli.Plural(x.Cols, "column"))
		return nil
	}
	match, err := align.Labels(x.colLabels, want)
	if err != nil {
		return err
	}
	p.unknown, p.absent = len(match.Unknown), len(match.Absent)
	if p.unknown == x.Cols {
		if err := x.sharesNoColumn(c, want); err != nil {
			return err
		}
	}
	c.Notef("matched %s by label", cli.Plural(x.Cols-p.unknown, "column"))
	if p.unknown > 0 {
		c.Warnf("ignored %s unknown to the model, such as %q", cli.Plural(p.unknown, "column"), match.Unknown[0])
	}
	p.match = match
	if p.absent == 0 {
		return nil
	}
	if p.missing == klnmf.MissingNone {
		c.Warnf("took as zero %s absent from the file, such as %q", cli.Plural(p.absent, "column"), match.Absent[0])
		return nil
	}
	c.Notef("took as unobserved %s absent from the file, such as %q", cli.Plural(p.absent, "column"), match.Absent[0])
	if p.missing == klnmf.MissingAbsent { // then they are, as the rows store nothing there
		return nil
	}

	// To take columns out of the model is the same as to leave them unobserved in every row.
	absent := sorted(match.Absent)
	kept := slices.DeleteFunc(want, func(label string) bool {
		_, found := slices.BinarySearch(absent, label)
		return found
	})
	if len(kept) == 0 {
		return errors.New("it observes none of the model's columns")
	}
	if p.model, err = p.model.WithColumns(kept); err == nil {
		p.match, err = align.Labels(x.colLabels, kept)
	}
	return err
}

// solve finds the weights of a batch of rows.
func (p *projection) solve(ctx context.Context, x *mat.CSR[float64]) (_ *mat.Dense[float64], err error) {
	if p.match != nil {
		if x, err = p.match.Sparse(x); err != nil {
			return nil, err
		}
	}
	return p.model.Transform(ctx, x)
}
