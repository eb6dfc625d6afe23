package mat_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat"
)

func ExampleGemm() {
	a := mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6})
	c := mat.NewDense(2, 2, []float64{1, 1, 1, 1})
	mat.Gemm(false, true, 2, a, a, -1, c) // c = 2·a·aᵀ − c
	fmt.Println(c.Row(0), c.Row(1))
	// Output: [27 63] [63 153]
}

func ExampleFromTriplets() {
	x, err := mat.FromTriplets(2, 3, []int{1, 0, 1}, []int{2, 1, 2}, []float64{4, 5, 6})
	if err != nil {
		panic(err)
	}
	fmt.Println(x.NNZ(), x.Dense().Data())
	// Output: 2 [0 5 0 0 0 10]
}

func TestDenseSharesMemory(t *testing.T) {
	data := []float32{1, 2, -1, 3, 4}
	d := mat.NewStrided(2, 2, 3, data)
	d.Set(1, 0, 30)
	clone := d.Clone()
	d.Row(0)[1] = 20
	if want := []float32{1, 20, -1, 30, 4}; !slices.Equal(data, want) {
		t.Errorf("data = %v, want %v", data, want)
	}
	if want := []float32{1, 2, 30, 4}; !slices.Equal(clone.Data(), want) {
		t.Errorf("clone = %v, want %v", clone.Data(), want)
	}
}

func TestTripletsAndTransposes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		rows, cols := 1+rng.IntN(12), 1+rng.IntN(150)
		want := mat.NewDense[float64](rows, cols, nil)
		var is, js []int
		var values []float64
		for range rng.IntN(200) {
			i, j, v := rng.IntN(rows), rng.IntN(cols), float64(rng.IntN(5))
			is, js, values = append(is, i), append(js, j), append(values, v)
			want.Set(i, j, want.At(i, j)+v)
		}
		x, err := mat.FromTriplets(rows, cols, is, js, values)
		if err != nil {
			t.Fatal(err)
		}
		rowPtr, colIdx, stored := x.Data()
		if _, err := mat.NewCSR(rows, cols, rowPtr, colIdx, stored); err != nil {
			t.Fatal(err)
		}
		dense, sparseT, denseT := x.Dense(), x.Transpose(), want.Transpose()
		for k, v := range want.Data() {
			if i, j := k/cols, k%cols; x.At(i, j) != v || dense.At(i, j) != v || sparseT.At(j, i) != v || denseT.At(j, i) != v {
				t.Fatalf("entry (%d, %d) of a %d×%d matrix is not %v in every form", i, j, rows, cols, v)
			}
		}
	}
}

func TestMoreThan2To31Cells(t *testing.T) {
	const rows, cols = 100_000, 2_000_000_000
	x, err := mat.FromTriplets(rows, cols, []int32{rows - 1, rows - 1}, []int32{cols - 1, 7}, []float32{3, 4})
	if err != nil || x.At(rows-1, cols-1) != 3 || x.At(rows-1, 7) != 4 || x.At(5, cols-1) != 0 {
		t.Errorf("got the wrong entries, or the error %v", err)
	}
}

func TestBadStructure(t *testing.T) {
	csr := func(rowPtr []int, colIdx ...int32) error {
		_, err := mat.NewCSR(2, 3, rowPtr, colIdx, []float64{1, 1})
		return err
	}
	triplets := func(rows int, i, j []int) error {
		_, err := mat.FromTriplets(rows, 3, i, j, []float64{1})
		return err
	}
	for want, err := range map[string]error{
		"2 row pointers":                csr([]int{0, 2}, 0, 1),
		"1 column indices":              csr([]int{0, 1, 2}, 0),
		"run from 1 to 2":               csr([]int{1, 1, 2}, 0, 1),
		"row 0 runs from 0 to 5":        csr([]int{0, 5, 2}, 0, 1),
		"entry (1, 3)":                  csr([]int{0, 1, 2}, 0, 3),
		"entry (0, -1)":                 csr([]int{0, 1, 2}, -1, 0),
		"lists column 1 after column 1": csr([]int{0, 2, 2}, 1, 1),
		"shape -1×3":                    triplets(-1, []int{0}, []int{0}),
		"0 row and 1 column":            triplets(2, nil, []int{0}),
		"triplet 0, entry (2, 0)":       triplets(2, []int{2}, []int{0}),
	} {
		if !errors.Is(err, mat.ErrStructure) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an ErrStructure with %q", err, want)
		}
	}
}

func TestSlipsPanic(t *testing.T) {
	d := mat.NewDense[float64](2, 3, nil)
	for name, slip := range map[string]func(){
		"column":   func() { d.At(0, 3) },
		"row":      func() { d.Row(-1) },
		"length":   func() { mat.NewDense(2, 2, []float64{1}) },
		"stride":   func() { mat.NewStrided(2, 3, 2, d.Data()) },
		"overflow": func() { mat.NewDense[float64](math.MaxInt/2, 4, nil) },
		"product":  func() { mat.Gemm(false, false, 1, d, d, 0, d) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if message, _ := recover().(string); !strings.HasPrefix(message, "mat: ") {
					t.Errorf("got the panic %q", message)
				}
			}()
			slip()
		})
	}
}

func TestGemmRefusesOverlapOnly(t *testing.T) {
	data := make([]float64, 32)
	view := func(first, stride int) *mat.Dense[float64] { return mat.NewStrided(2, 2, stride, data[first:]) }
	for first := range 12 {
		for stride := 2; stride <= 7; stride++ {
			shared := false
			for _, k := range []int{0, 1, stride, stride + 1} {
				shared = shared || slices.Contains([]int{4, 5, 9, 10}, first+k)
			}
			other := mat.NewDense[float64](2, 2, nil)
			for _, operands := range [][2]*mat.Dense[float64]{{view(4, 5), other}, {other, view(4, 5)}} {
				func() {
					defer func() {
						if panicked := recover() != nil; panicked != shared {
							t.Errorf("at %d with stride %d: panicked = %v", first, stride, panicked)
						}
					}()
					mat.Gemm(false, false, 1, operands[0], operands[1], 0, view(first, stride))
				}()
			}
		}
	}
}
