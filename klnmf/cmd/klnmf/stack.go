package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/internal/labels"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/ledger"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/spool"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// A stack is the rows of some files, one after another, over the union of their columns.
type stack struct {
	input    // without row labels
	rows     *spool.Spool
	columns  align.Union
	files    []stackedFile
	labelled bool // some file labels its rows
}

type stackedFile struct {
	name     string
	rows     int
	mark     int     // of the spool, before its rows
	columns  []int32 // where its own went, unless it lists only those that it uses
	complete bool    // it does list them all
}

// readStack reads the files, a batch at a time. The caller must close its rows, which may
// take room in the given folder.
func readStack[T mat.Float](ctx context.Context, c *cli.Console, paths []string, in inputFlags, folder string) (_ *stack, err error) {
	s := &stack{rows: &spool.Spool{Folder: folder}}
	defer func() {
		if err != nil {
			s.rows.Close()
		}
	}()
	for _, path := range paths {
		opts, mark, columns := in.options(), s.rows.Mark(), s.columns.Clone()
		batches := matio.ReadFileBatches[T](path, opts)
		if path == "-" {
			batches = matio.ReadBatches[T](c.Stdin, opts)
		}
		err := addFile(ctx, c, s, paths, in, batches)
		if errors.Is(err, matio.ErrUnordered) && cli.IsRereadable(path) {
			s.rows.Rewind(mark)
			s.columns = columns
			err = addFile(ctx, c, s, paths, in, func(yield func(*matio.Table[T], error) bool) { yield(matio.ReadFile[T](path, opts)) })
		}
		if errors.Is(err, matio.ErrMemory) {
			return nil, fmt.Errorf("%w; sort its entries by row, or split it into several files", err)
		} else if err != nil {
			return nil, err
		}
		s.files[len(s.files)-1].mark = mark
	}
	if in.reader.Vocabulary == "" && !s.listsColumns() {
		s.columns.Labels, s.rows.Order = labels.Sort(s.columns.Labels) // as one whole file would have them, however the batches fell
	}
	s.name, s.colLabels, s.Cols, s.rows.Cols = s.files[0].name, s.columns.Labels, s.columns.Width, s.columns.Width
	if len(paths) > 1 {
		s.name += fmt.Sprintf(" and %d more", len(paths)-1)
		s.settleGaps(c, in.missing)
	}
	return s, nil
}

func addFile[T mat.Float](ctx context.Context, c *cli.Console, s *stack, paths []string, in inputFlags, batches iter.Seq2[*matio.Table[T], error]) error {
	file, line := stackedFile{name: nameOf(paths[len(s.files)])}, cli.NewProgressLine(c, "reading")
	defer line.Clear()
	var how matio.Source
	recorded := ledger.Source{Name: file.name}
	var own align.Union
	for t, err := range batches {
		if err != nil || ctx.Err() != nil {
			return errors.Join(explainRead(err, file.name), ctx.Err())
		}
		rows, cols := t.Matrix.Dims()
		how, file.complete = t.Source, !isPartial(t.Source)
		if file.columns == nil || !file.complete {
			if file.columns, err = s.columns.Add(t.ColLabels, cols, file.complete); err != nil {
				return fmt.Errorf("%s: %w", file.name, err)
			}
			own.Add(t.ColLabels, cols, false) // only to count them
		}
		if err := spool.Append(s.rows, len(s.files), t.Matrix, file.columns, t.RowLabels); err != nil {
			return err
		}
		if in.record {
			ledger.AddRows(&recorded, t, in.missing)
		}
		file.rows, s.labelled = file.rows+rows, s.labelled || t.RowLabels != nil
		line.Show("reading file %d of %d, %s: %d rows", len(s.files)+1, len(paths), file.name, file.rows)
	}
	line.Clear()
	announce(c, file.name, shape{file.rows, own.Width, how.Nonzeros}, how, in)
	s.files, s.Rows, s.Nonzeros = append(s.files, file), s.Rows+file.rows, s.Nonzeros+how.Nonzeros
	if in.record {
		s.sources = append(s.sources, recorded)
	}
	return nil
}

