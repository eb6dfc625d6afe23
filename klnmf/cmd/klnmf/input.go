package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/ledger"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// inputFlags say how to read FILE.
type inputFlags struct {
	reader  matio.Options
	missing klnmf.Missing
	record  bool // find the sources, for a ledger
}

func (in *inputFlags) declare(f *cli.FlagSet) {
	g, o := f.Group("Reading FILE (the layout is detected unless set)"), &in.reader
	g.Func("triplets", "one entry per line, in the columns `ROW,COL,VALUE` (names, or positions from 1); with ROW,COL each line counts 1", cli.Into(&o.Triplets, parseNames))
	g.Func("label-column", "label the rows by the columns in `LIST` (names, or positions from 1)", cli.Into(&o.LabelColumns, parseNames))
	g.Func("drop", "leave out the columns in `LIST` (names, or positions from 1)", cli.Into(&o.Drop, parseNames))
	g.Func("sheet", "read the workbook's sheet of this `NAME` or position (default the first)", cli.Into(&o.Sheet, cli.ParseText))
	g.Func("vocabulary", "label the columns by the lines of `FILE`", cli.Into(&o.Vocabulary, cli.ParseText))
	g.Func("feature-type", "read the 10x features of this `TYPE`, or all (default Gene Expression)", cli.Into(&o.FeatureType, cli.ParseText))
	g.BoolVar(&o.Transpose, "transpose", false, "exchange rows and columns")
	g.BoolFunc("header", "the first line names the columns; -header=false if not", cli.Into(&o.Header, cli.ParseChoice))
	g.BoolFunc("labels", "the first column labels the rows; -labels=false if not", cli.Into(&o.Labels, cli.ParseChoice))
	g.Func("delimiter", "the `TEXT` between cells, or the word tab or space", cli.Into(&o.Delimiter, parseDelimiter))
	g.Func("decimal", "the decimal `MARK`, . or ,", cli.Into(&o.Decimal, cli.ParseText))
	g.Func("encoding", "`NAME` is utf-8, utf-16le, utf-16be or windows-1252", cli.Into(&o.Encoding, cli.ParseText))
	g.Func("missing", "the `KIND` of entry that is unobserved: none, nan (empty, NA) or absent (unlisted too)", cli.ByName(&in.missing))
	g.Func("max-dim", "allow up to `N` rows or columns (default 50 million)", cli.Into(&o.MaxDim, cli.ParseCount))
	g.Func("max-entries", "allow up to `N` stored entries, and as many listed zeros (default as many as memory holds, up to 2 billion)", cli.Into(&o.MaxEntries, cli.ParseCount))
}

func parseNames(s string) ([]string, error) { return strings.Split(s, ","), nil }

func parseDelimiter(s string) (string, error) {
	switch s {
	case "tab", `\t`:
		return "\t", nil
	case "space":
		return " ", nil
	}
	return cli.ParseText(s)
}

// shape opens the JSON output of the commands that read a matrix.
type shape struct {
	Rows     int `json:"rows"`
	Cols     int `json:"cols"`
	Nonzeros int `json:"nonzeros"`
}

// An input is all that is known of a matrix but its entries.
type input struct {
	shape
	name                 string
	rowLabels, colLabels []string
	sources              []ledger.Source // by file, if they were asked for
	partial              bool            // it names only the columns that it uses, as triplets do
}

func (s shape) String() string {
	return fmt.Sprintf("%d × %d, %s", s.Rows, s.Cols, cli.Plural(s.Nonzeros, "nonzero"))
}

func describe[T mat.Float](name string, t *matio.Table[T]) input {
	rows, cols := t.Matrix.Dims()
	return input{shape{rows, cols, t.Source.Nonzeros}, name, t.RowLabels, t.ColLabels, nil, isPartial(t.Source)}
}

func isPartial(how matio.Source) bool {
	return slices.Contains([]string{"triplets", "svmlight", "lda-c"}, how.Format)
}

func (in *inputFlags) options() matio.Options {
	opts := in.reader
	opts.NonNegative = true
	opts.Missing = map[klnmf.Missing]matio.Missing{
		klnmf.MissingNaN: matio.MissingNaN, klnmf.MissingAbsent: matio.MissingAbsent,
	}[in.missing]
	return opts
}

func nameOf(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// readInput reads the matrix at path, and says how it was read.
func readInput[T mat.Float](c *cli.Console, path string, in inputFlags) (_ mat.Matrix[T], _ input, err error) {
	var t *matio.Table[T]
	if path == "-" {
		t, err = matio.Read[T](c.Stdin, in.options())
	} else {
		t, err = matio.ReadFile[T](path, in.options())
	}
	if e := new(matio.Error); errors.As(err, &e) && e.Kind == matio.ErrMemory {
		return nil, input{}, fmt.Errorf("%w (see klnmf fit -online)", explainRead(err, nameOf(path)))
	} else if err != nil {
		if e.Kind == matio.ErrTooLarge && e.Line > 1e6 && e.Options != nil { // its rows really are there
			e.Options = append(e.Options, "online")
		}
		return nil, input{}, explainRead(err, nameOf(path))
	}
	if t.Source.Nonzeros > 1e6 {
		runtime.GC() // so that the work reuses the memory that reading took
	}
	x := describe(nameOf(path), t)
	announce(c, x.name, x.shape, t.Source, in)
	if in.record {
		x.sources = []ledger.Source{{Name: x.name}}
		ledger.AddRows(&x.sources[0], t, in.missing)
	}
	return t.Matrix, x, nil
}

// announce says how a file was read.
func announce(c *cli.Console, name string, found shape, how matio.Source, in inputFlags) {
	transposed := ""
	if in.reader.Transpose {
		transposed = "transposed to "
	}
	c.Notef("read %s: %s%v (%v)", name, transposed, found, how)
	for _, note := range how.Notes {
		c.Notef("%s: %s", name, note)
	}
	for _, warning := range how.Warnings {
		c.Warnf("%v", explainRead(warning, name))
	}
}

const modelFile = "model.klnmf"

// loadModel reads a model file, or the one in a folder that -out wrote.
func loadModel(path string) (*klnmf.Model[float64], error) {
	path = modelPath(path)
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	model, err := klnmf.Load[float64](file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return model, nil
}

func modelPath(path string) string {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return filepath.Join(path, modelFile)
	}
	return path
}
