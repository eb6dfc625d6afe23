package klnmf_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/go-nmf/nmf/internal/machine"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

type wrapped struct{ *dense }

func TestEmbeddedMatrixIsRefused(t *testing.T) {
	t.Parallel()
	for _, x := range []mat.Matrix[float64]{wrapped{smallCounts()}, &wrapped{}, struct{ *mat.CSR[float64] }{dataset.Sparse(smallCounts())}} {
		_, errFit := klnmf.Fit(t.Context(), x, 1, options{})
		_, errRank := klnmf.ChooseRank(t.Context(), x, []int{1}, options{})
		_, errTransform := sampleModel[float64](t).Transform(t.Context(), x)
		for _, err := range []error{errFit, errRank, errTransform} {
			if !errors.Is(err, errors.ErrUnsupported) || !strings.Contains(err.Error(), fmt.Sprintf("%T", x)) {
				t.Errorf("%T: got %v, want an error that names the type", x, err)
			}
		}
	}
}

func TestTypedNilStartIsAbsent(t *testing.T) {
	t.Parallel()
	x, o := smallCounts(), options{Init: klnmf.InitNNDSVDa, MaxIter: 5}
	want := fit(t, x, 2, o)
	o.W0, o.H0 = (*dense)(nil), (*mat.Dense[float32])(nil)
	if got := fit(t, x, 2, o); got.Quality != want.Quality {
		t.Errorf("got %+v, want %+v", got.Quality, want.Quality)
	}
	chooseRank(t, x, []int{1}, o)
}

func TestZeroModel(t *testing.T) {
	t.Parallel()
	for _, m := range []*klnmf.Model[float64]{{}, nil} {
		_, err := m.Transform(t.Context(), smallCounts())
		if !errors.Is(err, klnmf.ErrEmpty) || !errors.Is(m.Save(io.Discard), klnmf.ErrEmpty) {
			t.Errorf("Transform gives %v, and Save %v", err, m.Save(io.Discard))
		}
	}
	var m klnmf.Model[float32]
	if rows, cols, rank := m.Dims(); rows+cols+rank+len(m.W().Data())+len(m.H().Data())+len(m.Topics().Mass) != 0 {
		t.Error("the zero Model is not empty")
	}
	if _, err := new(klnmf.Result[float64]).Model(nil, nil); err == nil {
		t.Error("the zero Result gives a model")
	}
}

func TestOptionsAsJSON(t *testing.T) {
	t.Parallel()
	want := options{Solver: klnmf.MMBPGe, Stop: klnmf.StopStep, L1W: 0.5, FixH: []int{1}, Seed: math.MaxUint64}
	full := want
	full.H0, full.Progress = smallCounts(), func(klnmf.Progress) {}
	text, err := json.Marshal(full)
	var got options
	if err := cmp.Or(err, json.Unmarshal(text, &got)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s reads as %+v, %v", text, got, err)
	}
}

// Each of these is cheap to state, and would need more memory than the limit.
func TestHugeWorkIsRefused(t *testing.T) {
	wide, tall, rank := 2_000_000_000, 10_000_000, 4096
	if bits.UintSize == 32 || runtime.GOARCH == "wasm" {
		wide, tall = 100_000_000, 200_000
	}
	if machine.Memory() > 64<<30 {
		t.Skip("this machine might hold them")
	}
	x, _ := mat.NewCSR(2, wide, []int{0, 1, 1}, []int32{0}, []float64{1})
	if _, err := klnmf.Fit(t.Context(), x, 1, options{}); !errors.Is(err, klnmf.ErrRank) {
		t.Errorf("Fit: %v", err)
	}
	x, _ = mat.NewCSR[float64](tall, 1, make([]int, tall+1), nil, nil)
	model := newModel(t, nil, mat.NewDense[float64](rank, 1, nil), klnmf.ModelOptions{})
	if _, err := model.Transform(t.Context(), x); !errors.Is(err, klnmf.ErrRank) {
		t.Errorf("Transform: %v", err)
	}
}

func TestTransformAdvisesWhatItTakes(t *testing.T) {
	t.Parallel()
	model, x := sampleModel[float64](t), rows([]float64{1, 2, 0})
	if _, err := model.Transform(t.Context(), x); err == nil || !strings.Contains(err.Error(), "sparse") || strings.Contains(err.Error(), "NaN") {
		t.Errorf("got %v, want the advice to pass a sparse matrix", err)
	}
	transform(t, model, dataset.Sparse(x))
}

func TestThreadsLimitsGoroutines(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	x := dataset.Uniform(dataset.Rand(1), 400, 400)
	for _, threads := range []int{1, 3} {
		helpers := -1
		fit(t, x, 16, exactly(1, options{Threads: threads, Progress: func(klnmf.Progress) {
			stacks := make([]byte, 1<<20)
			for range 1000 { // the helpers of an earlier fit may still be returning
				helpers = bytes.Count(stacks[:runtime.Stack(stacks, true)], []byte("created by github.com/go-nmf/nmf/internal/team"))
				if helpers < threads {
					break
				}
				time.Sleep(time.Millisecond)
			}
		}}))
		if want := min(threads, runtime.GOMAXPROCS(0)) - 1; helpers != want {
			t.Errorf("Threads = %d starts %d helpers, want %d", threads, helpers, want)
		}
	}
}
