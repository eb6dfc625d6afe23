package matio_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

const (
	fixtures   = "../../testdata/matio"
	coordinate = "%%MatrixMarket matrix coordinate real general\n"
)

func read(text string, opts matio.Options) (*matio.Table[float64], error) {
	return matio.Read[float64](strings.NewReader(text), opts)
}

func mustRead(t *testing.T, text string, opts matio.Options) *matio.Table[float64] {
	t.Helper()
	table, err := read(text, opts)
	if err != nil {
		t.Fatalf("reading %.200q: %v", text, err)
	}
	return table
}

func fixture(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(fixtures, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func gzipped(text string) string {
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	z.Write([]byte(text))
	z.Close()
	return out.String()
}

func entries[T mat.Float](m mat.Matrix[T]) string {
	rows, cols := m.Dims()
	values := make([][]T, rows)
	for i := range rows {
		for j := range cols {
			values[i] = append(values[i], m.At(i, j))
		}
	}
	return fmt.Sprint(values)
}

// describe returns the row labels, the column labels and the entries of t.
func describe[T mat.Float](t *matio.Table[T]) string {
	return fmt.Sprintf("%v %v %s", t.RowLabels, t.ColLabels, entries(t.Matrix))
}

// A reading is a file and the description of the table it holds.
type reading struct {
	name, text string
	opts       matio.Options
	want       string
}

func checkReadings(t *testing.T, readings []reading) {
	for _, c := range readings {
		t.Run(c.name, func(t *testing.T) {
			if got := describe(mustRead(t, c.text, c.opts)); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

// A refusal is a file and the error it must give.
type refusal struct {
	name, text   string
	opts         matio.Options
	kind         error
	line, column int
	option       string
}

func checkRefusals(t *testing.T, refusals []refusal) {
	for _, c := range refusals {
		t.Run(c.name, func(t *testing.T) {
			table, err := read(c.text, c.opts)
			if err == nil {
				t.Fatalf("read %s", describe(table))
			}
			var e *matio.Error
			if !errors.As(err, &e) || !errors.Is(err, c.kind) {
				t.Fatalf("got %v, want a %v", err, c.kind)
			}
			if e.Line != c.line || e.Column != c.column || c.option != "" && !slices.Contains(e.Options, c.option) {
				t.Errorf("got %v, want line %d, column %d, option %q", err, c.line, c.column, c.option)
			}
		})
	}
}
