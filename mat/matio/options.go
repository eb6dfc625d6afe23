package matio

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// Options settles what reading cannot detect. The zero value detects all it
// can. Setting a field that means nothing for the file's format is an error.
type Options struct {
	// Triplets reads delimited text as one entry per line. It holds the columns
	// of the row label, the column label and the value, each as a name from the
	// header or a position counted from 1. Without the third, each line counts 1.
	// Labels are sorted, by value if all on
	// their side are integers, and the values of a repeated pair are added.
	Triplets []string
	// Header says whether delimited text starts with a line of column names.
	Header Choice
	// Labels says whether the first column of a table holds row labels. Setting
	// it also accepts a table that looks like a list of triplets. With No, only
	// columns of text are set aside as describing the rows.
	Labels Choice
	// LabelColumns names the columns of a table that label its rows, and Drop
	// those to leave out, each as in Triplets or as a range such as "4-13". Several labels are joined. With
	// LabelColumns, every other named column of numbers is data.
	LabelColumns, Drop []string
	// Delimiter separates cells. A space stands for any run of spaces and tabs.
	Delimiter string
	// Decimal is the decimal mark, "." or ",", of delimited text or of the numbers
	// that a workbook stores as text. When it is set, the other mark may separate
	// thousands.
	Decimal string
	// Encoding is "utf-8", "utf-16le", "utf-16be" or "windows-1252".
	Encoding string

	// Sheet is the name, or the position from 1, of a workbook's sheet. The
	// default is the first that is neither hidden nor a chart.
	Sheet string
	// Vocabulary is the path of a file with a line for each column, which labels
	// those of svmlight, LDA-C, docword, Matrix Market or NumPy files.
	Vocabulary string
	// FeatureType is the type of feature to read from a 10x folder, or "all". Where
	// there are several, the default is "Gene Expression".
	FeatureType string

	// The remaining fields apply to every format.

	// Transpose exchanges rows and columns, and their labels.
	Transpose bool
	// Missing says what becomes of values given as empty, NA or NaN.
	Missing Missing
	// AsZero lists the kinds of value to read as zero: "missing", for a file that leaves its zeros
	// blank, and "negative", for noise below zero. A note says how many there were.
	AsZero []string
	// NonNegative refuses negative and infinite values, naming their position.
	NonNegative bool
	// MaxDim limits the number of rows and of columns. Zero means 50 million,
	// and no more than a million plus a hundred for each entry the file holds.
	MaxDim int
	// MaxEntries limits the number of entries that are stored, or that a header
	// announces. Zero means 2 billion, and no more than fit in the memory available.
	//
	// Zeros and missing values that are listed but not stored may number 30 million
	// plus 10,000 for each entry stored before them, or MaxEntries if that is more.
	// Each line of a table or of triplets counts as five more towards the former.
	MaxEntries int
}

// A Choice answers a question about a file, or leaves it to detection.
type Choice int

// The values of a [Choice].
const (
	Auto Choice = iota
	Yes
	No
)

// Missing is a way to represent unobserved entries.
type Missing int

const (
	// MissingNone makes a missing value an error.
	MissingNone Missing = iota
	// MissingNaN stores a missing value as NaN, also in a sparse matrix.
	MissingNaN
	// MissingAbsent gives a sparse matrix that stores just the observed
	// entries: every number the file lists, zeros included.
	MissingAbsent
)

func (o *Options) maxDim() int     { return min(cmp.Or(o.MaxDim, 50e6), math.MaxInt32-1) }
func (o *Options) maxEntries() int { return cmp.Or(o.MaxEntries, 2e9) }

func (o *Options) validate() error {
	invalid := func(option, reason string) error {
		return errorf(ErrOption, "%s", reason).see(option)
	}
	switch {
	case len(o.Triplets) == 1 || len(o.Triplets) > 3 || slices.Contains(o.Triplets, ""):
		return invalid("Triplets", "triplets need three columns: row, column and value; or two, to count pairs")
	case o.Header < Auto || o.Header > No:
		return invalid("Header", "unknown choice")
	case o.Labels < Auto || o.Labels > No:
		return invalid("Labels", "unknown choice")
	case o.Labels != Auto && len(o.Triplets) > 0:
		return invalid("Labels", "a list of triplets has no label column")
	case len(o.LabelColumns) > 0 && len(o.Triplets) > 0 || slices.Contains(o.LabelColumns, ""):
		return invalid("LabelColumns", "label columns must be named, and a list of triplets has none")
	case len(o.Drop) > 0 && len(o.Triplets) > 0 || slices.Contains(o.Drop, ""):
		return invalid("Drop", "columns to drop must be named, and a list of triplets has none")
	case strings.ContainsAny(o.Delimiter, "\"\r\n"):
		return invalid("Delimiter", "a delimiter cannot hold a quote or a line break")
	case o.Decimal != "" && o.Decimal != "." && o.Decimal != ",":
		return invalid("Decimal", `the decimal mark must be "." or ","`)
	case o.Encoding != "" && encodingNamed(o.Encoding) == "":
		return invalid("Encoding", "the encoding must be utf-8, utf-16le, utf-16be or windows-1252")
	case o.Missing < MissingNone || o.Missing > MissingAbsent:
		return invalid("Missing", "unknown treatment of missing values")
	case slices.ContainsFunc(o.AsZero, func(kind string) bool { return kind != missingKind && kind != negativeKind }):
		return invalid("AsZero", "only missing and negative values can be read as zero")
	case o.readsAsZero(missingKind) && o.Missing != MissingNone:
		return errorf(ErrOption, "a missing value cannot be both zero and unobserved").see("AsZero", "Missing")
	case o.MaxDim < 0:
		return invalid("MaxDim", "a limit cannot be negative")
	case o.MaxEntries < 0:
		return invalid("MaxEntries", "a limit cannot be negative")
	}
	return nil
}

// admit records the file's format, and refuses the options that it has no use for.
func (b *builder[T]) admit(format string) error {
	o := &b.opts
	b.source.Format = format
	for _, option := range []struct {
		name    string
		set     bool
		formats string
	}{
		{"Triplets", len(o.Triplets) > 0, "triplets xlsx"},
		{"Header", o.Header != Auto, "table triplets xlsx"},
		{"Labels", o.Labels != Auto, "table xlsx"},
		{"LabelColumns", len(o.LabelColumns) > 0, "table xlsx gct"},
		{"Drop", len(o.Drop) > 0, "table xlsx gct"},
		{"Delimiter", o.Delimiter != "", "table triplets gct"},
		{"Decimal", o.Decimal != "", "table triplets gct xlsx"},
		{"Encoding", o.Encoding != "", "table triplets gct mtx 10x docword svmlight lda-c"},
		{"Sheet", o.Sheet != "", "xlsx"},
		{"Vocabulary", o.Vocabulary != "", "svmlight lda-c docword mtx npy npz"},
		{"FeatureType", o.FeatureType != "", "10x"},
	} {
		if option.set && !slices.Contains(strings.Fields(option.formats), format) {
			return errorf(ErrOption, "an option is set that means nothing for the %s format", format).see(option.name)
		}
	}
	return nil
}
