package matio_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

func TestFilesWrittenByPython(t *testing.T) {
	t.Parallel()
	paths, _ := filepath.Glob(fixtures + "/?*.[cmntx]*")
	if len(paths) == 0 {
		t.Fatal("no fixtures")
	}
	for _, path := range paths {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			want := "[[1 0 2 0] [0 0 3 40] [5 6 0 0]]"
			if strings.HasPrefix(name, "symmetric") {
				want = "[[1 2 0] [2 0 3] [0 3 4]]"
			}
			table, err := matio.ReadFile[float32](path, matio.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if got := entries(table.Matrix); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
			if got := entries(mustRead(t, gzipped(fixture(t, name)), matio.Options{}).Matrix); got != want {
				t.Errorf("gzipped: got %s, want %s", got, want)
			}
		})
	}
}

func TestStorage(t *testing.T) {
	t.Parallel()
	const dense = -1
	absent := matio.Options{Missing: matio.MissingAbsent}
	for _, c := range []struct {
		name, text       string
		opts             matio.Options
		stored, nonzeros int
	}{
		{"a fifth", "0,0,0,0,1\n", matio.Options{}, dense, 1},
		{"a sixth", "0,0,0,0,0,1\n", matio.Options{}, 1, 1},
		{"full coordinates", coordinate + "1 2 1\n1 1 1\n", matio.Options{}, dense, 1},
		{"listed zero", coordinate + "9 9 2\n1 1 0\n2 2 1\n", matio.Options{}, 1, 1},
		{"sparse NaN", coordinate + "9 9 2\n1 1 NaN\n2 2 1\n", matio.Options{Missing: matio.MissingNaN}, 2, 1},
		{"observed zero", coordinate + "1 3 3\n1 1 0\n1 2 1\n1 3 NaN\n", absent, 2, 1},
		{"observed zero in a table", "1,0\nNA,2\n", absent, 3, 2},
		{"observed zero in an archive", npz(nil), absent, 2, 1},
	} {
		table, stored := mustRead(t, c.text, c.opts), dense
		if s, ok := table.Matrix.(*mat.CSR[float64]); ok {
			stored = s.NNZ()
		}
		if stored != c.stored || table.Source.Nonzeros != c.nonzeros {
			t.Errorf("%s: %d stored and %d nonzero, want %d and %d", c.name, stored, table.Source.Nonzeros, c.stored, c.nonzeros)
		}
	}
}

func allocatedBy(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestPromisesAllocateLittle(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		kind error
	}{
		"many rows":      {coordinate + "99999999999 1 1\n1 1 1\n", matio.ErrTooLarge},
		"empty rows":     {coordinate + "40000000 40000000 1\n1 1 1\n", matio.ErrTooLarge},
		"many entries":   {coordinate + "9 9 99999999999\n1 1 1\n", matio.ErrTooLarge},
		"broken promise": {coordinate + "200000 36000 1000000000\n1 1 1\n", matio.ErrMalformed},
		"huge array":     {npy("<f8", "1000000, 1000000", 1.0), matio.ErrTooLarge},
		"large array":    {npy("<f8", "40000, 40000", 1.0), matio.ErrMalformed},
		"long header":    {"\x93NUMPY\x02\x00\xff\xff\xff\x7f", matio.ErrTooLarge},
		"huge archive":   {npz(map[string]string{"shape": npy[int64]("<i8", "2,", 2, 1<<40)}), matio.ErrTooLarge},
	} {
		var err error
		if size := allocatedBy(func() { _, err = read(c.text, matio.Options{}) }); size > 2<<20 || !errors.Is(err, c.kind) {
			t.Errorf("%s: allocated %d bytes and got %v, want a %v", name, size, err, c.kind)
		}
	}
}

func TestSparseTableIsNeverDense(t *testing.T) {
	const n = 2000
	text := strings.Repeat(strings.Repeat("0,", n-1)+"1\n", n)
	few := text[:len(text)/4]
	base := allocatedBy(func() { mustRead(t, few, matio.Options{}) })
	all := allocatedBy(func() { mustRead(t, text, matio.Options{}) })
	if all > base+n*n/4 {
		t.Errorf("four times the rows took %d bytes, up from %d", all, base)
	}
}

