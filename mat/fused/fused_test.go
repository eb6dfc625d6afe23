package fused_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/fused"
)

type dense = mat.Dense[float64]

func near(got, want []float64, tolerance float64) bool {
	return slices.EqualFunc(got, want, func(x, y float64) bool { return math.Abs(x-y) <= tolerance*y })
}

func times(m *dense, c float64) *dense {
	for k := range m.Data() {
		m.Data()[k] *= c
	}
	return m
}

// definition is the package's formulas, written out.
func definition(x, w, h *dense) (divergence float64, a, b *dense) {
	rows, rank := w.Dims()
	_, cols := h.Dims()
	model := dataset.Product(w, h)
	a, b = mat.NewDense[float64](rows, rank, nil), mat.NewDense[float64](rank, cols, nil)
	for i := range rows {
		for j, v := range x.Row(i) {
			y := model.At(i, j)
			if divergence += y - v; v == 0 {
				continue
			}
			divergence += v * math.Log(v/y)
			for l := range rank {
				alpha := w.At(i, l) * h.At(l, j) / y
				a.Row(i)[l] += alpha * v
				b.Row(l)[j] += alpha * v
			}
		}
	}
	return divergence, a, b
}

func TestRunIsItsDefinition(t *testing.T) {
	checkRun[float64](t, 1e-12, 1e50)
	checkRun[float32](t, 1e-4, 1e7)
}

func checkRun[T mat.Float](t *testing.T, tolerance, extreme float64) {
	rng := dataset.Rand(1)
	for k, s := range [][3]int{{1, 1, 1}, {5, 37, 3}, {310, 260, 17}} {
		root := []float64{extreme, 1 / extreme, 1}[k]
		x := times(dataset.Thin(rng, dataset.Uniform(rng, s[0], s[1]), 0.5), root*root)
		w, h := times(dataset.Uniform(rng, s[0], s[2]), root), times(dataset.Uniform(rng, s[2], s[1]), root)
		want, wantA, wantB := definition(x, w, h)
		inW, inH := mat.ConvertDense[T](w), mat.ConvertDense[T](h)
		for _, stored := range []mat.Matrix[T]{mat.ConvertDense[T](x), mat.ConvertCSR[T](dataset.Sparse(x))} {
			var first []T
			for _, threads := range []int{1, 4} {
				pass, err := fused.New(stored, s[2], threads)
				if err != nil {
					t.Fatal(err)
				}
				var got float64
				allocs := testing.AllocsPerRun(2, func() {
					pass.SetFactors(inW, inH)
					got, err = pass.Run()
				})
				pass.Close()
				if err != nil || allocs > 0 || math.Abs(got-want) > tolerance*want {
					t.Errorf("%v %T: got %v, want %v; %v allocations, %v", s, stored, got, want, allocs, err)
				}
				a, bt := pass.Sums()
				b := bt.Transpose()
				if !near(mat.ConvertDense[float64](a).Data(), wantA.Data(), tolerance) || !near(mat.ConvertDense[float64](b).Data(), wantB.Data(), tolerance) {
					t.Errorf("%v %T: got\n%v\n%v\nwant\n%v\n%v", s, stored, a, b, wantA, wantB)
				}
				if first != nil && !slices.Equal(first, b.Data()) {
					t.Errorf("%v %T: the threads change the result", s, stored)
				}
				first = b.Data()
			}
		}
	}
}

func TestTheExampleHasTheIteratesOfFit(t *testing.T) {
	rng := dataset.Rand(2)
	counts := dataset.Counts(rng, 30, 20, 3, 2)
	for _, x := range []mat.Matrix[float64]{counts, dataset.Sparse(counts)} {
		w, h := dataset.Uniform(rng, 30, 3), dataset.Uniform(rng, 3, 20)
		opts := klnmf.Options{Solver: klnmf.MMBPG, Step: klnmf.StepProven, W0: w, H0: h, MaxIter: 25, Stop: klnmf.StopNever}
		want, err := klnmf.Fit(t.Context(), x, 3, opts)
		if err != nil {
			t.Fatal(err)
		}
		if w, h, err := mmbpg(x, w, h, 25); err != nil || !near(w.Data(), want.W.Data(), 1e-9) || !near(h.Data(), want.H.Data(), 1e-9) {
			t.Errorf("%T: got\n%v\nwant\n%v\n%v", x, w, want.W, err)
		}
	}
}

