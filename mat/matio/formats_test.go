package matio_test

import (
	"archive/tar"
	"bytes"
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat/matio"
)

const gct13 = "#1.3\n2\t2\t2\t1\nid\tsymbol\tlength\t7\t9\ndose\tna\tna\t5\t6\n11\tA\t50\t1\t2\n12\tB\t60\t3\t4\n"

var gctReadings = []reading{
	{name: "1.3", text: gct13, want: "[11 12] [7 9] [[1 2] [3 4]]"},
	{name: "1.3 without fields", text: "#1.3\n1\t1\t0\t0\nid\ts\ng\t3\n", want: "[g] [s] [[3]]"},
	{name: "padded by a spreadsheet", text: "#1.2,,,\r\n1,2,,\r\nName,Description,a,b\r\ng,\"x, y\",1,2\r\n", want: "[g] [a b] [[1 2]]"},
	{name: "repeated names", text: "#1.2\n2 1\nName\tDescription\ta\t\ng\tx\t1\t\ng\ty\t2\t\n", want: "[g_x g_y] [a] [[1] [2]]"},
	{name: "a stray quote", text: "#1.2\n2\t1\nName\tDescription\ts\na\t\"5 prime\t1\nb\tx\t2\n", want: "[a b] [s] [[1] [2]]"},
	{name: "stray quotes on two lines", text: "#1.2\n2\t1\nName\tDescription\ts\t\na\t\"5\t1\t\nb\t3\"\t2\t\n", want: "[a b] [s] [[1] [2]]"},
	{name: "stray quotes in names", text: "#1.2\n1\t2\nName\tDescription\t\"s\t\"t\"\n\"a\t\"x\t1\t2\n", want: `["a] ["s t] [[1 2]]`},
	{name: "proper quotes", text: "#1.2\n2\t1\n\"Name\"\tDescription\t\"s\nt\"\n\"a\"\"\"\t\"x\ty\"\t1\n\"b\"\t\"x\ny\"\t2\n", want: "[a\" b] [s\nt] [[1] [2]]"},
	{"by symbol", gct13, matio.Options{LabelColumns: columns("symbol"), Transpose: true}, "[7 9] [A B] [[1 3] [2 4]]"},
}

var gctRefusals = []refusal{
	{name: "too few rows", text: "#1.2\n2\t1\nName\tDescription\ta\ng\tx\t1\n", kind: matio.ErrMalformed, line: 2},
	{name: "too few columns", text: "#1.2\n1\t2\nName\tDescription\ta\ng\tx\t1\n", kind: matio.ErrMalformed, line: 3},
	{name: "no header", text: "#1.2\n1\t2\n", kind: matio.ErrMalformed, line: 2},
	{name: "vast", text: "#1.2\n1\t99999999999\n", kind: matio.ErrMalformed, line: 2},
}

func TestGCT(t *testing.T) {
	t.Parallel()
	checkReadings(t, gctReadings)
	checkRefusals(t, gctRefusals)
}

var wordReadings = []reading{
	{name: "svmlight", text: "# made here\n-1 qid:3 3:0.5 1:2 # a\n\n+1\n2,5 2:1\n", want: "[] [1 2 3] [[2 0 0.5] [0 0 0] [0 1 0]]"},
	{name: "svmlight from 0", text: "5 1:2\n5 0:1\n", want: "[] [0 1] [[0 2] [1 0]]"},
	{name: "no targets", text: "1:2\n2:1\n", want: "[] [1 2] [[2 0] [0 1]]"},
	{name: "LDA-C", text: "1 2:7\n0\n2 1:1 2:1\n", want: "[] [0 1 2] [[0 0 7] [0 0 0] [0 1 1]]"},
	{name: "docword", text: "2\r\n2\r\n1\r\n2 1 7\r\n", want: "[] [] [[0 0] [7 0]]"},
	{"transposed", "0 1:2 3:1\n0 2:5\n", matio.Options{Transpose: true}, "[1 2 3] [] [[2 0] [0 5] [1 0]]"},
}

