package spool

import (
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/go-nmf/nmf/mat"
)

// The rows fill a file and two windows. Row i holds i + 0.5 throughout.
func TestRowsComeBackInOrderAndMixed(t *testing.T) {
	const rows, cols = 40_000, 100
	s := &Spool{Folder: t.TempDir(), Cols: cols}
	defer s.Close()
	add := func(first, end int) {
		for i := first; i < end; i++ {
			if err := Append(s, 0, mat.NewDense(1, cols, slices.Repeat([]float64{float64(i) + 0.5}, cols)), nil, []string{strconv.Itoa(i)}); err != nil {
				t.Fatal(err)
			}
		}
	}
	add(0, 100)
	mark := s.Mark()
	add(rows, 2*rows)
	s.Rewind(mark)
	add(100, rows)

	order := func(batches func(func(Batch, error) bool)) (order []int) {
		for b, err := range batches {
			x := b.X
			if err != nil {
				t.Fatal(err)
			}
			for k, label := range b.Labels() {
				i, _ := strconv.Atoi(label)
				if order = append(order, i); x.At(k, k%cols) != float64(i)+0.5 {
					t.Fatalf("row %d holds %g", i, x.At(k, k%cols))
				}
			}
		}
		return order
	}
	straight, mixed := order(s.InOrder()), order(s.Shuffled(rand.New(rand.NewPCG(1, 2))))
	if len(straight) != rows || !slices.IsSorted(straight) || !slices.Equal(slices.Sorted(slices.Values(mixed)), straight) {
		t.Fatal("rows were lost, repeated or moved")
	}
	for step := range slices.Chunk(mixed, 250) {
		if early := len(slices.DeleteFunc(step, func(i int) bool { return i >= rows/2 })); early < 80 || early > 170 {
			t.Fatalf("%d of 250 rows are from the first half", early)
		}
	}
	s.Close()
	if left, _ := os.ReadDir(s.Folder); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
}