// settleGaps says what becomes of the columns that a file lacks.
func (s *stack) settleGaps(c *cli.Console, missing klnmf.Missing) {
	by, warned := "label", false
	if s.columns.ByPosition {
		by = "position"
	}
	c.Notef("stacked %d files as %v, with columns matched by %s", len(s.files), s.shape, by)
	s.rows.Gaps = make([][]int32, len(s.files))
	for k, file := range s.files {
		if !file.complete || len(file.columns) == s.Cols {
			continue
		}
		lacking, as := s.columns.Others(file.columns), "unobserved"
		if missing == klnmf.MissingNaN {
			s.rows.Gaps[k] = lacking
		} else if missing == klnmf.MissingNone {
			as = "zero"
		}
		if !warned {
			c.Warnf("the files differ in their columns: %s lacks %d, such as %q, and those are taken as %s", file.name, len(lacking), s.colLabels[lacking[0]], as)
		}
		warned = true
	}
}

// listsColumns reports whether some file lists all its columns, and not only those that it uses.
func (s *stack) listsColumns() bool {
	return slices.ContainsFunc(s.files, func(f stackedFile) bool { return f.complete })
}

// sharesNoColumn is for a stack that has none of a model's labels. For a table that is a mistake.
// A short list of entries may well happen to use only new ones.
func (s *stack) sharesNoColumn(c *cli.Console, labels []string) error {
	problem := fmt.Sprintf("no column is among the model's: it has %q where the model has %q", s.colLabels[0], labels[0])
	if s.listsColumns() {
		return errors.New(problem + " (see -transpose)")
	}
	c.Warnf("%s: %s", s.name, problem)
	return nil
}

// without returns the rows of all the files but the given ones.
func (s *stack) without(files []int) *spool.Spool {
	var marks [][2]int
	for _, k := range files {
		end := math.MaxInt
		if k+1 < len(s.files) {
			end = s.files[k+1].mark
		}
		marks = append(marks, [2]int{s.files[k].mark, end})
	}
	return s.rows.Without(marks...)
}

// digest returns that of the rows, their order on disk and the column labels.
func (s *stack) digest() (ledger.Digest, error) {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q\n", s.colLabels)
	s.rows.DigestLayout(hash)
	err := s.rows.Digest(hash)
	return ledger.Digest(hash.Sum(nil)), err
}

// labelsOf returns those of a batch that follows so many rows, or nil. Among rows that have
// labels, the others are numbered.
func (s *stack) labelsOf(b spool.Batch, before int) []string {
	if !s.labelled {
		return nil
	}
	labels := b.Labels()
	for i, label := range labels {
		if label == "" && len(s.files) > 1 {
			labels[i] = strconv.Itoa(before + i + 1)
		}
	}
	return labels
}

// readStacked is readInput for any number of files.
func readStacked[T mat.Float](ctx context.Context, c *cli.Console, paths []string, in inputFlags) (mat.Matrix[T], input, error) {
	if len(paths) == 1 {
		return readInput[T](c, paths[0], in)
	}
	s, err := readStack[T](ctx, c, paths, in, "")
	if err != nil {
		return nil, input{}, err
	}
	defer s.rows.Close()
	_, entries := s.rows.Size()
	for k, file := range s.files {
		entries += int64(file.rows) * int64(len(s.rows.Gaps[k]))
	}
	x, err := spool.Whole[T](s.rows, entries, in.missing == klnmf.MissingAbsent, func(b spool.Batch) {
		s.rowLabels = append(s.rowLabels, s.labelsOf(b, len(s.rowLabels))...)
	})
	s.partial = !s.listsColumns()
	return x, s.input, err
}
