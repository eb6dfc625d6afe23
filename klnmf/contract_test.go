package klnmf_test

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/internal/testing/reference"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

var contractSeed = flag.Uint64("contract-seed", 1, "picks the scenarios of TestContract")

// TestContract holds every call to the promises in docs/library.md, over every pair of the
// choices in dimensions.
func TestContract(t *testing.T) {
	procs := runtime.GOMAXPROCS(4)
	t.Cleanup(func() { runtime.GOMAXPROCS(procs) })
	starts := []string{"dead in start", "fixed H", "fixed W", "fixed all H", "fixed empty H", "fixed last H", "given start"}
	// Attribute has no solver, penalties or start.
	ignored := map[string][]string{"Attribute": {"proven", "go", "l1", "weights", "shrink", "given start", "scaled", "two starts", "exact zeros", "stop by step"}}
	for name, c := range map[string]struct {
		single, double check
		refused        []string
	}{
		"Fit":          {checkFit[float32], checkFit[float64], nil},
		"Transform":    {checkTransform[float32], checkTransform[float64], nil},
		"ChooseRank":   {checkChooseRank[float32], checkChooseRank[float64], starts},
		"FitConsensus": {checkConsensus[float32], checkConsensus[float64], []string{"fixed W", "given start"}},
		"Attribute":    {checkAttribute[float32], checkAttribute[float64], nil},
		"Learner":      {checkLearner[float32], checkLearner[float64], []string{"huge", "fixed all H"}},
	} {
		t.Run(name, func(t *testing.T) {
			if name != "Fit" { // which needs the cores to itself, for its threads to run at once
				t.Parallel()
			}
			if refused := everyPair(t, c.single, c.double, ignored[name]); !slices.Equal(refused, c.refused) {
				t.Errorf("it never takes %q, want %q", refused, c.refused)
			}
		})
	}
}

// call runs f on the scenario, and checks that it leaves its inputs alone. It reports false
// if the options are refused, which is the only error that a scenario may get.
func call[T mat.Float, R any](t *testing.T, s *scenario, f func(mat.Matrix[T], options) (R, error)) (res R, accepted bool) {
	t.Helper()
	x, o := stated[T](s)
	inputs := func() string {
		return fmt.Sprint(bitsOf[T](x), bitsOf[float64](o.W0), bitsOf[float64](o.H0), o.FixW, o.FixH)
	}
	before := inputs()
	res, err := f(x, o)
	if inputs() != before {
		t.Error("an input changed")
	}
	if option := new(klnmf.OptionError); err != nil && !errors.As(err, &option) {
		t.Fatal(err)
	}
	return res, err == nil
}

// bitsOf returns a digest of a matrix, which may be nil.
func bitsOf[T mat.Float](m any) (digest uint64) {
	var values []T
	switch m := m.(type) {
	case *mat.Dense[T]:
		values = m.Data()
	case *mat.CSR[T]:
		_, _, values = m.Data()
	}
	for _, v := range values {
		digest = 31*digest + math.Float64bits(float64(v))
	}
	return digest
}

func checkFixed[T mat.Float](t *testing.T, got reference.Matrix, given mat.AnyDense, fixed []int, transposed bool) {
	t.Helper()
	for _, l := range fixed {
		want := reference.From(dataset.As[T, float64](given.(*dense)))
		if transposed {
			want = want.T()
		}
		if !slices.Equal(got[l], want[l]) {
			t.Errorf("the fixed component %d came back as %v", l, got[l])
		}
	}
}

// agree compares two statements of a problem after a few iterations, which spread rounding a little.
func agree[T mat.Float](t *testing.T, what string, got, want, total float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= kernel.ByPrecision[T](100., 1000.)*rounding[T](want, total)) {
		t.Errorf("%s: %v against %v", what, got, want)
	}
}

