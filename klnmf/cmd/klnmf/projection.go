package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/input"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/output"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/room"
	"github.com/go-nmf/nmf/mat"
)

// A projection fits new rows to a model.
type projection struct {
	*input.Stack
	model   *klnmf.Model[float64]
	columns *align.Match // of the rows, in the model
	missing klnmf.Missing

	// These are the model over the columns that the rows can observe, and their places there.
	solver   *klnmf.Model[float64]
	observed *align.Match
}

// project reads a model and the new rows, and lines them up. The caller must close the result.
func project(ctx context.Context, c *cli.Console, f *cli.FlagSet, path string, in input.Flags, out *output.Flags) (p *projection, err error) {
	p = new(projection)
	if p.model, err = input.ReadModel(path); err != nil {
		return nil, err
	}
	if !f.Given["missing"] {
		in.Missing = p.model.Options().Missing
	}
	p.missing = in.Missing
	if p.Stack, err = input.ReadStack[float64](ctx, c, f.Operands(), in, out.Folder); err != nil {
		return nil, err
	}
	rows, cols, rank := p.model.Dims()
	if err = room.Check(path, room.ToProject(p.Size(), rows, cols, rank, out.Topics)); err == nil {
		err = p.matchColumns(c)
	}
	if err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

// matchColumns lines the model up with the columns of the rows.
func (p *projection) matchColumns(c *cli.Console) (err error) {
	known := input.ColumnsOf(p.model, "the model")
	if p.columns, err = p.Meet(c, known, align.DropUnknown); err != nil {
		return err
	}
	c.Notef("%v", p.columns)
	if unknown := p.columns.Unknown; unknown != nil {
		c.Warnf("ignored %s unknown to the model, such as %q", cli.Plural(len(unknown), "column"), unknown[0])
	}
	p.observed = p.columns
	p.solver, err = input.WithMissing(p.model, p.missing)
	absent := p.columns.Absent()
	if err != nil || absent == nil {
		return err
	}
	if p.missing == klnmf.MissingNone {
		c.Warnf("took as zero %s absent from the file, such as %q; if they were not measured, give -missing nan",
			cli.Plural(len(absent), "column"), absent[0])
		return nil
	}
	c.Notef("took as unobserved %s absent from the file, such as %q", cli.Plural(len(absent), "column"), absent[0])
	if p.missing == klnmf.MissingAbsent { // then they are, as the rows store nothing there
		return nil
	}

	// To take columns out of the model is the same as to leave them unobserved in every row.
	var kept []string
	for _, place := range slices.Sorted(slices.Values(p.columns.Places)) {
		if place != align.Unknown {
			kept = append(kept, known.Labels[place])
		}
	}
	if kept == nil {
		return fmt.Errorf("%s observes none of the model's columns", p.Name)
	}
	if p.solver, err = p.solver.WithColumns(kept); err != nil {
		return err
	}
	p.observed, err = p.Meet(c, input.ColumnsOf(p.solver, "the model"), align.DropUnknown)
	return err
}

// solve finds the weights of a batch of rows.
func (p *projection) solve(ctx context.Context, x *mat.CSR[float64]) (w *mat.Dense[float64], err error) {
	if x, err = p.observed.Sparse(x); err == nil {
		w, err = p.solver.Transform(ctx, x)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.Name, err)
	}
	return w, nil
}

// has returns the model's columns that row i of a batch has: those that it observes or, if nothing
// is missing, those where it is positive.
func (p *projection) has(x *mat.CSR[float64], i int) (cols []int32) {
	places := p.columns.Places
	if p.missing == klnmf.MissingNaN {
		for j, place := range places {
			if !math.IsNaN(x.At(i, j)) {
				cols = append(cols, place)
			}
		}
	} else {
		index, values := x.Row(i)
		for k, j := range index {
			if values[k] > 0 || p.missing == klnmf.MissingAbsent {
				cols = append(cols, places[j])
			}
		}
	}
	return slices.DeleteFunc(cols, func(place int32) bool { return place == align.Unknown })
}
