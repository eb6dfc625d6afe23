package klnmf_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// FuzzFit tries the options in every combination, on small matrices of any scale
// and spread. Whatever Fit accepts must come back sound.
func FuzzFit(f *testing.F) {
	for seed := range uint64(600) {
		f.Add(seed)
	}
	f.Add(uint64(45682)) // a long step to an objective whose square overflows
	f.Fuzz(func(t *testing.T, seed uint64) {
		if rng := dataset.Rand(seed); rng.IntN(2) == 0 {
			checkRandomFit[float32](t, rng)
		} else {
			checkRandomFit[float64](t, rng)
		}
	})
}

func oneOf[V any](rng *rand.Rand, values ...V) V { return values[rng.IntN(len(values))] }

func randomMatrix(rng *rand.Rand, rows, cols int, size float64) *dense {
	m, power := dataset.Thin(rng, dataset.Uniform(rng, rows, cols), oneOf(rng, 1, 0.8, 0.3)), oneOf(rng, 0, 1, 1, 8.0)
	for k, v := range m.Data() {
		if v > 0 {
			m.Data()[k] = size * math.Pow(v, power)
		}
	}
	return m
}

func randomOptions(rng *rand.Rand, rows, cols, rank int, size float64) options {
	root := math.Sqrt(size)
	o := options{
		Solver: oneOf(rng, allSolvers...), Kernel: oneOf(rng, kernelNames()...), Seed: rng.Uint64(),
		MaxIter: oneOf(rng, 1, 30, 300), Stop: oneOf(rng, klnmf.StopKKT, klnmf.StopKKT, klnmf.StopStep), TraceEvery: 1000,
		L1W: oneOf(rng, 0, 0, 0.1, 100) * root, L1H: oneOf(rng, 0, 0, 0.1) * root, L2W: oneOf(rng, 0, 0, 0.1), L2H: oneOf(rng, 0, 0, 0.1, 100),
		ExactZeros: rng.IntN(4) == 0, Missing: oneOf(rng, klnmf.MissingNone, klnmf.MissingNone, klnmf.MissingNaN),
	}
	if o.Solver == klnmf.MMBPG || o.Solver == klnmf.MMBPGe {
		o.Step, o.StepH = oneOf(rng, klnmf.StepTight, klnmf.StepProven), oneOf(rng, 0, 0, 1, 1000.0)
	}
	if rng.IntN(3) == 0 {
		o.W0, o.FixW = randomMatrix(rng, rows, rank, root*oneOf(rng, 1, 1e-4)), oneOf(rng, nil, []int{0})
	}
	if rng.IntN(3) == 0 {
		o.H0, o.FixH = randomMatrix(rng, rank, cols, root*oneOf(rng, 1, 1e4)), oneOf(rng, nil, []int{rank - 1})
	}
	if o.W0 == nil && o.H0 == nil {
		o.Init = oneOf(rng, klnmf.InitScaled, klnmf.InitNNDSVDa, klnmf.InitMerged)
	}
	if !o.ExactZeros {
		o.Shrink = size * oneOf(rng, 0, 0, 0.01, 3)
	}
	return o
}

func checkRandomFit[T mat.Float](t *testing.T, rng *rand.Rand) {
	m, n, rank := 1+rng.IntN(12), 1+rng.IntN(20), 1+rng.IntN(5)
	size := math.Pow(10, oneOf(rng, 0, 0.2, 1)*(2*rng.Float64()-1)*kernel.ByPrecision[T](25., 200.))
	o, values := randomOptions(rng, m, n, rank, size), randomMatrix(rng, m, n, size)
	if o.Missing == klnmf.MissingNaN {
		values = withGaps(rng.Uint64(), values, 0.3)
	}
	x := dataset.As[T](oneOf(rng, storages(values)...))
	t.Log(describe(x), m, n, rank, size, fmt.Sprintf("%+v", o))

	res, err := klnmf.Fit(t.Context(), x, rank, o)
	refusals := []error{klnmf.ErrEmpty, klnmf.ErrUnreachable, klnmf.ErrOption}
	if kernel.ByPrecision[T](true, false) && (o.W0 == nil) != (o.H0 == nil) {
		// To match a given factor near zero, the other can outgrow float32.
		refusals = append(refusals, klnmf.ErrRange)
	}
	if slices.ContainsFunc(refusals, func(e error) bool { return errors.Is(err, e) }) {
		return
	} else if err != nil {
		t.Fatal(err)
	}
	checkSound(t, x, o, res)
	if start := res.Trace[0].Objective; res.Objective > start+1e-5*(start+size) {
		t.Errorf("the objective rose from %v to %v", start, res.Objective)
	}
}