func checkFit[T mat.Float](t *testing.T, s *scenario) bool {
	run := func(s *scenario) (*klnmf.Result[T], bool) {
		return call(t, s, func(x mat.Matrix[T], o options) (*klnmf.Result[T], error) {
			return klnmf.Fit(t.Context(), x, s.rank, o)
		})
	}
	res, ok := run(s.with(func(s *scenario) { s.TraceEvery = 1 }))
	if !ok {
		return false
	}
	x, o := stated[T](s)
	p, z := checkSound(t, x, o, res), pointOf(res.W, res.H)
	checkFixed[T](t, z.H, o.H0, o.FixH, false)
	checkFixed[T](t, z.W.T(), o.W0, o.FixW, true)

	start := res.Trace[0].Objective
	if o.W0 != nil && o.H0 != nil { // which may be infinite, or not a number
		if given := p.objective(p.weigh(pointOf(o.W0.(*dense), o.H0.(*dense)))); given < start {
			start = given
		}
	}
	if res.Objective > start+rounding[T](start, p.total()) {
		t.Errorf("the objective rose from %v to %v", start, res.Objective)
	}
	monotone := o.Solver == klnmf.MU || o.Solver == klnmf.MMBPG || o.Solver == klnmf.AGD
	for k, point := range res.Trace[1:] {
		if before := res.Trace[k].Objective; monotone && point.Objective > before+rounding[T](before, p.total()) {
			t.Fatalf("iteration %d rose from %v to %v", k+1, before, point.Objective)
		}
	}
	for i, row := range z.W {
		if p.Mass(i) == 0 && o.Shrink == 0 && o.PenaltyW == nil && o.FixW == nil && slices.Max(row) != 0 {
			t.Errorf("row %d has nothing positive, and the weights %v", i, row)
		}
	}

	if alone, _ := run(s.with(oneThread)); alone.Quality != res.Quality || bitsOf[T](alone.W) != bitsOf[T](res.W) || bitsOf[T](alone.H) != bitsOf[T](res.H) {
		t.Errorf("one thread and no trace give %+v, against %+v", alone.Quality, res.Quality)
	}
	brief := s.with(func(s *scenario) { s.MaxIter, s.ExactZeros, s.Starts, s.TraceEvery = 3, false, 1, 3 })
	want, _ := run(brief)
	other, _ := run(brief.with(otherStorage))
	agree[T](t, "the other storage", other.Objective, want.Objective, p.total())
	if o.L1W > 0 && o.PenaltyW == nil && (o.Solver != klnmf.JMMe || o.Missing == klnmf.MissingNone) { // around gaps, JMMe's lift counts a Penalty in
		if own, ok := run(brief.with(func(s *scenario) { s.PenaltyW, s.L1W = elastic{l1: s.L1W}, 0 })); ok {
			agree[T](t, "ℓ1 as a Penalty", own.Trace[1].Objective, want.Trace[1].Objective, p.total())
		}
	}
	if o.Solver == klnmf.JMMe {
		checkProgress(t, s, want, run)
	}
	return true
}

// checkProgress goes on from a result for a few iterations. Where one step of MU gains a hundredth,
// that is far from stationary, and so the default solver must gain too.
func checkProgress[T mat.Float](t *testing.T, s *scenario, from *klnmf.Result[T], run func(*scenario) (*klnmf.Result[T], bool)) {
	goOn := func(solver klnmf.Solver, iterations int) (objective float64, ok bool) {
		res, ok := run(s.with(func(s *scenario) {
			s.W0, s.H0 = dataset.As[float64, T](from.W).(*dense), dataset.As[float64, T](from.H).(*dense)
			s.Solver, s.MaxIter, s.Init, s.Starts, s.ExactZeros = solver, iterations, klnmf.InitDefault, 1, false
		}))
		if !ok {
			return 0, false
		}
		return res.Objective, true
	}
	_, o := stated[T](s)
	gain := 0.01*math.Abs(from.Objective) + 100*rounding[T](from.Objective, s.size)
	if byMU, ok := goOn(klnmf.MU, 1); !ok || !(byMU < from.Objective-gain) || o.Target > 0 {
		return
	}
	iterations := 1 + int(math.Float64bits(from.Objective)>>32%12)
	if got, _ := goOn(klnmf.JMMe, iterations); !(got < from.Objective-gain/100) {
		t.Errorf("%d more iterations went from %v to %v", iterations, from.Objective, got)
	}
}