func TestReaderErrorIsKept(t *testing.T) {
	t.Parallel()
	failure := errors.New("disk on fire")
	for _, text := range []string{"", "1,2\n3,", coordinate + "2 2 2\n1 1", npy("<f8", "2,", 1.0), gzipped("1,2\n")[:15]} {
		_, err := matio.Read[float64](io.MultiReader(strings.NewReader(text), iotest.ErrReader(failure)), matio.Options{})
		if !errors.Is(err, failure) {
			t.Errorf("after %q: got %v, want %v", text, err, failure)
		}
	}
}

func folder(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, text := range files {
		if err := os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestErrorMessage(t *testing.T) {
	t.Parallel()
	path := filepath.Join(folder(t, map[string]string{"x.csv": "1,2\n3,4\n5,\x1b" + strings.Repeat("é", 99)}), "x.csv")
	_, err := matio.ReadFile[float64](path, matio.Options{})
	want := path + `: line 3, column 2: not a number: "\x1b` + strings.Repeat("é", 29) + `…"`
	if err == nil || err.Error() != want {
		t.Errorf("got  %v\nwant %s", err, want)
	}
}

func TestTenX(t *testing.T) {
	t.Parallel()
	const (
		matrix   = coordinate + "3 2 2\n1 2 4\n3 1 5\n"
		barcodes = "AC-1\nGT-1\n"
		genes    = "E1\tTP53\nE2\tY\nE3\tY\n"
		want     = "[TP53 Y_E2 Y_E3] [AC-1 GT-1] [[0 4] [0 0] [5 0]]"
	)
	features := strings.ReplaceAll(genes, "\n", "\tGene Expression\n")
	for name, files := range map[string]map[string]string{
		"genes":    {"matrix.mtx": matrix, "matrix.mtx.gz": gzipped(matrix), "genes.tsv": genes, "barcodes.tsv": barcodes},
		"features": {"matrix.mtx.gz": gzipped(matrix), "features.tsv.gz": gzipped(features), "barcodes.tsv.gz": gzipped(barcodes)},
		"prefixed": {"S1_MATRIX.MTX": matrix, "S1_genes.tsv": genes, "S1_barcodes.tsv": barcodes},
	} {
		table, err := matio.ReadFile[float64](folder(t, files), matio.Options{})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := describe(table); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
	for message, files := range map[string]map[string]string{
		"has no barcodes.tsv":      {"matrix.mtx": matrix, "genes.tsv": genes},
		"barcodes.tsv: 1 name for": {"matrix.mtx": matrix, "genes.tsv": genes, "barcodes.tsv": "AC-1\n"},
		"genes.tsv: 4 names for":   {"matrix.mtx": matrix, "genes.tsv": genes + "E4\tZ\n", "barcodes.tsv": barcodes},
		"different prefixes":       {"a_matrix.mtx": matrix, "a_genes.tsv": genes, "barcodes.tsv": barcodes},
		"outs":                     {"outs/filtered/matrix.mtx": matrix},
		"keep one sample":          {"a_matrix.mtx": matrix, "b_matrix.mtx": matrix},
	} {
		if _, err := matio.ReadFile[float64](folder(t, files), matio.Options{}); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v, want an error that says %q", err, message)
		}
	}
}

func TestRealData(t *testing.T) {
	t.Parallel()
	dir := os.Getenv("KLNMF_DATA")
	if dir == "" {
		t.Skip("KLNMF_DATA does not name the data folder")
	}
	for _, c := range []struct {
		name                 string
		opts                 matio.Options
		rows, cols, nonzeros int
	}{
		{"movielens/ratings.csv", triplets("movieId,userId,rating"), 9724, 610, 100836},
		{"classic.mtx.gz", matio.Options{}, 7094, 41681, 223839},
		{"cbcl.csv.gz", matio.Options{}, 361, 2429, 361 * 2429},
		{"pcawg_breast_sbs.csv", matio.Options{}, 96, 192, 18391},
		{"10x", matio.Options{}, 507, 1107, 23866},
	} {
		table, err := matio.ReadFile[float64](filepath.Join(dir, c.name), c.opts)
		if err != nil {
			t.Error(err)
			continue
		}
		if rows, cols := table.Matrix.Dims(); rows != c.rows || cols != c.cols || table.Source.Nonzeros != c.nonzeros {
			t.Errorf("%s: %d×%d with %d nonzeros, want %d×%d with %d", c.name, rows, cols, table.Source.Nonzeros, c.rows, c.cols, c.nonzeros)
		}
	}
}