func TestBadEntriesAreNamed(t *testing.T) {
	row := func(v float64) *dense { return mat.NewDense(1, 2, []float64{1, v}) }
	single := func(v float64) *dense { return mat.NewDense(1, 1, []float64{v}) }
	pass, err := fused.New(row(1), 1, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer pass.Close()
	run := func(w, h *dense) (float64, error) {
		pass.SetFactors(w, h)
		return pass.Run()
	}
	for _, v := range []float64{-1, math.NaN(), math.Inf(1)} {
		_, errX := fused.New(row(v), 1, 0)
		_, errW := run(single(v), row(1))
		_, errH := run(single(1), row(v))
		for name, err := range map[string]error{"X[0,1]": errX, "W[0,0]": errW, "H[0,1]": errH} {
			if !errors.Is(err, fused.ErrEntry) || !strings.Contains(err.Error(), name) {
				t.Errorf("%v in %s: %v", v, name, err)
			}
		}
	}
	if got, err := run(single(1e200), row(1e200)); !errors.Is(err, fused.ErrRange) {
		t.Errorf("an overflow gave %v, %v", got, err)
	}
	if _, err := fused.New(single(1e-200), 1, 0); !errors.Is(err, fused.ErrRange) {
		t.Errorf("a tiny X gave %v", err)
	}
	a, _ := pass.Sums()
	if got, err := run(single(1), row(math.Copysign(0, -1))); err != nil || got < 500 || a.At(0, 0) != 1 {
		t.Errorf("a zero in the model gave %v and A = %v, %v", got, a, err)
	}
}

// The sign bits are read a word at a time, so each place in a word must count.
func TestANegativeEntryIsFoundAnywhere(t *testing.T) {
	const rank = 5
	pass, err := fused.New(mat.NewDense(1, 1, []float32{1}), rank, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer pass.Close()
	for l := range rank {
		pass.SetFactors(mat.NewDense(1, rank, slices.Repeat([]float32{1}, rank)), mat.NewDense(rank, 1, slices.Repeat([]float32{1}, rank)))
		w, _ := pass.Factors()
		w.Set(0, l, -1)
		if _, err := pass.Run(); !errors.Is(err, fused.ErrEntry) {
			t.Errorf("at component %d: %v", l, err)
		}
	}
}

// The gradient must be right where a factor is zero too, which the sums cannot tell.
func TestNumeratorsAreTheirDefinition(t *testing.T) {
	rng := dataset.Rand(3)
	const rows, cols, rank = 150, 70, 5
	x, w, h := dataset.Thin(rng, dataset.Uniform(rng, rows, cols), 0.5), dataset.Uniform(rng, rows, rank), dataset.Uniform(rng, rank, cols)
	w.Set(3, 1, 0)
	h.Set(2, 4, 0)
	ratio := dataset.Product(w, h)
	for k, y := range ratio.Data() {
		ratio.Data()[k] = x.Data()[k] / y
	}
	wantS, wantTt := dataset.Product(ratio, h.Transpose()).Data(), dataset.Product(ratio.Transpose(), w).Data()
	_, wantA, _ := definition(x, w, h)
	for _, stored := range []mat.Matrix[float64]{x, dataset.Sparse(x)} {
		for _, bySides := range []bool{false, true} {
			pass, err := fused.New(stored, rank, 0)
			if err != nil {
				t.Fatal(err)
			}
			pass.SetFactors(w, h)
			a, _ := pass.Sums()
			s, tt := pass.Numerators()
			allocs := testing.AllocsPerRun(2, func() {
				if bySides {
					err = errors.Join(pass.RunW(), pass.RunH())
				} else {
					_, err = pass.Run()
				}
			})
			if err != nil || allocs > 0 || !near(s.Clone().Data(), wantS, 1e-12) || !near(tt.Clone().Data(), wantTt, 1e-12) {
				t.Errorf("%T, by sides %v: wrong, or %v allocations, or %v", stored, bySides, allocs, err)
			}
			if !bySides && !near(a.Clone().Data(), wantA.Data(), 1e-12) {
				t.Errorf("%T: the numerators spoil the sums", stored)
			}
			own, _ := pass.Factors()
			own.Set(0, 0, -1)
			if err := pass.RunH(); !errors.Is(err, fused.ErrEntry) {
				t.Errorf("a negative entry gave %v", err)
			}
			pass.Close()
		}
	}
}

func TestOneSideReportsAnOverflow(t *testing.T) {
	pass, err := fused.New(mat.NewDense(1, 1, []float64{1e300}), 1, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer pass.Close()
	pass.SetFactors(mat.NewDense(1, 1, []float64{1e-100}), mat.NewDense(1, 1, []float64{1}))
	if err := pass.RunW(); !errors.Is(err, fused.ErrRange) {
		t.Errorf("got %v", err)
	}
}

func TestTheOtherExampleHasTheIteratesOfMU(t *testing.T) {
	rng := dataset.Rand(2)
	x, w0, h0 := dataset.Counts(rng, 30, 20, 3, 2), dataset.Uniform(rng, 30, 3), dataset.Uniform(rng, 3, 20)
	want, errFit := klnmf.Fit(t.Context(), x, 3, klnmf.Options{Solver: klnmf.MU, W0: w0, H0: h0, MaxIter: 10, Stop: klnmf.StopNever})
	pass, err := fused.New(x, 3, 0)
	if err := errors.Join(errFit, err); err != nil {
		t.Fatal(err)
	}
	defer pass.Close()
	pass.SetFactors(w0, h0)
	err = multiplicative(pass, 10)
	if w, _ := pass.Factors(); err != nil || !near(w.Clone().Data(), want.W.Data(), 1e-9) {
		t.Errorf("got\n%v\nwant\n%v\n%v", w, want.W, err)
	}
}
