// Package input reads the files that the command is given: matrices, alone or stacked, catalogues and
// models. It says what it read, and words errors in terms of flags.
package input

import (
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/mat/matio"
)

// Flags say how to read FILE.
type Flags struct {
	reader  matio.Options
	Missing klnmf.Missing
	Record  bool // find the sources, for a ledger
}

// Declare adds the flags.
func (in *Flags) Declare(f *cli.FlagSet) {
	g, o := f.Group("Reading FILE (the layout is detected unless set)"), &in.reader
	g.Func("triplets", "one entry per line, in the columns `ROW,COL,VALUE` (names, or positions from 1); with ROW,COL each line counts 1", cli.Into(&o.Triplets, cli.ParseNames))
	g.Func("label-column", "label the rows by the columns in `LIST` (names, or positions from 1)", cli.Into(&o.LabelColumns, cli.ParseNames))
	g.Func("drop", "leave out the columns in `LIST` (names, positions from 1, or ranges such as 4-13)", cli.Into(&o.Drop, cli.ParseNames))
	g.Func("sheet", "read the workbook's sheet of this `NAME` or position (default the first)", cli.Into(&o.Sheet, cli.ParseText))
	g.Func("vocabulary", "label the columns by the lines of `FILE`", cli.Into(&o.Vocabulary, cli.ParseText))
	g.Func("feature-type", "read the 10x features of this `TYPE`, or all (default Gene Expression)", cli.Into(&o.FeatureType, cli.ParseText))
	g.BoolVar(&o.Transpose, "transpose", false, "exchange rows and columns")
	g.BoolFunc("header", "the first line names the columns; -header=false if not", cli.Into(&o.Header, cli.ParseChoice))
	g.BoolFunc("labels", "the first column labels the rows; -labels=false if not", cli.Into(&o.Labels, cli.ParseChoice))
	g.Func("delimiter", "the `TEXT` between cells, or the word tab or space", cli.Into(&o.Delimiter, parseDelimiter))
	g.Func("decimal", "the decimal `MARK`, . or ,", cli.Into(&o.Decimal, cli.ParseText))
	g.Func("encoding", "`NAME` is utf-8, utf-16le, utf-16be or windows-1252", cli.Into(&o.Encoding, cli.ParseText))
	g.Func("missing", "the `KIND` of entry that is unobserved: none, nan (empty, NA) or absent (unlisted too)", cli.ByName(&in.Missing))
	g.Func("as-zero", "read the `KINDS` of value as zero: missing (blank cells), negative (noise), or both with a comma", cli.Into(&o.AsZero, cli.ParseNames))
	g.Func("max-dim", "allow up to `N` rows or columns (default 50 million)", cli.Into(&o.MaxDim, cli.ParseCount))
	g.Func("max-entries", "allow up to `N` stored entries, and as many listed zeros (default as many as memory holds, up to 2 billion)", cli.Into(&o.MaxEntries, cli.ParseCount))
}

func parseDelimiter(s string) (string, error) {
	switch s {
	case "tab", `\t`:
		return "\t", nil
	case "space":
		return " ", nil
	}
	return cli.ParseText(s)
}

func (in *Flags) options() matio.Options {
	opts := in.reader
	opts.NonNegative = true
	opts.Missing = map[klnmf.Missing]matio.Missing{
		klnmf.MissingNaN: matio.MissingNaN, klnmf.MissingAbsent: matio.MissingAbsent,
	}[in.Missing]
	return opts
}
