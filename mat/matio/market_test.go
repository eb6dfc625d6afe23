package matio_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/go-nmf/nmf/mat/matio"
)

var marketReadings = []reading{
	{name: "pattern", text: "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n", want: "[] [] [[0 1] [1 0]]"},
	{name: "loose", text: "\n%%matrixmarket MATRIX coordinate Real general\r\n% é\r\n\r\n 1\t2  1 \r\n% x\r\n1 2 2E1", want: "[] [] [[0 20]]"},
	{name: "repeats", text: coordinate + "1 1 2\n1 1 1\n1 1 2\n", want: "[] [] [[3]]"},
	{name: "no entries", text: coordinate + "1 2 0\n", want: "[] [] [[0 0]]"},
	{"transposed", coordinate + "1 2 1\n1 2 5\n", matio.Options{Transpose: true}, "[] [] [[0] [5]]"},
}

func TestMarket(t *testing.T) { checkReadings(t, marketReadings) }

var marketRefusals = []refusal{
	{name: "complex", text: "%%MatrixMarket matrix array complex general\n", kind: matio.ErrUnsupported, line: 1},
	{name: "skew", text: "%%MatrixMarket matrix array real skew-symmetric\n", kind: matio.ErrUnsupported, line: 1},
	{name: "no size", text: coordinate, kind: matio.ErrMalformed, line: 1},
	{name: "negative size", text: coordinate + "-1 2 0\n", kind: matio.ErrMalformed, line: 2},
	{name: "row 0", text: coordinate + "2 2 1\n0 1 1\n", kind: matio.ErrMalformed, line: 3, column: 1},
	{name: "column 3", text: coordinate + "2 2 1\n1 3 1\n", kind: matio.ErrMalformed, line: 3, column: 2},
	{name: "no value", text: coordinate + "2 2 1\n1 1\n", kind: matio.ErrMalformed, line: 3, column: 3},
	{name: "two values", text: coordinate + "2 2 1\n1 1 1 1\n", kind: matio.ErrMalformed, line: 3, column: 3},
	{name: "NaN", text: coordinate + "2 2 1\n1 1 nan\n", kind: matio.ErrValue, line: 3, column: 3, option: "Missing"},
	{name: "too few", text: coordinate + "2 2 2\n1 1 1\n", kind: matio.ErrMalformed, line: 3},
	{name: "too many", text: coordinate + "2 2 1\n1 1 1\n2 2 1\n", kind: matio.ErrMalformed, line: 4},
	{name: "both triangles", text: "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", kind: matio.ErrMalformed, line: 4},
	{"header option", coordinate + "1 1 0\n", matio.Options{Header: matio.No}, matio.ErrOption, 0, 0, "Header"},
}

func TestMarketRefusals(t *testing.T) { checkRefusals(t, marketRefusals) }

// BenchmarkReadMarket reads 3 million entries, listed by column as 10x Genomics
// and R list them.
func BenchmarkReadMarket(b *testing.B) {
	const rows, cols, perColumn = 30_000, 3000, 1000
	random := rand.New(rand.NewPCG(1, 2))
	for _, field := range []struct {
		name  string
		value func() any
	}{
		{"integer", func() any { return 1 + random.IntN(50) }},
		{"real", func() any { return random.ExpFloat64() }},
	} {
		b.Run(field.name, func(b *testing.B) {
			file := fmt.Appendf(nil, "%%%%MatrixMarket matrix coordinate %s general\n%d %d %d\n", field.name, rows, cols, cols*perColumn)
			for j := range cols {
				for k := range perColumn {
					const gap = rows / perColumn
					file = fmt.Appendln(file, 1+k*gap+random.IntN(gap), 1+j, field.value())
				}
			}
			b.SetBytes(int64(len(file)))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := matio.Read[float64](bytes.NewReader(file), matio.Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