func checkTransform[T mat.Float](t *testing.T, s *scenario) bool {
	s.MaxIter = 12
	res, ok := call(t, s, func(x mat.Matrix[T], o options) (*klnmf.Result[T], error) {
		return klnmf.Fit(t.Context(), x, s.rank, o)
	})
	if !ok {
		return false
	}
	settings := modelOf(t, res).Options()
	run := func(s *scenario) *mat.Dense[T] {
		w, _ := call(t, s, func(x mat.Matrix[T], o options) (*mat.Dense[T], error) {
			settings.Missing = o.Missing
			return newModel(t, nil, res.H, settings).Transform(t.Context(), x)
		})
		return w
	}
	w := run(s)
	checkEntries(t, w)
	x, o := stated[T](s)
	p := statementOf(x, options{L1W: o.L1W, L2W: o.L2W, Shrink: o.Shrink, Missing: o.Missing, Weights: ofNewRows(s)}, settings.Prior)
	p.checkKKT(t, p.weigh(pointOf(w, res.H)), kernel.ByPrecision[T](1e-5, 1e-7))
	objective := func(w *mat.Dense[T]) float64 {
		z := p.weigh(pointOf(w, res.H))
		return p.Objective(z) + p.extra(z.W)
	}
	if fitted := objective(res.W); objective(w) > fitted+rounding[T](fitted, p.total()) {
		t.Errorf("the objective is %v, and that of the fit's own W %v", objective(w), fitted)
	}
	agree[T](t, "the other storage", objective(run(s.with(otherStorage))), objective(w), p.total())
	return true
}

// ofNewRows returns the weights that the manual says Transform gives to the scenario's rows.
func ofNewRows(s *scenario) *klnmf.Weights {
	if s.Weights == nil {
		return nil
	}
	w := &klnmf.Weights{Cols: s.Weights.Cols}
	for _, row := range reference.From(s.x) {
		var worth, sum float64
		for j, v := range row {
			if v > 0 && s.Weights.Dispersion > 0 {
				worth, sum = worth+v/(1+s.Weights.Dispersion*v), sum+v*w.Cols[j]
			}
		}
		w.Rows = append(w.Rows, cmp.Or(worth, 1)/cmp.Or(sum, 1))
	}
	return w
}

// checkAttribute offers the components of a short fit.
func checkAttribute[T mat.Float](t *testing.T, s *scenario) bool {
	x, o := stated[T](s)
	catalogue := fit(t, x, s.rank, options{Missing: o.Missing, MaxIter: 5}).H
	opts := klnmf.AttributeOptions{Threads: s.Threads}
	if s.resample {
		opts.Draws = 2
	}
	run := func(s *scenario) *klnmf.Attribution[T] {
		found, _ := call(t, s, func(x mat.Matrix[T], o options) (*klnmf.Attribution[T], error) {
			opts.Missing, opts.Threads = o.Missing, o.Threads
			return klnmf.Attribute(t.Context(), x, catalogue, opts)
		})
		return found
	}
	found := run(s)
	checkEntries(t, found.W)
	if s.resample {
		checkEntries(t, found.Lower, found.Upper, found.Chosen)
	}
	// Each row's amounts are the best for the components that it has.
	p, h := statementOf(x, options{Missing: o.Missing}, nil), reference.From[T](catalogue)
	z := reference.Point{W: reference.From[T](found.W), H: h.Map(func(l, j int) float64 { return h[l][j] / total(h[l]) })}
	positive, negative := p.gradient(z)
	for i, row := range z.W {
		for l, amount := range row {
			if amount > 0 && !(math.Abs(negative[i][l]-positive[i][l]) <= 1e-4*positive[i][l]) {
				t.Errorf("row %d has %v of component %d, with a numerator of %v against %v", i, amount, l, negative[i][l], positive[i][l])
			}
		}
	}
	if !reflect.DeepEqual(run(s.with(oneThread)), found) || !reflect.DeepEqual(run(s.with(otherStorage)), found) {
		t.Error("one thread, or the other storage, gives another answer")
	}
	return true
}

func total(values []float64) (sum float64) {
	for _, v := range values {
		sum += v
	}
	return sum
}

func checkChooseRank[T mat.Float](t *testing.T, s *scenario) bool {
	s.MaxIter = 3
	run := func(s *scenario) (*klnmf.RankChoice, bool) {
		return call(t, s, func(x mat.Matrix[T], o options) (*klnmf.RankChoice, error) {
			return klnmf.ChooseRank(t.Context(), x, []int{1, 3}, o)
		})
	}
	choice, ok := run(s)
	if !ok {
		return false
	}
	other, _ := run(s.with(otherStorage))
	for k, score := range choice.Curve {
		if !(min(score.HeldOut, score.Training) >= 0) || math.IsInf(score.HeldOut+score.Training, 0) {
			t.Errorf("a score of %+v", score)
		}
		total := statementOf[float64](s.x, options{}, nil).total()
		agree[T](t, "held out, in the other storage", other.Curve[k].HeldOut, score.HeldOut, total)
		agree[T](t, "training, in the other storage", other.Curve[k].Training, score.Training, total)
	}
	if choice.Rank != 1 && (choice.Rank != 3 || choice.Curve[1].HeldOut >= choice.Curve[0].HeldOut) {
		t.Errorf("it chose %+v", choice)
	}
	if alone, _ := run(s.with(oneThread)); !reflect.DeepEqual(alone, choice) {
		t.Errorf("one thread gives %+v, against %+v", alone, choice)
	}
	return true
}

