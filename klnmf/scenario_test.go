package klnmf_test

import (
	"iter"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// A scenario is one way to call the library. Each call takes the settings that it has.
type scenario struct {
	options
	rng            *rand.Rand
	x              *dense // with NaN where it is unobserved
	rank           int
	size           float64 // of X's entries, for the options that have units
	single, sparse bool
	resample       bool
	update         bool // a Learner goes on from its model of the first batch
	halfLife       float64
	batch          int
}

// A dimension is a set of choices that exclude each other. Leaving it alone is a choice too.
type dimension map[string]func(s *scenario)

// dimensions are applied in order. A new option joins the contract by a line here.
var dimensions = []dimension{
	{"float32": func(s *scenario) { s.single = true }},
	{"sparse": func(s *scenario) { s.sparse = true }},
	{
		"empty lines":    func(s *scenario) { s.setLines(0) },
		"a line of gaps": func(s *scenario) { s.setLines(math.NaN()); s.Missing = klnmf.MissingNaN },
		"a faint line":   func(s *scenario) { s.setLines(1e-9) },
		"mostly zeros":   func(s *scenario) { s.x = dataset.Thin(s.rng, s.x, 0.25) },
		"rank 1":         func(s *scenario) { s.x = dataset.Product(dataset.Uniform(s.rng, 14, 1), dataset.Uniform(s.rng, 1, 11)) },
		"large":          func(s *scenario) { s.x = dataset.Counts(s.rng, 150, 130, 3, 4) }, // enough for threads and two precisions
	},
	{"huge": func(s *scenario) { s.scale(1e24, 1e150) }, "tiny": func(s *scenario) { s.scale(1e-20, 1e-50) }},
	{"nan": func(s *scenario) { s.hide(klnmf.MissingNaN) }, "absent": func(s *scenario) { s.hide(klnmf.MissingAbsent) }},
	merged(each(allSolvers[1:], klnmf.Solver.String, func(s *scenario, v klnmf.Solver) { s.Solver = v }), dimension{
		"proven":     func(s *scenario) { s.Solver, s.Step = klnmf.MMBPG, klnmf.StepProven },
		"split step": func(s *scenario) { s.Solver, s.StepW, s.StepH = klnmf.MMBPGe, 3, 10 },
	}),
	each(kernelNames()[1:], strings.Clone, func(s *scenario, v string) { s.Kernel = v }),
	{
		"l1":             func(s *scenario) { s.L1W, s.L1H = 0.2*s.root(), 0.1*s.root() },
		"killing l1":     func(s *scenario) { s.L1W, s.L1H = 30*s.root(), 30*s.root() },
		"l2":             func(s *scenario) { s.L2W, s.L2H = 0.3, 2 },
		"one-sided":      func(s *scenario) { s.L1W, s.L2W = 0.2*s.root(), 0.1 },
		"own killing l1": func(s *scenario) { s.PenaltyW, s.L1H = elastic{l1: 30 * s.root()}, 30*s.root() },
		"least volume":   func(s *scenario) { s.PenaltyH = klnmf.MinVolume{Weight: s.size} },
		"own penalties":  func(s *scenario) { s.PenaltyW, s.PenaltyH = logSparsity{s.size, 0.1 * s.root()}, smoothness{2} },
	},
	{
		"weights": func(s *scenario) { s.Weights = &klnmf.Weights{Rows: s.drawWeights(0), Cols: s.drawWeights(1)} },
		"dispersed": func(s *scenario) {
			s.Weights = &klnmf.Weights{Cols: s.drawWeights(1), Dispersion: 0.1 / max(1, s.size)}
		},
	},
	{"shrink": func(s *scenario) { s.Shrink = 0.45 * s.size }}, // were it a weighted count, rounding would decide a step of ccd
	{
		"given start":   func(s *scenario) { s.W0, s.H0 = s.drawW(3), s.drawH(3) },
		"dead in start": func(s *scenario) { s.H0 = emptied(s.drawH(3)) },
		"fixed H":       func(s *scenario) { s.H0, s.FixH = s.drawH(1), []int{0} },
		"fixed last H":  func(s *scenario) { s.H0, s.FixH = s.drawH(3), []int{2} },
		"fixed empty H": func(s *scenario) { s.H0, s.FixH = emptied(s.drawH(1)), []int{0} },
		"fixed all H":   func(s *scenario) { s.H0, s.FixH = plus(s.drawH(3), 0.1*s.root()), []int{0, 1, 2} },
		"fixed W":       func(s *scenario) { s.W0, s.FixW = s.drawW(2), []int{0, 1} },
	},
	each([]klnmf.Init{klnmf.InitScaled, klnmf.InitNNDSVDa, klnmf.InitMerged}, klnmf.Init.String, func(s *scenario, v klnmf.Init) { s.Init = v }),
	{"two starts": func(s *scenario) { s.Starts = 2 }},
	{"exact zeros": func(s *scenario) { s.ExactZeros = true }},
	{"stop by step": func(s *scenario) { s.Stop = klnmf.StopStep }, "few iterations": func(s *scenario) { s.MaxIter = 12 }},
	{"resample": func(s *scenario) { s.resample = true }},
	{"half-life": func(s *scenario) { s.halfLife = 20 }},
	{"row by row": func(s *scenario) { s.batch = 1 }},
	{"update": func(s *scenario) { s.update = true }},
}

func each[V any](values []V, name func(V) string, set func(*scenario, V)) dimension {
	d := dimension{}
	for _, v := range values {
		d[name(v)] = func(s *scenario) { set(s, v) }
	}
	return d
}

func merged(a, b dimension) dimension {
	maps.Copy(a, b)
	return a
}

func (s *scenario) root() float64 { return math.Sqrt(s.size) }

// setLines multiplies one row and one column.
func (s *scenario) setLines(by float64) {
	m, n := s.x.Dims()
	s.x = build(m, n, func(i, j int) float64 {
		if i == 2 || j == 5 {
			return by * s.x.At(i, j)
		}
		return s.x.At(i, j)
	})
}

func (s *scenario) scale(single, double float64) {
	if s.size = double; s.single {
		s.size = single
	}
	s.x = scaled(s.x, s.size)
}

func (s *scenario) hide(missing klnmf.Missing) {
	s.x, s.Missing = withGaps(s.rng.Uint64(), s.x, 0.2), missing
}

// draw returns a start with some zeros, which float32 holds exactly if the fit is in that.
func (s *scenario) draw(rows, cols int) *dense {
	return s.rounded(scaled(dataset.Thin(s.rng, dataset.Uniform(s.rng, rows, cols), 0.8), s.root()))
}

func (s *scenario) rounded(m *dense) *dense {
	if s.single {
		return dataset.As[float64](dataset.As[float32, float64](m)).(*dense)
	}
	return m
}

func (s *scenario) drawW(rank int) *dense { m, _ := s.x.Dims(); return s.draw(m, rank) }
func (s *scenario) drawH(rank int) *dense { _, n := s.x.Dims(); return s.draw(rank, n) }

// drawWeights returns powers of two for the rows or the columns, so that the least entry that a
// solver keeps can still be recognised.
func (s *scenario) drawWeights(side int) (weights []float64) {
	m, n := s.x.Dims()
	for range [2]int{m, n}[side] {
		weights = append(weights, math.Ldexp(1, 1-s.rng.IntN(5)))
	}
	return weights
}

func emptied(h *dense) *dense {
	clear(h.Row(0))
	return h
}

func plus(m *dense, c float64) *dense {
	rows, cols := m.Dims()
	return build(rows, cols, func(i, j int) float64 { return m.At(i, j) + c })
}

// stated returns X as the scenario stores it, and the options that go with that.
func stated[T mat.Float](s *scenario) (mat.Matrix[T], options) {
	switch o := s.options; {
	case s.sparse && o.Missing == klnmf.MissingAbsent:
		return dataset.As[T](observedOnly(s.x)), o
	case s.sparse:
		return dataset.As[T](dataset.Sparse(s.x)), o
	case o.Missing == klnmf.MissingAbsent: // which a dense matrix states by NaN
		o.Missing = klnmf.MissingNaN
		return dataset.As[T, float64](s.x), o
	default:
		return dataset.As[T, float64](s.x), o
	}
}

// with returns a copy of s with a change.
func (s *scenario) with(change func(*scenario)) *scenario {
	c := *s
	change(&c)
	return &c
}

func otherStorage(s *scenario) { s.sparse = !s.sparse }
func oneThread(s *scenario)    { s.Threads = 1 }

func newScenario(seed uint64, picks []string) *scenario {
	s := &scenario{options: options{Seed: seed, MaxIter: 150, Threads: 4}, rng: dataset.Rand(seed), rank: 3, size: 1, batch: 50}
	s.x = dataset.Counts(s.rng, 14, 11, 2, 4)
	for k, pick := range picks {
		if pick != "" {
			dimensions[k][pick](s)
		}
	}
	s.x = s.rounded(s.x)
	return s
}

// A check tries a scenario, and reports whether the call accepted its options.
type check func(*testing.T, *scenario) (accepted bool)

// A pair is a choice from each of two dimensions, of which a is the earlier.
type pair struct {
	a, b  int
	picks [2]string
}

// pairsOf yields the pairs within a choice from every dimension.
func pairsOf(picks []string) iter.Seq[pair] {
	return func(yield func(pair) bool) {
		for b := range picks {
			for a := range b {
				if !yield(pair{a, b, [2]string{picks[a], picks[b]}}) {
					return
				}
			}
		}
	}
}

// everyPair runs the checks until each pair of choices has been in a scenario that the call
// accepts, or has been refused with nothing else chosen. It returns the choices that are
// refused alone. It leaves out the dimensions that have one of the ignored choices.
//
// With -short it tries each choice alone, and only a sample of the pairs.
func everyPair(t *testing.T, single, double check, ignored []string) (refused []string) {
	rng, covered := dataset.Rand(*contractSeed), map[pair]bool{}
	try := func(picks []string) bool {
		s, run, accepted := newScenario(rng.Uint64N(1000), picks), double, true
		if s.single {
			run = single
		}
		name := strings.Join(slices.DeleteFunc(slices.Clone(picks), func(pick string) bool { return pick == "" }), ",")
		t.Run(name, func(t *testing.T) { accepted = run(t, s) })
		for p := range pairsOf(picks) {
			covered[p] = covered[p] || accepted
		}
		return accepted
	}

	choices := make([][]string, len(dimensions))
	var pairs []pair
	for b, d := range dimensions {
		if slices.ContainsFunc(ignored, func(name string) bool { return d[name] != nil }) {
			d = nil
		}
		for _, name := range slices.Concat([]string{""}, slices.Sorted(maps.Keys(d))) {
			alone := make([]string, len(dimensions))
			if alone[b] = name; name != "" && !try(alone) {
				refused = append(refused, name)
				continue
			}
			choices[b] = append(choices[b], name)
			for a := range b {
				for _, first := range choices[a] {
					pairs = append(pairs, pair{a, b, [2]string{first, name}})
				}
			}
		}
	}
	rng.Shuffle(len(pairs), func(a, b int) { pairs[a], pairs[b] = pairs[b], pairs[a] })
	if testing.Short() {
		pairs = pairs[:min(len(pairs), 30)]
	}
	for _, p := range pairs {
		if covered[p] {
			continue
		}
		picks := completion(rng, p, choices, covered)
		for others := rng.Perm(len(picks)); !try(picks) && len(others) > 0; others = others[min(len(others), 4):] {
			for _, k := range others[:min(len(others), 4)] {
				picks[k] = ""
			}
			picks[p.a], picks[p.b] = p.picks[0], p.picks[1]
		}
	}
	return refused
}

// completion returns, of some random ways to fill in the other dimensions, that with the most new pairs.
func completion(rng *rand.Rand, p pair, choices [][]string, covered map[pair]bool) (best []string) {
	most := -1
	for range 8 {
		picks, fresh := make([]string, len(choices)), 0
		for k, names := range choices {
			picks[k] = oneOf(rng, names...)
		}
		picks[p.a], picks[p.b] = p.picks[0], p.picks[1]
		for q := range pairsOf(picks) {
			if !covered[q] {
				fresh++
			}
		}
		if fresh > most {
			best, most = picks, fresh
		}
	}
	return best
}
