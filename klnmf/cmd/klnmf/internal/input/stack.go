package input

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
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/room"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/spool"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// A Stack is the rows of some files, one after another, over the union of their columns.
type Stack struct {
	Data     // without row labels
	Spool    *spool.Spool
	Labelled bool // some file labels its rows

	columns    align.Axis
	byPosition bool // some were matched so
	files      []stackedFile
}

type stackedFile struct {
	name     string
	rows     int
	mark     int     // of the spool, before its rows
	columns  []int32 // where its own went, unless it lists only those that it uses
	complete bool    // it does list them all
}

// ReadStack reads the files, a batch at a time. The caller must close the result, which may
// take room in the given folder.
func ReadStack[T mat.Float](ctx context.Context, c *cli.Console, paths []string, in Flags, folder string) (_ *Stack, err error) {
	s := &Stack{Spool: &spool.Spool{Folder: folder}, columns: align.Axis{Name: "the stack before it"}}
	defer func() {
		if err != nil {
			s.Spool.Close()
		}
	}()
	for _, path := range paths {
		opts, mark, columns := in.options(), s.Spool.Mark(), s.columns.Clone()
		batches := matio.ReadFileBatches[T](path, opts)
		if path == "-" {
			batches = matio.ReadBatches[T](c.Stdin, opts)
		}
		err := addFile(ctx, c, s, paths, in, batches)
		if errors.Is(err, matio.ErrUnordered) && cli.IsRereadable(path) {
			s.Spool.Rewind(mark)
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
	s.Partial = !slices.ContainsFunc(s.files, func(f stackedFile) bool { return f.complete })
	if in.reader.Vocabulary == "" && s.Partial {
		s.columns.Labels, s.Spool.Order = labels.Sort(s.columns.Labels) // as one whole file would have them, however the batches fell
	}
	s.Name, s.ColLabels = s.files[0].name, s.columns.Labels
	s.Cols, s.Spool.Cols = s.columns.Len, s.columns.Len
	if len(paths) > 1 {
		s.Name += fmt.Sprintf(" and %d more", len(paths)-1)
		s.settleGaps(c, in.Missing)
	}
	return s, nil
}

func addFile[T mat.Float](ctx context.Context, c *cli.Console, s *Stack, paths []string, in Flags, batches iter.Seq2[*matio.Table[T], error]) error {
	file, line := stackedFile{name: nameOf(paths[len(s.files)])}, cli.NewProgressLine(c, "reading")
	defer line.Clear()
	var how matio.Source
	var outerRows []string // the first label, and the latest
	recorded := ledger.Source{Name: file.name}
	var own align.Axis // the file's columns, only to count them
	for t, err := range batches {
		if err != nil || ctx.Err() != nil {
			return errors.Join(explainRead(err, file.name), ctx.Err())
		}
		rows, cols := t.Matrix.Dims()
		how, file.complete = t.Source, !isPartial(t.Source)
		if file.columns == nil || !file.complete {
			columns := align.Axis{Name: file.name, Labels: t.ColLabels, Len: cols, Partial: !file.complete}
			match, err := join(&s.columns, columns)
			if err != nil {
				return err
			}
			file.columns, s.byPosition = match.Places, s.byPosition || match.ByPosition
			join(&own, columns)
		}
		if err := spool.Append(s.Spool, len(s.files), t.Matrix, file.columns, t.RowLabels); err != nil {
			return err
		}
		if labels := t.RowLabels; labels != nil {
			if outerRows == nil {
				outerRows = []string{labels[0], ""}
			}
			outerRows[1] = labels[rows-1]
		}
		if in.Record {
			ledger.AddRows(&recorded, t, in.Missing)
		}
		file.rows, s.Labelled = file.rows+rows, s.Labelled || t.RowLabels != nil
		line.Show("reading file %d of %d, %s: %d rows", len(s.files)+1, len(paths), file.name, file.rows)
	}
	line.Clear()
	announce(c, Data{Shape: Shape{file.rows, own.Len, how.Nonzeros}, Name: file.name, RowLabels: outerRows, ColLabels: own.Labels}, how, in, "")
	s.files, s.Rows, s.Nonzeros = append(s.files, file), s.Rows+file.rows, s.Nonzeros+how.Nonzeros
	if in.Record {
		s.Sources = append(s.Sources, recorded)
	}
	return nil
}

// join adds more columns to all.
func join(all *align.Axis, more align.Axis) (*align.Match, error) {
	match, err := all.Match(more, align.AddUnknown|align.AllowAbsent)
	if err == nil {
		all.Adopt(match)
	}
	return match, err
}

// settleGaps says what becomes of the columns that a file lacks.
func (s *Stack) settleGaps(c *cli.Console, missing klnmf.Missing) {
	by, warned := "label", false
	if s.byPosition {
		by = "position"
	}
	c.Notef("stacked %d files as %v, with columns matched by %s", len(s.files), s.Shape, by)
	s.Spool.Gaps = make([][]int32, len(s.files))
	for k, file := range s.files {
		if !file.complete || len(file.columns) == s.Cols {
			continue
		}
		lacking, as := align.Others(file.columns, s.Cols), "unobserved"
		if missing == klnmf.MissingNaN {
			s.Spool.Gaps[k] = lacking
		} else if missing == klnmf.MissingNone {
			as = "zero; if they were not measured, give -missing nan"
		}
		if !warned {
			c.Warnf("the files differ in their columns: %s lacks %d, such as %q, and those are taken as %s", file.name, len(lacking), s.ColLabels[lacking[0]], as)
		}
		warned = true
	}
}

// Meet matches the stack's columns with a model's. To share none is a mistake in a table, but a short
// list of entries may well happen to use only new ones.
func (s *Stack) Meet(c *cli.Console, model align.Axis, unknown align.Policy) (*align.Match, error) {
	match, err := model.Match(s.Columns(), unknown|align.AllowAbsent)
	if err != nil {
		return nil, err
	}
	if err := match.Disjoint(); err != nil {
		c.Warnf("%v", err)
	}
	return match, nil
}

// Widen gives the stack the columns of a model, and then those that a match added to them.
func (s *Stack) Widen(model align.Axis, match *align.Match, missing klnmf.Missing) {
	model.Adopt(match)
	s.Spool.Move(match.Places, model.Len)
	s.ColLabels, s.Cols = model.Labels, model.Len
	gaps := append(s.Spool.Gaps, make([][]int32, len(s.files)-len(s.Spool.Gaps))...)
	for k, file := range s.files {
		if file.complete && missing == klnmf.MissingNaN {
			gaps[k] = append(gaps[k], align.Others(match.Places, model.Len)...)
		}
	}
	s.Spool.Gaps = gaps
}

// Size returns that of the rows.
func (s *Stack) Size() room.Spooled { return room.Spooled{Rows: s.Rows, Entries: int64(s.Nonzeros)} }

// Close frees the room that the rows take.
func (s *Stack) Close() { s.Spool.Close() }

// FileOf names the file that a batch begins in.
func (s *Stack) FileOf(b spool.Batch) string {
	return fmt.Sprintf("file %d of %d, %s", b.Part()+1, len(s.files), s.files[b.Part()].name)
}

// Without returns the rows of all the files but the given ones.
func (s *Stack) Without(files []int) *spool.Spool {
	var marks [][2]int
	for _, k := range files {
		end := math.MaxInt
		if k+1 < len(s.files) {
			end = s.files[k+1].mark
		}
		marks = append(marks, [2]int{s.files[k].mark, end})
	}
	return s.Spool.Without(marks...)
}

// Digest returns that of the rows, their order on disk and the column labels.
func (s *Stack) Digest() (ledger.Digest, error) {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q\n", s.ColLabels)
	s.Spool.DigestLayout(hash)
	err := s.Spool.Digest(hash)
	return ledger.Digest(hash.Sum(nil)), err
}

// LabelsOf returns those of a batch that follows so many rows, or nil. Among rows that have
// labels, the others are numbered.
func (s *Stack) LabelsOf(b spool.Batch, before int) []string {
	if !s.Labelled {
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
