package store

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/mat"
)

func TestAnyOrderGivesTheSums(t *testing.T) {
	type entry struct {
		i, j int
		v    float64
	}
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 120 {
		rows, cols := 1+random.IntN(300), 1+random.IntN(300)
		if trial < 6 && !testing.Short() { // more than are sorted in one go
			rows, cols = 2000, 2000
		}
		entries := make([]entry, random.IntN(1+min(rows*cols>>random.IntN(8), 300_000)))
		want, span := make([]float64, rows*cols), 1+random.IntN(rows) // a narrow span makes repeats
		for k := range entries {
			entries[k] = entry{random.IntN(span), random.IntN(cols), 1 + random.Float64()}
		}
		slices.SortStableFunc(entries, func(a, b entry) int { return []int{0, cmp.Or(a.i-b.i, a.j-b.j), a.j - b.j}[trial%3] })

		s := Store[float64]{Place: func(i, j int) (int, int) { return i, j }, Sparse: trial%5 == 0, Room: math.Inf(1)}
		if trial%2 == 0 {
			s.Expect(rows, cols, int64(len(entries)))
		}
		distinct := 0
		for _, e := range entries {
			if want[e.i*cols+e.j] == 0 {
				distinct++
			}
			want[e.i*cols+e.j] += e.v
			s.Add(e.i, e.j, e.v)
		}
		m, err := s.Matrix(rows, cols)
		if err != nil {
			t.Fatal(err)
		}
		got, dense := m.(*mat.Dense[float64])
		if !dense {
			got = m.(*mat.CSR[float64]).Dense()
		}
		if !slices.Equal(got.Data(), want) || s.Repeats != len(entries)-distinct || dense != (!s.Sparse && 5*distinct >= rows*cols) {
			t.Fatalf("trial %d: wrong entries, or %d repeats for %d, or a %T", trial, s.Repeats, len(entries)-distinct, m)
		}
	}
}
