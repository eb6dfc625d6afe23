package input

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/mat/matio"
)

// OptionFlags maps the fields of [klnmf.Options] to the flags that set them.
var OptionFlags = map[string]string{
	"Solver": "-solver", "Runs": "-runs", "Shrink": "-shrink", "PenaltyH": "-min-volume", "Weights": "-weights", "L1W": "-l1w", "L1H": "-l1h", "L2W": "-l2w", "L2H": "-l2h", "Missing": "-missing",
	"Init": "-init", "Seed": "-seed", "Starts": "-starts", "W0": "-w0", "H0": "-h0", "FixW": "-fix-w", "FixH": "-fix-h",
	"MaxIter": "-iters", "Stop": "-stop", "Tol": "-tol", "Target": "-target",
	"Step": "-step", "StepW": "-step-w", "StepH": "-step-h", "Rho": "-rho",
	"ExactZeros": "-exact-zeros", "Threads": "-threads", "Kernel": "-kernel", "TraceEvery": "-trace-every",
}

// ReaderFlags maps the fields of [matio.Options] to the flags that set them.
var ReaderFlags = map[string]string{
	"Triplets": "-triplets ROW,COL,VALUE", "Header": "-header=true|false", "Labels": "-labels=true|false",
	"Delimiter": "-delimiter", "Decimal": "-decimal", "Encoding": "-encoding", "Transpose": "-transpose",
	"Missing": "-missing nan|absent", "MaxDim": "-max-dim", "MaxEntries": "-max-entries",
	"LabelColumns": "-label-column", "Drop": "-drop", "Sheet": "-sheet", "Vocabulary": "-vocabulary", "FeatureType": "-feature-type",
	"AsZero": "-as-zero missing,negative", "online": "klnmf fit -online",
}

// Explain rewords an error of the library in terms of flags, and of the rows and columns of x.
func (x *Data) Explain(err error, rankFlag string) error {
	var option *klnmf.OptionError
	var entry *klnmf.EntryError
	switch {
	case err == nil:
		return nil
	case errors.As(err, &option):
		return cli.Usagef("%s: %s", OptionFlags[option.Option], option.Reason)
	case errors.Is(err, klnmf.ErrRank):
		return cli.Usagef("%s: %s", rankFlag, strings.TrimPrefix(cli.WithoutPrefix(err), klnmf.ErrRank.Error()+": "))
	case errors.As(err, &entry) && entry.Matrix == "X":
		return fmt.Errorf("%s: %s holds %g: %w", x.Name, x.Cell(entry.Row, entry.Col), entry.Value, entry.Err)
	}
	return fmt.Errorf("%s: %w", x.Name, err)
}

// Cell names an entry as its user knows it.
func (x *Data) Cell(i, j int) string {
	return fmt.Sprintf("row %s, column %s", Position(x.RowLabels, i), Position(x.ColLabels, j))
}

// Position names a row or column as its user knows it.
func Position(labels []string, index int) string {
	if labels != nil {
		return strconv.Quote(labels[index])
	}
	return strconv.Itoa(index + 1)
}

// explainRead rewords an error of package matio to name the file, and the flags
// that may settle the matter.
func explainRead(err error, name string) error { return explainReadWithin(err, name, "") }

// explainReadWithin is explainRead for a file whose flags go within another flag, unless that is "".
func explainReadWithin(err error, name, outer string) error {
	options, plain := withoutOptions(err, name)
	var flags []string
	for _, option := range options {
		if flag, ok := ReaderFlags[option]; ok {
			if errors.Is(err, matio.ErrSetAside) { // only one of the two keeps the numbers
				flag = strings.Replace(flag, "true|false", "false", 1)
			}
			flags = append(flags, flag)
		}
	}
	switch advice := strings.Join(flags, " or "); {
	case advice == "":
	case outer == "":
		plain = fmt.Errorf("%w (see %s)", plain, advice)
	default:
		plain = fmt.Errorf("%w (see -%s '…' with %s)", plain, outer, advice)
	}
	if errors.Is(err, matio.ErrOption) {
		return cli.Usagef("%w", plain)
	}
	return plain
}

// withoutOptions separates an error of package matio from its advice.
func withoutOptions(err error, name string) (options []string, plain error) {
	var original *matio.Error
	if !errors.As(err, &original) {
		return nil, err
	}
	e := *original
	e.File, e.Options = cmp.Or(e.File, name), nil
	e.Reason = strings.Replace(e.Reason, "give Triplets ", "give -triplets ", 1)
	return original.Options, &e
}
