package matio_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/go-nmf/nmf/mat/matio"
)

func inUTF16(text string, order binary.AppendByteOrder) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		out = order.AppendUint16(out, unit)
	}
	return string(out)
}

func TestTwins(t *testing.T) {
	t.Parallel()
	const (
		clean = "gene,Zoë,b€\nr1,1.5,0\nr2,20,3.25\n"
		want  = "[r1 r2] [Zoë b€] [[1.5 0] [20 3.25]]"
	)
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	for name, text := range map[string]string{
		"clean":              clean,
		"gzip":               gzipped(clean),
		"byte-order mark":    "\ufeff" + clean,
		"UTF-16LE":           inUTF16("\ufeff"+clean, binary.LittleEndian),
		"UTF-16BE":           inUTF16("\ufeff"+clean, binary.BigEndian),
		"unmarked UTF-16":    inUTF16(clean, binary.LittleEndian),
		"Windows-1252":       replace("ë", "\xeb", "€", "\x80"),
		"CRLF":               replace("\n", "\r\n"),
		"CR":                 replace("\n", "\r"),
		"no final newline":   strings.TrimSpace(clean),
		"tabs":               replace(",", "\t"),
		"spaces":             replace(",", "  \t "),
		"bars":               replace(",", "|"),
		"padding":            replace(",", " , "),
		"decimal commas":     replace(",", ";", ".", ","),
		"quoted commas":      replace("1.5", `"1,5"`, "3.25", `"3,25"`),
		"quotes":             `"` + strings.TrimSuffix(replace(",", `","`, "\n", "\"\n\""), `"`),
		"title":              "Counts by tissue, 2024\n\n" + clean,
		"padded title":       "Counts,,\n,,\n" + clean,
		"title over spaces":  "Counts by tissue\n" + replace(",", " "),
		"comments":           "# made today\n# a, b, c\n" + clean,
		"separator line":     "sep=,\n" + clean,
		"blank rows":         replace("\n", "\n\n,,\n"),
		"trailing delimiter": replace("\n", ",\n"),
		"second column":      "," + replace("\n", "\n,"),
		"R":                  replace("gene,", ""),
		"pandas":             replace("gene", ""),
	} {
		t.Run(name, func(t *testing.T) {
			table, err := matio.Read[float64](iotest.OneByteReader(strings.NewReader(text)), matio.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if got := describe(table); got != want || len(table.Source.Warnings) > 0 != (name == "Windows-1252") {
				t.Errorf("got %s with warnings %v, want %s", got, table.Source.Warnings, want)
			}
		})
	}
}

var tableReadings = []reading{
	{name: "bare", text: "0,1,2\n3,4,5\n", want: "[] [] [[0 1 2] [3 4 5]]"},
	{name: "one cell", text: "7", want: "[] [] [[7]]"},
	{name: "one column", text: "my counts\n1\n2\n", want: "[] [my counts] [[1] [2]]"},
	{name: "header only", text: "a,b\n1,2\n", want: "[] [a b] [[1 2]]"},
	{name: "labels only", text: "a,2,1\nb,3,4\n", want: "[a b] [] [[2 1] [3 4]]"},
	{name: "title over numbers", text: "Counts\n1,2,3\n", want: "[] [] [[1 2 3]]"},
	{name: "comment over two columns", text: "# counts\n1,2\n5,6\n", want: "[] [] [[1 2] [5 6]]"},
	{name: "R row numbers", text: "\"a\" \"b\"\n\"7\" 1 2\n\"9\" 3 4\n", want: "[7 9] [a b] [[1 2] [3 4]]"},
	{name: "pandas numbers", text: ",10,30\n7,1,2\n5,3,4\n", want: "[7 5] [10 30] [[1 2] [3 4]]"},
	{name: "pandas spaced", text: " 0 1\n0 5 2\n1 3 4\n", want: "[0 1] [0 1] [[5 2] [3 4]]"},
	{name: "pandas pivot", text: "userId,10,30\n7,1,2\n9,3,4\n", want: "[7 9] [10 30] [[1 2] [3 4]]"},
	{name: "ID column", text: "sample_id,a\n7,1\n9,3\n", want: "[7 9] [a] [[1] [3]]"},
	{name: "no ID column", text: "lipid,a\n7,1\n9,3\n", want: "[] [lipid a] [[7 1] [9 3]]"},
	{name: "hash in the corner", text: "# From biom\n#OTU ID\ta\tb\n7\t1\t2\n", want: "[7] [a b] [[1 2]]"},
	{name: "semicolons in labels", text: "k;p;c,1,2\nk;p;d,3,4\n", want: "[k;p;c k;p;d] [] [[1 2] [3 4]]"},
	{name: "quoted breaks", text: ",\"a\r\nb\"\n\"x \"\"y\"\"\",1\n", want: "[x \"y\"] [a\nb] [[1]]"},
	{name: "subnormal", text: "1e-323,0e-999\n", want: "[] [] [[1e-323 0]]"},
	{name: "mark settled later", text: "1,234;2\n0,5;1\n", want: "[] [] [[1.234 2] [0.5 1]]"},
	{name: "no-break thousands", text: "1\u00a0234,5;2\n", want: "[] [] [[1234.5 2]]"},
	{"thousands", "1.234;1.234.567,5\n", matio.Options{Decimal: ","}, "[] [] [[1234 1.2345675e+06]]"},
	{"one column of commas", "1,5\n2,25\n", matio.Options{Decimal: ","}, "[] [] [[1.5] [2.25]]"},
	{"given delimiter", "1~2\n", matio.Options{Delimiter: "~"}, "[] [] [[1 2]]"},
	{"given header", "1,2\n3,4\n", matio.Options{Header: matio.Yes}, "[] [1 2] [[3 4]]"},
	{"given labels", "1,2\n3,4\n", matio.Options{Labels: matio.Yes}, "[1 3] [] [[2] [4]]"},
	{"denied labels", "id,a\n3,4\n", matio.Options{Labels: matio.No}, "[] [id a] [[3 4]]"},
	{"given encoding", "é,1\n", matio.Options{Encoding: "CP1252"}, "[Ã©] [] [[1]]"},
	{"transposed", ",a,b\nr,1,2\n", matio.Options{Transpose: true}, "[a b] [r] [[1] [2]]"},
	{"NaN", ",a,b\nr,,NA\ns,0,1\n", matio.Options{Missing: matio.MissingNaN}, "[r s] [a b] [[NaN NaN] [0 1]]"},
	{"unobserved rows", ",\n1,\n\n,\n2,\n", matio.Options{Missing: matio.MissingNaN}, "[] [] [[NaN NaN] [1 NaN] [NaN NaN] [2 NaN]]"},
	{"unobserved first row", "r,,\ns,1,2\n", matio.Options{Missing: matio.MissingNaN}, "[r s] [] [[NaN NaN] [1 2]]"},
}

func TestTables(t *testing.T) { checkReadings(t, tableReadings) }

var tableRefusals = []refusal{
	{name: "empty", text: "\n\n", kind: matio.ErrMalformed},
	{name: "no rows", text: "a,b\n", kind: matio.ErrMalformed},
	{name: "text", text: "a,b\n1,2\n3,x\n", kind: matio.ErrMalformed, line: 3, column: 2},
	{name: "text among the rows", text: ",a,b\nq,1,2\nr,x,y\ns,1,2\n", kind: matio.ErrMalformed, line: 3, column: 2},
	{name: "slip under a spaced header", text: "g a b\nr 1 x\ns 3 4\n", kind: matio.ErrMalformed, line: 2, column: 3},
	{name: "slip beside a label", text: "r,1,x\ns,3,4\n", kind: matio.ErrAmbiguous, line: 1, option: "Header"},
	{name: "text among numbers", text: "1,2\nx,4\n5,6\n", kind: matio.ErrMalformed, line: 2, column: 1, option: "Labels"},
	{name: "text in the first row", text: "1,x,3\n4,5,6\n", kind: matio.ErrAmbiguous, line: 1, option: "Header"},
	{name: "text in the first cell", text: "#REF!,2,3\n4,5,6\n", kind: matio.ErrAmbiguous, line: 1, option: "Header"},
	{name: "short row", text: "1,2\n3,4\n5\n6,7\n", kind: matio.ErrMalformed, line: 3},
	{name: "long row", text: "1,2\n3,4,5\n6,7\n8,9\n", kind: matio.ErrMalformed, line: 2},
	{name: "short first row", text: "r,1\ns,1,2,3\nt,1,2,3\n", kind: matio.ErrMalformed, line: 1},
	{name: "open quote", text: "1,2\n3,\"4\n", kind: matio.ErrMalformed, line: 2, column: 2},
	{name: "empty cell", text: "a,b\n,2\n3,4\n", kind: matio.ErrValue, line: 2, column: 1, option: "Missing"},
	{name: "NA", text: "1,2\n3,NA\n", kind: matio.ErrValue, line: 2, column: 2, option: "Missing"},
	{name: "overflow", text: "1,1e999\n", kind: matio.ErrValue, line: 1, column: 2},
	{name: "title or header", text: "Counts\n5,2\n3,4\n", kind: matio.ErrAmbiguous, line: 2, column: 1, option: "Labels"},
	{name: "comma in doubt", text: "1;1,234\n", kind: matio.ErrAmbiguous, line: 1, column: 2, option: "Decimal"},
	{name: "point in doubt", text: "1.234;0,5\n", kind: matio.ErrAmbiguous, line: 1, column: 1, option: "Decimal"},
	{name: "both marks", text: "1.5;2,5\n", kind: matio.ErrAmbiguous, line: 1, column: 2, option: "Decimal"},
	{name: "mixed encodings", text: "é,1\n\xe9,2\n", kind: matio.ErrAmbiguous, option: "Encoding"},
	{name: "binary", text: "\x89PNG\r\n\x1a\n\x00\x00\x00\r", kind: matio.ErrUnsupported},
	{name: "cut gzip", text: gzipped("1,2\n3,4\n")[:25], kind: matio.ErrMalformed},
	{"corner in doubt", ",5,2\n3,4,5\n", matio.Options{Missing: matio.MissingNaN}, matio.ErrAmbiguous, 1, 0, "Header"},
	{"wrong mark", "1;2.5\n", matio.Options{Decimal: ","}, matio.ErrMalformed, 1, 2, "Decimal"},
	{"wrong encoding", "\xe9,1\n", matio.Options{Encoding: "utf-8"}, matio.ErrMalformed, 0, 0, "Encoding"},
	{"negative", "1,-2\n", matio.Options{NonNegative: true}, matio.ErrValue, 1, 2, ""},
	{"infinite", "Inf,2\n", matio.Options{NonNegative: true}, matio.ErrValue, 1, 1, ""},
	{"many rows", "1\n2\n3\n", matio.Options{MaxDim: 2}, matio.ErrTooLarge, 3, 0, "MaxDim"},
	{"many entries", "1,0\n2,3\n", matio.Options{MaxEntries: 2}, matio.ErrTooLarge, 2, 2, "MaxEntries"},
	{"bad option", "1\n", matio.Options{Decimal: "x"}, matio.ErrOption, 0, 0, "Decimal"},
}

func TestTableRefusals(t *testing.T) { checkRefusals(t, tableRefusals) }

func TestWarnings(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"x,1,2\na,5,1\nb,3,2\n":     "may be a header",
		"0,1,2\n0.5,1,4.5\n3,2,1\n": "may be a header",
		"x,a\n1,1\n2,2\n4,1\n9,1\n": "may hold labels",
		"a,2,1\nb,3,4\nTotal,5,5\n": "may hold sums",
		"a,1\nb,1\nboth,2\nSum,2\n": "may hold sums",
		"5\t6.000\n":                "may separate thousands",
	} {
		warnings := mustRead(t, text, matio.Options{}).Source.Warnings
		if len(warnings) != 1 || !strings.Contains(warnings[0].Error(), want) {
			t.Errorf("%q: got warnings %v, want one that says %q", text, warnings, want)
		}
	}
}

func TestCountsAreNotTakenForRatings(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		rows, cols, top := 1+random.IntN(80), 3+random.IntN(4), 2<<random.IntN(10)
		var text strings.Builder
		for range rows {
			for range cols {
				fmt.Fprint(&text, random.IntN(top), " ")
			}
			text.WriteByte('\n')
		}
		if m, n := mustRead(t, text.String(), matio.Options{}).Matrix.Dims(); m != rows || n != cols {
			t.Fatalf("read a %d×%d table as %d×%d", rows, cols, m, n)
		}
	}
}

func TestFloat32Range(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"1e39", "1e-46", coordinate + "1 1 2\n1 1 3e38\n1 1 3e38\n", npy("<f8", "1,", 1e300), npy("<f8", "1,", 1e-300)} {
		if _, err := matio.Read[float32](strings.NewReader(text), matio.Options{}); !errors.Is(err, matio.ErrValue) {
			t.Errorf("%q as float32: got %v, want ErrValue", text, err)
		}
		mustRead(t, text, matio.Options{})
	}
}
