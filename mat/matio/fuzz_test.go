package matio_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/go-nmf/nmf/mat/matio"
)

// fuzzOptions spreads the bits of choices over the options of every format.
func fuzzOptions(choices uint8) matio.Options {
	return matio.Options{
		Missing:    matio.Missing(choices & 3 % 3),
		Transpose:  choices&4 != 0,
		MaxDim:     1000,
		MaxEntries: 10_000,
	}
}

// checkOutcome requires a typed error, or a table that is consistent in itself.
func checkOutcome(t *testing.T, table *matio.Table[float64], err error) {
	if err != nil {
		if !errors.As(err, new(*matio.Error)) || strings.ContainsAny(err.Error(), "\n\r\x1b") {
			t.Fatalf("untyped or unescaped error %q", err)
		}
		return
	}
	rows, cols := table.Matrix.Dims()
	if rows == 0 || cols == 0 || table.Source.Nonzeros > rows*cols ||
		table.RowLabels != nil && len(table.RowLabels) != rows || table.ColLabels != nil && len(table.ColLabels) != cols {
		t.Fatalf("%d×%d with %d nonzeros and labels %q, %q", rows, cols, table.Source.Nonzeros, table.RowLabels, table.ColLabels)
	}
	for _, label := range slices.Concat(table.RowLabels, table.ColLabels) {
		if !utf8.ValidString(label) {
			t.Fatalf("label %q is not UTF-8", label)
		}
	}
}

// fuzzRead reads mutations of seeds, with options that adjust may add to.
func fuzzRead(f *testing.F, seeds []string, adjust func(*matio.Options, uint8)) {
	for k, seed := range seeds {
		f.Add(seed, uint8(0))
		f.Add(seed, uint8(37*k))
	}
	f.Fuzz(func(t *testing.T, text string, choices uint8) {
		opts := fuzzOptions(choices)
		if adjust != nil {
			adjust(&opts, choices>>3)
		}
		table, err := read(text, opts)
		if checkOutcome(t, table, err); err != nil {
			return
		}
		for batch, err := range matio.ReadBatches[float64](strings.NewReader(text), opts) {
			if err != nil || describe(batch) != describe(table) {
				t.Fatalf("as a batch: %v, %v; whole: %s", batch, err, describe(table))
			}
		}
	})
}

func seeds(f *testing.F, readings []reading, refusals []refusal, fixtures ...string) (texts []string) {
	for _, c := range readings {
		texts = append(texts, c.text)
	}
	for _, c := range refusals {
		texts = append(texts, c.text)
	}
	for _, name := range fixtures {
		texts = append(texts, fixture(f, name))
	}
	return texts
}

func FuzzTable(f *testing.F) {
	fuzzRead(f, seeds(f, slices.Concat(tableReadings, layoutReadings, commaReadings, footnoteReadings, quoteReadings, levelReadings, instrumentReadings), slices.Concat(tableRefusals, layoutRefusals), "pandas_utf16.csv", "savetxt.txt"), func(opts *matio.Options, choices uint8) {
		opts.Header, opts.Labels = matio.Choice(choices%3), matio.Choice(choices/3%3)
		opts.Decimal = []string{"", ".", ","}[choices/9%3]
		if choices%5 == 4 {
			opts.AsZero = []string{"negative", "missing"}
		}
		if choices > 26 {
			opts.LabelColumns, opts.Drop = []string{"2"}[:choices%2], []string{"a", "3-4"}[choices/2%2:]
		}
	})
}

func FuzzTriplets(f *testing.F) {
	fuzzRead(f, seeds(f, slices.Concat(tripletReadings, commaReadings, footnoteReadings, quoteReadings), nil), func(opts *matio.Options, choices uint8) {
		opts.Triplets = [][]string{{"1", "2", "3"}, {"u", "m", "r"}, {"4", "m", "1"}, {"2", "1"}}[choices%4]
		opts.Header = matio.Choice(choices / 4 % 3)
	})
}

