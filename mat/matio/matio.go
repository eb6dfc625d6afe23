// Package matio reads and writes matrices in the files people keep them in.
//
// [Read] and [ReadFile] tell the format from the content: Matrix Market,
// delimited tables, lists of triplets, .xlsx, GCT, svmlight, LDA-C, docword,
// NumPy's .npy and SciPy's .npz, any of them gzipped, and 10x Genomics folders.
// They choose dense or sparse storage from the data, report what they detected
// in a [Source], and return an [Error] that names an option when the content
// leaves the reading in doubt. [ReadFileBatches] reads what memory cannot hold.
package matio

import (
	"fmt"
	"strings"

	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio/internal/layout"
)

// A Table is a matrix with its labels.
type Table[T mat.Float] struct {
	// Matrix is a *mat.Dense if at least a fifth of its entries are nonzero,
	// and a *mat.CSR otherwise or under [MissingAbsent].
	Matrix mat.Matrix[T]
	// RowLabels and ColLabels are nil if that side has no labels.
	RowLabels, ColLabels []string
	// Source is filled in by reading and ignored by writing.
	Source Source
}

// A Source describes a file as it was read, before any transposition.
type Source struct {
	Format string // "mtx", "table", "triplets", "npy", "npz", "10x", "gct", "xlsx", "svmlight", "lda-c" or "docword"
	Gzip   bool

	// Encoding, Delimiter and Decimal are spelled as in [Options]. Each is
	// empty if the file gave no occasion to choose one.
	Encoding, Delimiter, Decimal string

	Header     bool // a line of column names was found
	Labels     bool // a column of row labels was found
	TitleLines int  // lines of text skipped above the table

	Nonzeros int // entries that are neither zero nor missing
	Missing  int // values given as empty, NA or NaN
	Repeats  int // entries added to an earlier one in the same place

	// Notes say what was set aside or joined, each as a phrase.
	Notes []string
	// Warnings lists the places where another reading is plausible.
	Warnings []*Error
}

// String describes the format and layout in one line, such as
// "table, semicolon-separated, decimal comma, header, no label column".
func (s Source) String() string {
	parts := []string{s.Format}
	add := func(present bool, part string) {
		if present {
			parts = append(parts, part)
		}
	}
	add(s.Gzip, "gzip")
	add(s.Encoding != "" && s.Encoding != utf8Name, s.Encoding)
	if s.Delimiter != "" {
		add(true, delimiterName(s.Delimiter)+"-separated")
		add(s.Decimal == ",", "decimal comma")
	}
	if s.Delimiter != "" || s.Format == "xlsx" {
		add(s.TitleLines > 0, count(s.TitleLines, "title line")+" skipped")
		add(s.Header, "header")
		add(!s.Header, "no header")
		add(s.Labels, "label column")
		add(!s.Labels && s.Format != "triplets", "no label column")
	}
	add(s.Missing > 0, count(s.Missing, "missing value"))
	add(s.Repeats > 0, count(s.Repeats, "repeated pair")+" added up")
	return strings.Join(parts, ", ")
}

func delimiterName(delimiter string) string {
	switch delimiter {
	case ",":
		return "comma"
	case ";":
		return "semicolon"
	case "\t":
		return "tab"
	case layout.Blanks:
		return "space"
	}
	return fmt.Sprintf("%q", delimiter)
}

func count(n int, noun string) string { return layout.Count(n, noun) }
