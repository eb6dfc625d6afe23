package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// inputFlags say how to read FILE.
type inputFlags struct {
	reader  matio.Options
	missing klnmf.Missing
}

func (in *inputFlags) declare(f *flagSet) {
	g, o := f.group("Reading FILE (the layout is detected unless set)"), &in.reader
	g.Func("triplets", "one entry per line, in the columns `ROW,COL,VALUE` (names, or positions from 1)", func(s string) error {
		o.Triplets = strings.Split(s, ",")
		return nil
	})
	g.BoolVar(&o.Transpose, "transpose", false, "exchange rows and columns")
	g.BoolFunc("header", "the first line names the columns; -header=false if not", into(&o.Header, parseChoice))
	g.BoolFunc("labels", "the first column labels the rows; -labels=false if not", into(&o.Labels, parseChoice))
	g.Func("delimiter", "the `TEXT` between cells, or the word tab or space", into(&o.Delimiter, parseDelimiter))
	g.Func("decimal", "the decimal `MARK`, . or ,", into(&o.Decimal, parseText))
	g.Func("encoding", "`NAME` is utf-8, utf-16le, utf-16be or windows-1252", into(&o.Encoding, parseText))
	g.TextVar(&in.missing, "missing", in.missing, "the `KIND` of entry that is unobserved: none, nan (empty, NA) or absent (unlisted too)")
	g.Func("max-dim", "allow up to `N` rows or columns (default 50 million)", into(&o.MaxDim, parseCount))
	g.Func("max-entries", "allow up to `N` stored entries (default 2 billion)", into(&o.MaxEntries, parseCount))
}

func parseDelimiter(s string) (string, error) {
	switch s {
	case "tab", `\t`:
		return "\t", nil
	case "space":
		return " ", nil
	}
	return parseText(s)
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
}

func (s shape) String() string {
	return fmt.Sprintf("%d × %d, %s", s.Rows, s.Cols, plural(s.Nonzeros, "nonzero"))
}

func describe[T mat.Float](name string, t *matio.Table[T]) input {
	rows, cols := t.Matrix.Dims()
	return input{shape{rows, cols, t.Source.Nonzeros}, name, t.RowLabels, t.ColLabels}
}

// readInput reads the matrix at path, and says how it was read.
func readInput[T mat.Float](c *console, path string, in inputFlags) (mat.Matrix[T], input, error) {
	opts := in.reader
	opts.NonNegative = true
	opts.Missing = map[klnmf.Missing]matio.Missing{
		klnmf.MissingNaN: matio.MissingNaN, klnmf.MissingAbsent: matio.MissingAbsent,
	}[in.missing]

	var t *matio.Table[T]
	var err error
	if path == "-" {
		path = "standard input"
		t, err = matio.Read[T](c.stdin, opts)
	} else {
		t, err = matio.ReadFile[T](path, opts)
	}
	if err != nil {
		return nil, input{}, explainRead(err, path)
	}

	x := describe(path, t)
	found := x.shape.String()
	if opts.Transpose {
		found = "transposed to " + found
	}
	if t.Source.Missing > 0 {
		found += ", " + plural(t.Source.Missing, "missing value")
	}
	if t.Source.Repeats > 0 {
		found += ", " + plural(t.Source.Repeats, "repeated pair") + " added up"
	}
	c.notef("read %s: %s (%v)", path, found, t.Source)
	for _, warning := range t.Source.Warnings {
		c.warnf("%v", explainRead(warning, path))
	}
	return t.Matrix, x, nil
}

const modelFile = "model.klnmf"

// loadModel reads a model file, or the one in a folder that -out wrote.
func loadModel(path string) (*klnmf.Model[float64], error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, modelFile)
	}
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