func FuzzMarket(f *testing.F) {
	fuzzRead(f, seeds(f, marketReadings, marketRefusals, "array.mtx", "symmetric_array.mtx"), nil)
}

func FuzzGCT(f *testing.F) { fuzzRead(f, seeds(f, gctReadings, gctRefusals), nil) }

func FuzzWords(f *testing.F) { fuzzRead(f, seeds(f, wordReadings, wordRefusals), nil) }

// FuzzWorkbook mutates the parts within a workbook, and then the archive itself.
func FuzzWorkbook(f *testing.F) {
	for name, part := range workbookParts(sheetRows) {
		f.Add(name, part)
	}
	for _, c := range sheetReadings {
		f.Add("xl/a.xml", workbookParts(c.text)["xl/a.xml"])
	}
	f.Add("xl/t.xml", `<numFmt numFmtId="9" formatCode="[h]:mm"/><cellXfs><xf/><xf numFmtId="9"/></cellXfs>`)
	f.Add("", fixture(f, "openpyxl.xlsx"))
	f.Fuzz(func(t *testing.T, name, file string) {
		if parts := workbookParts(sheetRows); name != "" {
			parts[name[:min(len(name), 40)]] = file
			file = zipped(parts)
		}
		for _, opts := range []matio.Options{fuzzOptions(0), fuzzOptions(1), {Triplets: []string{"1", "2", "3"}, MaxDim: 1000}} {
			table, err := read(file, opts)
			checkOutcome(t, table, err)
		}
	})
}

func FuzzNPY(f *testing.F) {
	cube := reading{text: npy[uint8]("|u1", "2, 1, 2", 1, 2, 3, 4)}
	fuzzRead(f, seeds(f, []reading{cube}, nil, "f2.npy", "i2_big.npy", "fortran.npy", "version2.npy"), nil)
}

// FuzzNPZ mutates the arrays within an archive, which its checksums would
// otherwise shield, and then the archive itself.
func FuzzNPZ(f *testing.F) {
	f.Add("indptr", npy[int32]("<i4", "3,", 0, 1, 2))
	f.Add("indices", npy[uint8]("|u1", "2,", 0, 1))
	f.Add("data", npy[int8]("|i1", "2,", 3, 4))
	f.Add("shape", npy[int16]("<i2", "2,", 2, 9))
	f.Add("format", npy("|S3", "", []byte("csc")...))
	for _, name := range []string{"coo.npz", "csc.npz", "dense.npz"} {
		f.Add("", fixture(f, name))
	}
	f.Fuzz(func(t *testing.T, name, file string) {
		if name != "" {
			file = npz(map[string]string{name[:min(len(name), 16)]: file})
		}
		table, err := read(file, fuzzOptions(0))
		checkOutcome(t, table, err)
	})
}

func FuzzTenX(f *testing.F) {
	f.Add(coordinate+"2 1 1\n1 1 3\n", "E1\tA\nE2\tA\tGene Expression\n", gzipped("AC-1\n"))
	f.Fuzz(func(t *testing.T, matrix, features, barcodes string) {
		dir := folder(t, map[string]string{"matrix.mtx": matrix, "features.tsv": features, "barcodes.tsv": barcodes})
		table, err := matio.ReadFile[float64](dir, fuzzOptions(0))
		checkOutcome(t, table, err)
	})
}

func FuzzLabels(f *testing.F) {
	for k, label := range awkwardLabels[1:] {
		f.Add(label, awkwardLabels[k])
	}
	f.Add("a", "")
	f.Fuzz(func(t *testing.T, a, b string) {
		if a == "" || !utf8.ValidString(a) || !utf8.ValidString(b) || strings.ContainsAny(a+b, "\r\x00") {
			t.Skip("not labels that text can carry")
		}
		checkLabelsSurvive(t, []string{a}, []string{a})
		checkLabelsSurvive(t, []string{b, a, a}, []string{a, b})
	})
}
