package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/ledger"
)

// A columnChange says how the columns of new rows differ from a model's.
type columnChange struct {
	New    int `json:"new_cols"`
	Absent int `json:"absent_cols"`
}

// update makes the model of -from the start, and leaves out the files that it has had.
func (r *onlineRun) update(ctx context.Context, c *cli.Console, cmd *fitCommand, paths []string) (err error) {
	r.inPlace = sameFile(modelPath(cmd.start.from), r.job.factors.inFolder(modelFile))
	if r.ledger, err = ledger.Read(modelPath(cmd.start.from)); err != nil {
		return err
	}
	had := r.filesHad(ctx, cmd.input, paths)
	if r.earlier, r.change, err = r.data.meet(c, cmd.earlier, r.job.rank, cmd.input.missing); err != nil {
		return fmt.Errorf("%s: %w", r.data.name, err)
	}
	cmd.start.takeModel(r.earlier)

	var names []string
	for _, k := range had {
		names = append(names, r.data.sources[k].Name)
	}
	switch files := strings.Join(names, ", "); {
	case had == nil:
	case r.inPlace:
		c.Warnf("the model has had these very rows, so it learns nothing from them: %s; delete %s to give them again", files, r.job.factors.inFolder(ledger.File))
		r.fresh = r.data.without(had)
	default:
		c.Warnf("the model has had these very rows, so they now count twice: %s", files)
	}
	return nil
}

// filesHad returns those of the data that are in the ledger, or that repeat one before them.
func (r *onlineRun) filesHad(ctx context.Context, in inputFlags, paths []string) (had []int) {
	// A line for a whole update has the digest of a stack, so each file is stacked alone to match one.
	wasWholeUpdate := func(path string) bool {
		if len(paths) == 1 || !r.ledger.HasWholeUpdates() || !cli.IsRereadable(path) {
			return false
		}
		alone, err := readStack[float64](ctx, cli.NewConsole(nil, io.Discard, io.Discard), []string{path}, in, r.job.factors.folder)
		if err != nil {
			return false
		}
		defer alone.rows.Close()
		rows, err := alone.digest()
		return err == nil && r.ledger.Has(rows)
	}
	for k, file := range r.data.sources {
		repeats := slices.ContainsFunc(r.data.sources[:k], func(s ledger.Source) bool { return s.Rows == file.Rows })
		if repeats || r.ledger.Has(file.Rows) || r.ledger.Has(r.rows) || wasWholeUpdate(paths[k]) {
			had = append(had, k)
		}
	}
	return had
}

// meet gives the stack and the model the same columns, and returns that model, without its W.
// If the two have the same labels, the stack's order stands. Otherwise the new ones come last.
func (s *stack) meet(c *cli.Console, model *klnmf.Model[float64], rank int, missing klnmf.Missing) (_ *klnmf.Model[float64], change columnChange, err error) {
	opts, evidence := model.Options(), evidenceOf(model)
	byLabel := opts.ColLabels != nil && s.colLabels != nil
	if byLabel {
		if change, err = s.widen(c, opts.ColLabels, missing); err != nil {
			return nil, change, err
		}
		if evidence.Columns == nil && opts.Missing == klnmf.MissingNone && missing != klnmf.MissingNone {
			// The old rows observed their own columns, and not the new ones.
			evidence.Columns = slices.Repeat([]float64{evidence.Rows}, len(opts.ColLabels))
		}
	}
	if err := checkRoom(rank, s.Cols, copiesInLearning(missing, true)); err != nil {
		return nil, change, fmt.Errorf("with %s: %w", cli.Plural(change.New, "new column"), err)
	}
	if model, err = model.WithRows(nil, nil); err == nil {
		model, err = model.WithEvidence(evidence)
	}
	if err == nil && byLabel {
		model, err = model.WithColumns(s.colLabels)
	}
	return model, change, err
}

// evidenceOf returns the model's. Older files hold an average row in place of a large W, and omit
// the row count. For those it assumes the least that would have dropped W.
func evidenceOf(model *klnmf.Model[float64]) klnmf.Evidence {
	const assumed = 1024 // by the library
	e := model.Evidence()
	if e.Rows == assumed && slices.Equal(model.Options().RowLabels, []string{averageRow}) {
		e.Rows = max(assumed, float64(mostWeights/len(e.Components)))
	}
	return e
}

// widen puts the stack's columns after the given ones, unless they are the same set.
func (s *stack) widen(c *cli.Console, labels []string, missing klnmf.Missing) (change columnChange, err error) {
	var union align.Union
	union.Add(labels, len(labels), false)
	places, err := union.Add(s.colLabels, s.Cols, false)
	if err != nil {
		return change, err
	}
	change = columnChange{New: union.Width - len(labels), Absent: union.Width - s.Cols}
	if change.New == s.Cols {
		if err := s.sharesNoColumn(c, labels); err != nil {
			return change, err
		}
	}
	c.Notef("matched %s by label, added %d, and kept %d that the data lacks", cli.Plural(s.Cols-change.New, "column"), change.New, change.Absent)
	if change == (columnChange{}) {
		return change, nil
	}
	s.rows.Move(places, union.Width)
	s.colLabels, s.Cols = union.Labels, union.Width
	s.rows.Gaps = append(s.rows.Gaps, make([][]int32, len(s.files)-len(s.rows.Gaps))...)
	for k, file := range s.files {
		if file.complete && missing == klnmf.MissingNaN {
			s.rows.Gaps[k] = append(s.rows.Gaps[k], union.Others(places)...)
		}
	}
	return change, nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
