package input

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/internal/inert"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/ledger"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/spool"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// A Shape opens the JSON output of the commands that read a matrix.
type Shape struct {
	Rows     int `json:"rows"`
	Cols     int `json:"cols"`
	Nonzeros int `json:"nonzeros"`
}

// String gives it as a person would.
func (s Shape) String() string {
	return fmt.Sprintf("%d × %d, %s", s.Rows, s.Cols, cli.Plural(s.Nonzeros, "nonzero"))
}

// Data is all that is known of a matrix but its entries.
type Data struct {
	Shape
	Name                 string
	RowLabels, ColLabels []string
	Sources              []ledger.Source // by file, if they were asked for
	Partial              bool            // it names only the columns that it uses, as triplets do
}

// Describe returns the Data of a table.
func Describe[T mat.Float](name string, t *matio.Table[T]) Data {
	rows, cols := t.Matrix.Dims()
	return Data{Shape: Shape{rows, cols, t.Source.Nonzeros}, Name: name, RowLabels: t.RowLabels, ColLabels: t.ColLabels, Partial: isPartial(t.Source)}
}

// Columns returns them, for a match.
func (x *Data) Columns() align.Axis {
	return align.Axis{Name: x.Name, Labels: x.ColLabels, Len: x.Cols, Partial: x.Partial}
}

func isPartial(how matio.Source) bool {
	return slices.Contains([]string{"triplets", "svmlight", "lda-c"}, how.Format)
}

func nameOf(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// Read reads the files as one matrix, and says how it read them.
func Read[T mat.Float](ctx context.Context, c *cli.Console, paths []string, in Flags) (mat.Matrix[T], Data, error) {
	if len(paths) == 1 {
		return readOne[T](c, paths[0], in)
	}
	s, err := ReadStack[T](ctx, c, paths, in, "")
	if err != nil {
		return nil, Data{}, err
	}
	defer s.Close()
	_, entries := s.Spool.Size()
	for k, file := range s.files {
		entries += int64(file.rows) * int64(len(s.Spool.Gaps[k]))
	}
	x, err := spool.Whole[T](s.Spool, entries, in.Missing == klnmf.MissingAbsent, func(b spool.Batch) {
		s.RowLabels = append(s.RowLabels, s.LabelsOf(b, len(s.RowLabels))...)
	})
	return x, s.Data, err
}

func readOne[T mat.Float](c *cli.Console, path string, in Flags) (_ mat.Matrix[T], _ Data, err error) {
	var t *matio.Table[T]
	if path == "-" {
		t, err = matio.Read[T](c.Stdin, in.options())
	} else {
		t, err = matio.ReadFile[T](path, in.options())
	}
	if e := new(matio.Error); errors.As(err, &e) && e.Kind == matio.ErrMemory {
		return nil, Data{}, fmt.Errorf("%w (see klnmf fit -online)", explainRead(err, nameOf(path)))
	} else if err != nil {
		if e.Kind == matio.ErrTooLarge && e.Line > 1e6 && e.Options != nil { // its rows really are there
			e.Options = append(e.Options, "online")
		}
		return nil, Data{}, explainRead(err, nameOf(path))
	}
	if t.Source.Nonzeros > 1e6 {
		runtime.GC() // so that the work reuses the memory that reading took
	}
	x := Describe(nameOf(path), t)
	announce(c, x, t.Source, in, "")
	if in.Record {
		x.Sources = []ledger.Source{{Name: x.Name}}
		ledger.AddRows(&x.Sources[0], t, in.Missing)
	}
	return t.Matrix, x, nil
}

// announce says how a file was read. Its first and last labels put a misreading in plain sight.
// The flags that a warning names go within the flag outer, unless that is "".
func announce(c *cli.Console, x Data, how matio.Source, in Flags, outer string) {
	transposed := ""
	if in.reader.Transpose {
		transposed = "transposed to "
	}
	c.Notef("read %s: %s%v (%v)%s%s", x.Name, transposed, x.Shape, how, ends("rows", x.RowLabels), ends("columns", x.ColLabels))
	for _, note := range how.Notes {
		c.Notef("%s: %s", x.Name, note)
	}
	for _, warning := range how.Warnings {
		c.Warnf("%v", explainReadWithin(warning, x.Name, outer))
	}
}

// ends gives the first and the last of some labels, if there are any.
func ends(noun string, labels []string) string {
	if len(labels) == 0 {
		return ""
	}
	const longest = 30
	return fmt.Sprintf("; %s %q to %q", noun, inert.Clip(labels[0], longest), inert.Clip(labels[len(labels)-1], longest))
}
