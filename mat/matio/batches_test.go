package matio_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio"
)

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("it reads millions of entries")
	}
}

// tall is more than one batch of entries, with empty rows among them.
const tallRows, tallCols = 150_000, 12

func tall(i, j int) int { return (i*7 + j*j) % 11 * min(1, i%50) }

func tallText(header string, row func(line []byte, i int) []byte) []byte {
	text := []byte(header)
	for i := range tallRows {
		text = row(text, i)
	}
	return text
}

func eachEntry(format string) func([]byte, int) []byte {
	return func(line []byte, i int) []byte {
		for j := range tallCols {
			line = fmt.Appendf(line, format, i+1, j+1, tall(i, j))
		}
		return line
	}
}

func eachRow(lead, cell string) func([]byte, int) []byte {
	return func(line []byte, i int) []byte {
		line = fmt.Appendf(line, lead, i+1)
		for j := range tallCols {
			line = fmt.Appendf(line, cell, j+1, tall(i, j))
		}
		return append(line, '\n')
	}
}

func TestBatches(t *testing.T) {
	skipIfShort(t)
	x := mat.NewDense[float64](tallRows, tallCols, nil)
	for k := range x.Data() {
		x.Data()[k] = float64(tall(k/tallCols, k%tallCols))
	}
	var array, byColumns bytes.Buffer
	matio.WriteNPY(&array, x)
	matio.WriteMatrixMarket(&byColumns, x)
	for name, c := range map[string]struct {
		text     []byte
		opts     matio.Options
		batches  int
		labelled bool
	}{
		"table":            {tallText("", eachRow("r%d", ",%[2]d")), matio.Options{}, 2, true},
		"svmlight":         {tallText("", eachRow("%d", " %d:%d")), matio.Options{}, 2, false},
		"triplets":         {tallText("", eachEntry("%d,%d,%d\n")), triplets("1,2,3"), 2, true},
		"Matrix Market":    {tallText(coordinate+"150000 12 1800000\n", eachEntry("%d %d %d\n")), matio.Options{}, 2, false},
		"10x order":        {tallText(coordinate+"12 150000 1800000\n", eachEntry("%[2]d %[1]d %[3]d\n")), matio.Options{Transpose: true}, 2, false},
		"npy":              {array.Bytes(), matio.Options{}, 2, false},
		"column by column": {byColumns.Bytes(), matio.Options{}, 1, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var first, batches int
			for batch, err := range matio.ReadBatches[float64](bytes.NewReader(c.text), c.opts) {
				if err != nil {
					t.Fatal(err)
				}
				rows, _ := batch.Matrix.Dims()
				for i := range rows {
					if !slices.Equal(batch.Matrix.(*mat.Dense[float64]).Row(i), x.Row(first+i)) ||
						c.labelled && strings.TrimPrefix(batch.RowLabels[i], "r") != strconv.Itoa(first+i+1) {
						t.Fatalf("row %d is wrong", first+i)
					}
				}
				first, batches = first+rows, batches+1
			}
			if first != tallRows || batches != c.batches {
				t.Errorf("got %d rows in %d batches", first, batches)
			}
			for range matio.ReadBatches[float64](bytes.NewReader(c.text), c.opts) {
				break // which panics if another batch is yielded
			}
		})
	}
}

func TestLateDisorder(t *testing.T) {
	t.Parallel()
	const text = coordinate + "300000 1 3\n1 1 1\n300000 1 1\n2 1 1\n"
	var last error
	for _, last = range matio.ReadBatches[float64](strings.NewReader(text), matio.Options{}) {
	}
	if !errors.Is(last, matio.ErrUnordered) {
		t.Errorf("got %v, want ErrUnordered", last)
	}
}

// endless repeats a text.
type endless struct {
	text string
	at   int
}

func (e *endless) Read(p []byte) (int, error) {
	for k := range p {
		p[k], e.at = e.text[e.at], (e.at+1)%len(e.text)
	}
	return len(p), nil
}

func TestEndlessFilesAreRefused(t *testing.T) {
	skipIfShort(t)
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(64 << 20))
	for _, c := range []struct {
		head, text string
		kind       error
	}{
		{"", "1,1\n", matio.ErrMemory}, {"", "a,0\n", matio.ErrMemory}, {"", "0 1:1\n", matio.ErrMemory},
		{coordinate + "40000 40000 1000000000\n", "1 1 1\n", matio.ErrMemory},
		{"", "\n", matio.ErrTooLarge}, {"1,2\n", ",\n", matio.ErrTooLarge}, {coordinate, "%\n", matio.ErrTooLarge},
	} {
		if _, err := matio.Read[float64](io.MultiReader(strings.NewReader(c.head), &endless{text: c.text}), matio.Options{}); !errors.Is(err, c.kind) {
			t.Errorf("%q: got %v, want a %v", c.text, err, c.kind)
		}
	}
}
