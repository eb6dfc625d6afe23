package matio_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

func writers[T mat.Float]() map[string]func(io.Writer, mat.Matrix[T]) error {
	return map[string]func(io.Writer, mat.Matrix[T]) error{
		"npy": matio.WriteNPY[T],
		"mtx": matio.WriteMatrixMarket[T],
		"csv": func(w io.Writer, m mat.Matrix[T]) error { return matio.WriteCSV(w, &matio.Table[T]{Matrix: m}) },
	}
}

func TestNumbersSurviveWriting(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	checkNumbersSurvive(t, func() float64 { return math.Float64frombits(random.Uint64N(0x7ff << 52)) })
	checkNumbersSurvive(t, func() float32 { return math.Float32frombits(random.Uint32N(0xff << 23)) })
}

func checkNumbersSurvive[T mat.Float](t *testing.T, value func() T) {
	sparse, err := mat.FromTriplets(4, 5, []int{0, 2}, []int{3, 1}, []T{value(), value()})
	if err != nil {
		t.Fatal(err)
	}
	matrices := []mat.Matrix[T]{sparse}
	for _, shape := range [][2]int{{1, 1}, {1, 4}, {4, 1}, {2, 2}, {50, 30}} {
		d := mat.NewDense[T](shape[0], shape[1], nil)
		for k := range d.Data() {
			d.Data()[k] = value()
		}
		matrices = append(matrices, d)
	}
	for name, write := range writers[T]() {
		for _, m := range matrices {
			var file bytes.Buffer
			if err := write(&file, m); err != nil {
				t.Fatal(err)
			}
			got, err := matio.Read[T](&file, matio.Options{})
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			if want := describe(&matio.Table[T]{Matrix: m}); describe(got) != want {
				t.Errorf("%s: got %s, want %s", name, describe(got), want)
			}
		}
	}
}

func TestNPYMatchesNumPy(t *testing.T) {
	t.Parallel()
	want := fixture(t, "f8.npy")
	var got strings.Builder
	if err := matio.WriteNPY(&got, mustRead(t, want, matio.Options{}).Matrix); err != nil || got.String() != want {
		t.Errorf("got %q and error %v, want %q", got.String(), err, want)
	}
}

var awkwardLabels = []string{"a", "1", "2.5", "-1", "NA", "=1+1", "'=x", " @a", "'a", "a,b", "1;2", "a\tb", `"`, "a\nb", "\n::", " a ", "#", "id", "é"}

func checkLabelsSurvive(t *testing.T, rowLabels, colLabels []string) {
	t.Helper()
	m := mat.NewDense[float64](len(rowLabels), len(colLabels), nil)
	m.Set(0, 0, 1.5)
	var file strings.Builder
	if err := matio.WriteCSV(&file, &matio.Table[float64]{Matrix: m, RowLabels: rowLabels, ColLabels: colLabels}); err != nil {
		t.Fatal(err)
	}
	for _, missing := range []matio.Missing{matio.MissingNone, matio.MissingNaN} {
		got := mustRead(t, file.String(), matio.Options{Missing: missing})
		if !reflect.DeepEqual([][]string{got.RowLabels, got.ColLabels}, [][]string{rowLabels, colLabels}) || entries(got.Matrix) != entries[float64](m) {
			t.Fatalf("%q read back as %s", file.String(), describe(got))
		}
	}
	records, err := csv.NewReader(strings.NewReader(file.String())).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records {
		for _, cell := range record {
			if strings.IndexAny(strings.TrimLeft(cell, " \t\n"), "=+-@") == 0 {
				t.Errorf("a spreadsheet would evaluate %q", cell)
			}
		}
	}
}

func TestLabelsSurviveWriting(t *testing.T) {
	t.Parallel()
	checkLabelsSurvive(t, awkwardLabels, awkwardLabels)
	checkLabelsSurvive(t, []string{"31", "7", "1029"}, []string{"5", "2"})
	for _, a := range awkwardLabels {
		for _, b := range awkwardLabels {
			checkLabelsSurvive(t, []string{a}, []string{b})
			checkLabelsSurvive(t, []string{a, b}, []string{b, a})
		}
	}
}

func TestWriteErrors(t *testing.T) {
	t.Parallel()
	m := mat.NewDense[float64](2, 2, nil)
	r, closed := io.Pipe()
	r.Close()
	for name, write := range writers[float64]() {
		if err := write(closed, m); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%s: got %v, want %v", name, err, io.ErrClosedPipe)
		}
	}
	if matio.WriteCSV(io.Discard, &matio.Table[float64]{Matrix: m, RowLabels: []string{"a"}}) == nil {
		t.Error("wrote two rows with one label")
	}
}

func TestEmbeddedMatrixIsWritten(t *testing.T) {
	t.Parallel()
	var file strings.Builder
	x := struct{ *mat.Dense[float64] }{mat.NewDense(1, 2, []float64{1, 2})}
	if err := matio.WriteCSV(&file, &matio.Table[float64]{Matrix: x}); err != nil || file.String() != "1,2\n" {
		t.Errorf("wrote %q, %v", &file, err)
	}
}