var wordRefusals = []refusal{
	{name: "half a pair", text: "0 1:2 3\n", kind: matio.ErrMalformed, line: 1, column: 3},
	{name: "vast index", text: "0 99999999999:1\n", kind: matio.ErrTooLarge, line: 1, column: 2},
	{name: "implausible index", text: "0 49999999:1\n", kind: matio.ErrTooLarge},
	{name: "miscounted", text: strings.Repeat("1 0:1\n", 20) + "2 0:1\n", kind: matio.ErrMalformed, line: 21},
	{name: "docword cut short", text: "2\n2\n2\n1 1 1\n", kind: matio.ErrMalformed, line: 4},
	{name: "word out of range", text: "2\n2\n1\n1 3 1\n", kind: matio.ErrMalformed, line: 4, column: 2},
}

func TestWords(t *testing.T) {
	t.Parallel()
	checkReadings(t, wordReadings)
	checkRefusals(t, wordRefusals)

	opts := matio.Options{Vocabulary: filepath.Join(folder(t, map[string]string{"v": "\ufeffa\r\nb\t12\r\nc\r\n\r\n"}), "v")}
	checkReadings(t, []reading{
		{"svmlight", "0 2:5\n", opts, "[] [a b c] [[0 5 0]]"},
		{"LDA-C", "1 2:5\n", opts, "[] [a b c] [[0 0 5]]"},
		{"docword", "1\n3\n1\n1 1 5\n", opts, "[] [a b c] [[5 0 0]]"},
	})
	checkRefusals(t, []refusal{
		{"too few words", "0 4:5\n", opts, matio.ErrOption, 0, 0, "Vocabulary"},
		{"too many words", "1\n2\n1\n1 1 5\n", opts, matio.ErrOption, 0, 0, "Vocabulary"},
		{"a table", "1,2,3\n", opts, matio.ErrOption, 0, 0, "Vocabulary"},
	})
}

func TestCoords(t *testing.T) {
	t.Parallel()
	parts := map[string]string{
		"format.npy": npy("|S3", "", []byte("coo")...), "shape.npy": npy[int64]("<i8", "2,", 2, 3), "data.npy": npy("<f8", "2,", 7.0, 8),
	}
	for _, coords := range []string{npy[int32]("<i4", "2, 2", 1, 0, 2, 1), strings.Replace(npy[int32]("<i4", "2, 2", 1, 2, 0, 1), "False", " True", 1)} {
		parts["coords.npy"] = coords
		if got := describe(mustRead(t, zipped(parts), matio.Options{})); got != "[] [] [[0 8 0] [0 0 7]]" {
			t.Errorf("got %s", got)
		}
	}
}

func TestFeatureTypes(t *testing.T) {
	t.Parallel()
	path := filepath.Join(samples, "tenx_multimodal")
	for _, c := range []struct {
		kind, want string
		warnings   int
	}{{"", "[[2 0] [0 1]]", 1}, {"antibody capture", "[[900 700]]", 0}, {"all", "[[2 0] [0 1] [900 700]]", 0}} {
		table, err := matio.ReadFile[float64](path, matio.Options{FeatureType: c.kind})
		if err != nil || entries(table.Matrix) != c.want || len(table.Source.Warnings) != c.warnings {
			t.Errorf("%q: got %v, %v", c.kind, table, err)
		}
	}
	if _, err := matio.ReadFile[float64](path, matio.Options{FeatureType: "Peaks"}); !errors.Is(err, matio.ErrOption) || !strings.Contains(err.Error(), "Antibody Capture") {
		t.Errorf("got %v, want the types that there are", err)
	}
}

func TestMatrixBesideOtherLabels(t *testing.T) {
	t.Parallel()
	dir := folder(t, map[string]string{"matrix.mtx": coordinate + "1 1 1\n1 1 3\n", "genes.tsv": "a\nb\n", "barcodes.tsv": "c\n"})
	table, err := matio.ReadFile[float64](filepath.Join(dir, "matrix.mtx"), matio.Options{})
	if err != nil || describe(table) != "[] [] [[3]]" || len(table.Source.Warnings) != 1 {
		t.Errorf("got %v, %v; want no labels and a warning", table, err)
	}
}

func TestForeignFilesAreNamed(t *testing.T) {
	t.Parallel()
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	w.WriteHeader(&tar.Header{Name: "matrix.mtx"})
	w.Close()
	for text, want := range map[string]string{"X\n\x00\x00\x00\x03": "readRDS", "RDX3\nX\n\x00\x00\x00\x03": "load(", archive.String(): "tar -xf"} {
		if _, err := read(gzipped(text), matio.Options{}); !errors.Is(err, matio.ErrUnsupported) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want advice with %q", err, want)
		}
	}
}
