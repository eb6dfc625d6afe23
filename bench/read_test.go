package bench

import (
	"archive/zip"
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

// BenchmarkRead reports the peak memory of reading a whole file, over the size of its matrix. All
// hold 8 million real numbers, which are the hardest to keep small.
func BenchmarkRead(b *testing.B) {
	needLong(b)
	rng := dataset.Rand(1)
	dense := dataset.Uniform(rng, 16_000, 500)
	sparse := dataset.Sparse(dataset.Thin(rng, dataset.Uniform(rng, 16_000, 5_000), 0.1))
	rowPtr, cols, values := sparse.Data()
	list := func(header, format string, by *mat.CSR[float64], shuffled bool) func(io.Writer) error {
		return func(w io.Writer) error {
			var entries [][2]int32
			lines, _ := by.Dims()
			for i := range lines {
				index, _ := by.Row(i)
				for _, j := range index {
					entries = append(entries, [2]int32{int32(i), j})
				}
			}
			if shuffled {
				rng.Shuffle(len(entries), func(a, b int) { entries[a], entries[b] = entries[b], entries[a] })
			}
			io.WriteString(w, header)
			for _, e := range entries {
				fmt.Fprintf(w, format, e[0]+1, e[1]+1, by.At(int(e[0]), int(e[1])))
			}
			return nil
		}
	}
	banner := fmt.Sprintf("%%%%MatrixMarket matrix coordinate real general\n16000 5000 %d\n", sparse.NNZ())
	for _, c := range []struct {
		name  string
		write func(io.Writer) error
	}{
		{"npy", func(w io.Writer) error { return matio.WriteNPY(w, dense) }},
		{"npy-sparse", func(w io.Writer) error { return matio.WriteNPY(w, sparse) }},
		{"npz", func(w io.Writer) error { return writeNPZ(w, 5_000, rowPtr, cols, values) }},
		{"mtx-array", func(w io.Writer) error { return matio.WriteMatrixMarket(w, dense) }},
		{"mtx-by-row", list(banner, "%d %d %.6g\n", sparse, false)},
		{"mtx-by-column", list(banner, "%[2]d %[1]d %.6[3]g\n", sparse.Transpose(), false)},
		{"mtx-shuffled", list(banner, "%d %d %.6g\n", sparse, true)},
		{"csv", func(w io.Writer) error { return matio.WriteCSV(w, &matio.Table[float64]{Matrix: dense}) }},
		{"csv-sparse", func(w io.Writer) error { return matio.WriteCSV(w, &matio.Table[float64]{Matrix: sparse}) }},
		{"triplets-shuffled", list("", "%d,%d,%.6g\n", sparse, true)},
	} {
		b.Run("format="+c.name, func(b *testing.B) {
			path, opts := filepath.Join(b.TempDir(), "x"), matio.Options{}
			file := must(os.Create(path))
			out := bufio.NewWriter(file)
			must(0, c.write(out))
			must(0, out.Flush())
			must(0, file.Close())
			if strings.HasPrefix(c.name, "triplets") {
				opts.Triplets = []string{"1", "2", "3"}
			}
			b.Run("float64", func(b *testing.B) { readPeak[float64](b, path, opts) })
			b.Run("float32", func(b *testing.B) { readPeak[float32](b, path, opts) })
		})
	}
}

func readPeak[T mat.Float](b *testing.B, path string, opts matio.Options) {
	for b.Loop() {
		var x mat.Matrix[T]
		peak := peakMemory(func() { x = must(matio.ReadFile[T](path, opts)).Matrix })
		rows, cols := x.Dims()
		size := rows * cols * binary.Size(T(0))
		if s, ok := x.(*mat.CSR[T]); ok {
			size = s.NNZ()*(binary.Size(T(0))+4) + 8*rows
		}
		b.ReportMetric(peak/float64(size), "peak/matrix")
	}
}

// writeNPZ writes a sparse matrix as SciPy does.
func writeNPZ(w io.Writer, width int, rowPtr []int, cols []int32, values []float64) error {
	z, pointers := zip.NewWriter(w), make([]int64, len(rowPtr))
	for i, p := range rowPtr {
		pointers[i] = int64(p)
	}
	add := func(name, kind string, length int, data any) {
		header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%d,), }\n", kind, length)
		member := must(z.CreateHeader(&zip.FileHeader{Name: name + ".npy"}))
		member.Write(append([]byte{0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, byte(len(header)), 0}, header...))
		must(0, binary.Write(member, binary.LittleEndian, data))
	}
	add("format", "|S3", 1, []byte("csr"))
	add("shape", "<i8", 2, []int64{int64(len(rowPtr) - 1), int64(width)})
	add("indptr", "<i8", len(pointers), pointers)
	add("indices", "<i4", len(cols), cols)
	add("data", "<f8", len(values), values)
	return z.Close()
}
