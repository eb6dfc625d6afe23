package klnmf_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

type learner = klnmf.Learner[float64]

func newLearner(t testing.TB, cols, rank int, opts klnmf.LearnerOptions) *learner {
	t.Helper()
	l, err := klnmf.NewLearner[float64](cols, rank, opts)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// teach gives l the rows of x, shuffled, in batches of the given size.
func teach(t testing.TB, l *learner, x mat.Matrix[float64], passes, size int) *klnmf.Model[float64] {
	t.Helper()
	rows, _ := x.Dims()
	for pass := range passes {
		if err := dataset.Teach(t.Context(), l, x, dataset.Rand(uint64(pass)).Perm(rows), size); err != nil {
			t.Fatal(err)
		}
	}
	model, err := l.Model(nil)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func stateOf(t testing.TB, l *learner) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := l.Save(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func modelledBy(t testing.TB, model *klnmf.Model[float64], x mat.Matrix[float64]) *dense {
	t.Helper()
	w, err := model.Transform(t.Context(), x)
	if err != nil {
		t.Fatal(err)
	}
	return dataset.Product(w, model.H())
}

// divergenceOf is over the entries of x that are not NaN.
func divergenceOf(x, y *dense) (sum float64) {
	for k, v := range x.Data() {
		if v > 0 {
			sum += v * math.Log(v/y.Data()[k])
		}
		if v >= 0 {
			sum += y.Data()[k] - v
		}
	}
	return sum
}

// topics returns counts, their means, and the H behind those.
func topics(seed uint64, rows int) (x, means, h *dense) {
	rng := dataset.Rand(seed)
	w, h := dataset.Parts(rng, rows, 60, 4, 0.4, 0.7)
	means = dataset.Product(w, h)
	return dataset.Poisson(rng, means.Clone()), means, h
}

func TestLearnerFitsAsWellAsThePlantedFactors(t *testing.T) {
	t.Parallel()
	x, means, h := topics(1, 1000)
	gappy := withGaps(2, x, 0.5)
	known := mat.NewDense(2, 60, slices.Clone(h.Data()[:120]))
	for name, c := range map[string]struct {
		x, truth mat.Matrix[float64]
		opts     klnmf.LearnerOptions
		size     int
	}{
		"dense":           {x, x, klnmf.LearnerOptions{}, 200},
		"one batch":       {dataset.Sparse(x), x, klnmf.LearnerOptions{}, 1000},
		"single rows":     {dataset.Sparse(x), x, klnmf.LearnerOptions{}, 1},
		"NaN":             {gappy, gappy, klnmf.LearnerOptions{Missing: klnmf.MissingNaN}, 200},
		"NaN and sparse":  {dataset.Sparse(gappy), gappy, klnmf.LearnerOptions{Missing: klnmf.MissingNaN}, 200},
		"absent":          {observedOnly(gappy), gappy, klnmf.LearnerOptions{Missing: klnmf.MissingAbsent}, 200},
		"fixed":           {x, x, klnmf.LearnerOptions{H0: known, FixH: []int{0, 1}}, 200},
		"a little shrink": {x, x, klnmf.LearnerOptions{Shrink: 0.01, Rows: 1000}, 200},
	} {
		t.Run(name, func(t *testing.T) {
			if name != "dense" {
				skipIfShort(t)
			}
			model := teach(t, newLearner(t, 60, 4, c.opts), c.x, 4, c.size)
			truth := c.truth.(*dense)
			if got, planted := divergenceOf(truth, modelledBy(t, model, c.x)), divergenceOf(truth, means); !(got <= planted) {
				t.Errorf("the divergence is %g, and the planted factors' is %g", got, planted)
			}
			if c.opts.H0 != nil && !slices.Equal(model.H().Data()[:120], known.Data()) {
				t.Error("the fixed components changed")
			}
			total := 0.0
			for j := range 60 {
				total += model.Predict(0, j)
			}
			sum := 0.0
			for _, v := range means.Data() {
				sum += v
			}
			near(t, "the sum of the average row", total, sum/1000, 0.1)
		})
	}
}

func TestLearnerWithShrinkagePredicts(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	x, means, _ := topics(3, 1000)
	seen := observedOnly(withGaps(4, x, 0.8))
	model, err := fit(t, seen, 4, options{Missing: klnmf.MissingAbsent, Shrink: 0.3}).Model(nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	full := divergenceOf(means, modelledBy(t, model, seen))
	learn := func(shrink float64) float64 {
		l := newLearner(t, 60, 4, klnmf.LearnerOptions{Missing: klnmf.MissingAbsent, Shrink: shrink, Rows: 1000})
		return divergenceOf(means, modelledBy(t, teach(t, l, seen, 10, 500), seen))
	}
	if plain, shrunk := learn(0), learn(0.3); !(shrunk < plain/2 && shrunk < 1.1*full) {
		t.Errorf("the true means are at %g with shrinkage, %g without, and %g for Fit", shrunk, plain, full)
	}
}

// A penalty on W alone would drive Fit's H up without end.
func TestLearnerKeepsTheScaleOfH(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	x, _, _ := topics(5, 500)
	for _, missing := range []klnmf.Missing{klnmf.MissingNone, klnmf.MissingNaN} {
		model := teach(t, newLearner(t, 60, 4, klnmf.LearnerOptions{L1W: 0.5, L2W: 0.01, Missing: missing}), x, 20, 100)
		for l := range 4 {
			sum := 0.0
			for _, v := range model.H().Row(l) {
				sum += v
			}
			near(t, "a component's sum", sum, 1, 0.02)
		}
		if o := model.Options(); o.L1W != 0.5 || o.L2W != 0.01 {
			t.Errorf("the model has the options %+v", o)
		}
	}
}

func TestLearnerFollowsDrift(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	before, _, _ := topics(6, 2000)
	after, means, _ := topics(7, 1500)
	learn := func(halfLife float64) float64 {
		l := newLearner(t, 60, 4, klnmf.LearnerOptions{HalfLife: halfLife})
		teach(t, l, before, 10, 500)
		return divergenceOf(after, modelledBy(t, teach(t, l, after, 5, 100), after)) / divergenceOf(after, means)
	}
	if steady, nimble := learn(0), learn(50); !(nimble < 1 && steady > 1.2) {
		t.Errorf("over the planted divergence: %g with forgetting, and %g without", nimble, steady)
	}
}

// On a steady stream, the model should be nearly as sure as the mean of all the rows.
func TestLearnerAveragesALongStream(t *testing.T) {
	t.Parallel()
	const rows, cols = 30_000, 60
	x := dataset.Poisson(dataset.Rand(1), mat.NewDense(rows, cols, slices.Repeat([]float64{0.2}, rows*cols)))
	squares := 0.0
	for _, share := range teach(t, newLearner(t, cols, 1, klnmf.LearnerOptions{}), dataset.Sparse(x), 1, 1000).H().Data() {
		squares += math.Pow(share*cols-1, 2) / cols
	}
	if worth := 1 / squares / 0.2; worth < rows/4 {
		t.Errorf("H is as noisy as the mean of %.0f rows", worth)
	}
}

// Rows that are forgotten are no evidence against the prior.
func TestShrinkageLastsUnderAHalfLife(t *testing.T) {
	t.Parallel()
	x := build(500, 6, func(i, j int) float64 { return float64(20 * ((i + j/3) % 2)) })
	l := newLearner(t, 6, 2, klnmf.LearnerOptions{Shrink: 1, HalfLife: 100})
	early := slices.Min(teach(t, l, x, 2, 100).H().Data())
	near(t, "the least entry of H", slices.Min(teach(t, l, x, 8, 100).H().Data()), early, 0.1)
	// Shrink counts, against those of the 144 rows that are remembered, of which half have 60.
	near(t, "its size", early, 1/(144*30.), 0.5)
}

func TestLearnerPredictsTheMeanForAnUnobservedRow(t *testing.T) {
	t.Parallel()
	x := withGaps(1, dataset.Poisson(dataset.Rand(1), build(600, 10, func(int, int) float64 { return 4 })), 0.5)
	model := teach(t, newLearner(t, 10, 1, klnmf.LearnerOptions{Shrink: 1, Missing: klnmf.MissingNaN}), x, 2, 200)
	near(t, "the prediction", modelledBy(t, model, build(1, 10, func(int, int) float64 { return math.NaN() })).At(0, 0), 4, 0.1)
}

func TestLearnerStartsFromAModel(t *testing.T) {
	t.Parallel()
	x, _, _ := topics(8, 200)
	res := fit(t, x, 4, options{MaxIter: 100})
	model, _ := res.Model(nil, nil)
	l, err := model.Learner(klnmf.LearnerOptions{})
	if err != nil {
		t.Fatal(err)
	}
	for passes := range 2 {
		near(t, "the divergence", divergenceOf(x, modelledBy(t, teach(t, l, x, passes, 3), x)), res.Divergence, 0.01)
	}
}

// endsLater is a context that ends after so many looks at it.
type endsLater struct {
	context.Context
	looks *int
}

func (c endsLater) Err() error {
	if *c.looks--; *c.looks < 0 {
		return context.Canceled
	}
	return nil
}

func TestFailedBatchChangesNothing(t *testing.T) {
	t.Parallel()
	x, _, _ := topics(9, 400)
	x.Set(200, 7, 1e5) // so that a component is reborn in the midst of a batch
	for _, opts := range []klnmf.LearnerOptions{{Threads: 1}, {Threads: 1, H0: dataset.Uniform(dataset.Rand(1), 2, 60), Missing: klnmf.MissingNaN}} {
		l := newLearner(t, 60, 2, opts)
		for range 2 { // fresh, and then taught
			want, canceled := stateOf(t, l), 0
			for _, bad := range []*dense{rows([]float64{1}), scaled(x, -1), scaled(x, 1e200), nil} {
				if err := l.Learn(t.Context(), bad); err == nil || !bytes.Equal(stateOf(t, l), want) {
					t.Fatalf("a bad batch gave %v, or changed the learner", err)
				}
			}
			for looks := 0; ; looks += 97 {
				left := looks
				if l.Learn(endsLater{t.Context(), &left}, x) == nil {
					break
				}
				if canceled++; !bytes.Equal(stateOf(t, l), want) {
					t.Fatalf("a batch canceled after %d looks changed the learner", looks)
				}
			}
			if canceled < 4 {
				t.Errorf("only %d calls were canceled", canceled)
			}
		}
	}
}

func TestResumedLearnerGivesTheSameBits(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	x := dataset.Ratings(dataset.Rand(1), 600, 3000, 40_000)
	for _, opts := range []klnmf.LearnerOptions{
		{Seed: 3},
		{Missing: klnmf.MissingAbsent, Shrink: 1, L2W: 1e-3, HalfLife: 500, Rows: 600, H0: dataset.Uniform(dataset.Rand(1), 1, 3000), FixH: []int{0}},
	} {
		unbroken := newLearner(t, 3000, 5, opts)
		opts.Threads = 1
		resumed := newLearner(t, 3000, 5, opts)
		for _, rows := range []int{3, 30, 600, 600} {
			var err error
			if resumed, err = klnmf.LoadLearner[float64](bytes.NewReader(stateOf(t, resumed))); err != nil {
				t.Fatal(err)
			}
			part := dataset.Rows(x, dataset.Rand(1).Perm(600)[:rows]) // the first few are kept for the start
			if !slices.Equal(teach(t, resumed, part, 1, 300).H().Data(), teach(t, unbroken, part, 1, 300).H().Data()) {
				t.Fatalf("%+v: the two differ", opts)
			}
		}
	}
}

func TestLearnerOptionErrors(t *testing.T) {
	t.Parallel()
	one := rows([]float64{1, 2})
	for want, opts := range map[string]klnmf.LearnerOptions{
		"L1W": {L1W: -1}, "HalfLife": {HalfLife: math.NaN()}, "Missing": {Missing: 9}, "Shrink": {Shrink: 1e200}, "FixH": {H0: one, FixH: []int{0}},
	} {
		var got *klnmf.OptionError
		if _, err := klnmf.NewLearner[float32](2, 1, opts); !errors.As(err, &got) || got.Option != want {
			t.Errorf("got %v, want an error about %s", err, want)
		}
	}
	if err := new(learner).Learn(t.Context(), one); !errors.Is(err, klnmf.ErrEmpty) {
		t.Errorf("the zero Learner gave %v", err)
	}
}

// The file was written by a Learner of rank 2 that had seen 40 mixtures of {1 3 0 0} and {0 0 1 1}.
func TestStoredLearner(t *testing.T) {
	t.Parallel()
	file, err := os.ReadFile("../testdata/learner-v1.klnmf")
	if err != nil {
		t.Fatal(err)
	}
	l, err := klnmf.LoadLearner[float64](bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	if l, err = klnmf.LoadLearner[float64](bytes.NewReader(stateOf(t, l))); err != nil { // in today's format
		t.Fatal(err)
	}
	x := rows([]float64{10, 30, 20, 20})
	for k, y := range modelledBy(t, teach(t, l, x, 0, 1), x).Data() {
		near(t, "a prediction", y, x.Data()[k], 0.02)
	}
	for k := range file {
		damaged := slices.Clone(file)
		damaged[k] ^= 4
		for _, bad := range [][]byte{file[:k], damaged} {
			if _, err := klnmf.LoadLearner[float64](bytes.NewReader(bad)); !errors.Is(err, klnmf.ErrCorrupt) && !errors.Is(err, errors.ErrUnsupported) {
				t.Fatalf("damage at byte %d gave %v", k, err)
			}
		}
	}
}

// FuzzLearner requires a model that can be applied and a state that loads, whatever the
// scales of the batches and the options.
func FuzzLearner(f *testing.F) {
	for seed := range uint64(30) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		rng := dataset.Rand(seed)
		wild := func() float64 { return math.Pow(10, float64(rng.IntN(3))*25*(2*rng.Float64()-1)) }
		maybe := func() float64 { return float64(rng.IntN(3)/2) * wild() }
		cols, rank := 1+rng.IntN(8), 2+rng.IntN(3)
		opts := klnmf.LearnerOptions{L1W: maybe(), L2W: maybe(), Shrink: maybe(), HalfLife: maybe(), Missing: klnmf.Missing(rng.IntN(3)), Rows: rng.IntN(3)}
		if rng.IntN(3) == 0 {
			opts.H0, opts.FixH = scaled(dataset.Thin(rng, dataset.Uniform(rng, []int{1, rank}[rng.IntN(2)], cols), rng.Float64()), wild()), []int{0}
		}
		l, unit := newLearner(t, cols, rank, opts), wild()
		for range 12 {
			x := scaled(dataset.Thin(rng, dataset.Uniform(rng, 1+rng.IntN(12), cols), rng.Float64()), unit*math.Pow(wild(), 0.15))
			batch := []mat.Matrix[float64]{x, withGaps(seed, x, rng.Float64()), observedOnly(withGaps(seed, x, rng.Float64()))}[opts.Missing]
			model := teach(t, l, batch, 1, 12)
			modelledBy(t, model, batch)
			if rng.IntN(4) == 0 {
				again := opts
				again.H0 = nil
				if next, err := model.Learner(again); err == nil {
					l = next
				} else if !errors.Is(err, klnmf.ErrRange) {
					t.Fatal(err)
				}
			}
			if _, err := klnmf.LoadLearner[float64](bytes.NewReader(stateOf(t, l))); err != nil {
				t.Fatal(err)
			}
		}
	})
}

// The race detector checks the rest.
func TestModelWhileLearning(t *testing.T) {
	t.Parallel()
	l, x, done := newLearner(t, 2, 1, klnmf.LearnerOptions{}), rows([]float64{1, 3}), make(chan error)
	go func() { done <- l.Learn(t.Context(), x) }()
	_, errModel := l.Model(nil)
	if err := errors.Join(errModel, l.Save(io.Discard), <-done); err != nil {
		t.Error(err)
	}
}