func checkConsensus[T mat.Float](t *testing.T, s *scenario) bool {
	s.MaxIter = 3
	counts := !slices.ContainsFunc(s.x.Data(), func(v float64) bool { return v > math.Floor(v) })
	run := func(s *scenario) (*klnmf.Consensus[T], bool) {
		return call(t, s, func(x mat.Matrix[T], o options) (*klnmf.Consensus[T], error) {
			return klnmf.FitConsensus(t.Context(), x, s.rank, klnmf.ConsensusOptions{Options: o, Runs: 3, Resample: s.resample && counts})
		})
	}
	c, ok := run(s)
	if !ok {
		return false
	}
	checkEntries(t, c.Lower, c.Upper)
	for _, h := range []*mat.Dense[T]{c.H, c.Lower, c.Upper} {
		checkFixed[T](t, reference.From[T](h), s.H0, s.FixH, false)
	}
	if c.Status != klnmf.Converged || !(slices.Min(c.Stability) >= -1 && slices.Max(c.Stability) <= 1) {
		t.Errorf("%v, with the stabilities %v", c.Status, c.Stability)
	}
	x, o := stated[T](s)
	o.H0, o.FixH = denseOf(reference.From[T](c.H)), []int{0, 1, 2}
	p := checkSound(t, x, o, c.Result)
	if alone, _ := run(s.with(oneThread)); !reflect.DeepEqual(alone, c) {
		t.Errorf("one thread gives %+v, against %+v", alone.Quality, c.Quality)
	}
	if _, concave := o.PenaltyW.(logSparsity); !concave { // which gives W several minima
		other, _ := run(s.with(otherStorage))
		agree[T](t, "the other storage", other.Objective, c.Objective, p.total())
	}
	return true
}

func checkLearner[T mat.Float](t *testing.T, s *scenario) bool {
	if s.size > 1e60 { // the most that a Learner takes
		return false
	}
	rows, cols := s.x.Dims()
	run := func(s *scenario) (*klnmf.Model[T], bool) {
		return call(t, s, func(x mat.Matrix[T], o options) (*klnmf.Model[T], error) {
			opts := klnmf.LearnerOptions{
				L1W: o.L1W, L2W: o.L2W, Shrink: o.Shrink, Missing: o.Missing, Seed: o.Seed, H0: o.H0, FixH: o.FixH, HalfLife: s.halfLife, Threads: o.Threads,
			}
			l, err := klnmf.NewLearner[T](cols, s.rank, opts)
			for first := 0; first < rows && err == nil; first += s.batch {
				batch, _ := stated[T](s.with(func(s *scenario) {
					s.x = mat.NewDense(min(s.batch, rows-first), cols, s.x.Data()[first*cols:min(rows, first+s.batch)*cols])
				}))
				before := bitsOf[T](batch)
				if err = l.Learn(t.Context(), batch); bitsOf[T](batch) != before {
					t.Error("a batch changed")
				}
				if model, failed := l.Model(nil); s.update && first == 0 && err == nil && failed == nil {
					opts.H0 = nil
					l, err = model.Learner(opts)
				}
			}
			if err != nil {
				return nil, err
			}
			return l.Model(nil)
		})
	}
	model, ok := run(s)
	if !ok {
		return false
	}
	checkEntries(t, model.W(), model.H())
	checkFixed[T](t, reference.From[T](model.H()), s.H0, s.FixH, false)
	if alone, _ := run(s.with(oneThread)); bitsOf[T](alone.H()) != bitsOf[T](model.H()) {
		t.Error("one thread gives another H")
	}
	if s.Missing == klnmf.MissingAbsent { // for which a Learner takes cheaper steps than for NaN
		return true
	}
	divergence := func(s *scenario, model *klnmf.Model[T]) float64 {
		x, _ := stated[T](s)
		return problemOf[float64](s.x, options{}).Divergence(pointOf(transform(t, model, x), model.H()))
	}
	other, _ := run(s.with(otherStorage))
	agree[T](t, "the other storage", divergence(s.with(otherStorage), other), divergence(s, model), statementOf[float64](s.x, options{}, nil).total())
	return true
}
