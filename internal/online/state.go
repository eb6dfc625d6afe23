// Package online learns H from rows of X that it sees once, by stepwise
// expectation-maximisation.
//
// Each step fits W for a few hundred rows with H fixed, shares out their entries among
// the components, and blends the shares into running means. H is the ratio of two of
// those: the counts H ⊙ WᵀR over the costs WᵀM.
//
// There are two sets of means. Steps work from the recent one, whose short memory lets H
// move quickly. The answer comes from the lasting one, which is far less noisy.
package online

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/go-nmf/nmf/internal/rowfit"
	"github.com/go-nmf/nmf/mat"
)

// Settings do not change while learning.
type Settings struct {
	Cols, Rank     int
	Masked, Absent bool // some entries are unobserved; those are all that are not stored
	L1, L2, Shrink float64
	HalfLife, Rows float64 // in rows, or 0
}

// A State is all that has been learnt. Within it each component of H sums to about 1.
type State struct {
	Settings
	numbers []float64 // backs the rest

	fixed    []bool
	nthFixed []int     // by component, how many before it are fixed
	unit     []float64 // the size of each component, as the caller knows it
	given    []float64 // the fixed components, as given
	scalars  []float64 // all that a step changes, apart from records
	seen     *float64  // rows
	scaled   *float64  // 1 once the start has been given the scale of X

	recent, lasting memory
	work            *workspace // made by the first step
}

// Size returns how many numbers a State holds.
func (s Settings) Size(fixed int) int64 {
	cols, rank := int64(s.Cols), int64(s.Rank)
	return rank + cols*int64(fixed) + 2 + 2*(3+2*rank) + 2*cols*int64(s.recordSize())
}

// Restore returns the State whose Numbers those are. It keeps both slices.
func Restore(settings Settings, fixed []bool, numbers []float64) *State {
	s, rest := &State{Settings: settings, numbers: numbers, fixed: fixed}, numbers
	take := func(n int) (part []float64) {
		part, rest = rest[:n:n], rest[n:]
		return part
	}
	for l := range fixed {
		s.nthFixed = append(s.nthFixed, count(fixed[:l]))
	}
	s.unit, s.given = take(s.Rank), take(s.Cols*count(fixed))
	s.scalars = rest[:len(rest)-2*s.Cols*s.recordSize()]
	s.seen, s.scaled = &take(1)[0], &take(1)[0]
	for _, m := range s.memories() {
		*m = memory{Settings: &s.Settings, clock: &take(1)[0], cells: &take(1)[0], positive: &take(1)[0], totals: take(s.Rank), costs: take(s.Rank)}
	}
	for _, m := range s.memories() {
		m.records = take(s.Cols * s.recordSize())
	}
	return s
}

func count(flags []bool) (n int) {
	for _, set := range flags {
		if set {
			n++
		}
	}
	return n
}

// Numbers returns the whole of s, in the order of docs/model-file.md.
func (s *State) Numbers() []float64 { return s.numbers }

// Sound reports whether learning could have led to s, as far as its arithmetic cares.
func (s *State) Sound() bool {
	sound := slices.Min(s.unit) > 0 && !slices.ContainsFunc(s.numbers, func(v float64) bool { return !(0 <= v && v < 1e150) })
	for _, m := range s.memories() {
		sound = sound && *m.cells > 0 && *m.positive > 0 && sum(m.totals) > 0
		for j := 0; j < s.Cols && sound; j++ {
			record, _, _ := m.record(j)
			sound = record[stamp] <= *m.clock
		}
	}
	return sound
}

func (s *State) memories() [2]*memory { return [2]*memory{&s.recent, &s.lasting} }

func (s *State) fixedComponent(l int) []float64 { return s.given[s.nthFixed[l]*s.Cols:][:s.Cols] }

// A Start is where learning begins.
type Start struct {
	Seed    uint64
	Ht      *mat.Dense[float64] // the first components, or nil
	Fixed   []bool              // by component
	Weights []float64           // the components' sums in W, or nil
	Rows    float64             // how many rows the start stands for
}

// New returns a State that has seen nothing.
func New(settings Settings, start Start) *State {
	s := Restore(settings, start.Fixed, make([]float64, int(settings.Size(count(start.Fixed)))))
	rng, h, given := rand.New(rand.NewPCG(start.Seed, 0x6f6e6c696e65)), make([]float64, s.Cols), 0
	if start.Ht != nil {
		_, given = start.Ht.Dims()
	}
	mass := 0.0
	for j := 0; j < s.Cols && start.Weights != nil; j++ {
		for l, v := range start.Ht.Row(j) {
			mass += start.Weights[l] * v
		}
	}
	for l := range s.Rank {
		for j := range h {
			h[j] = 0
			if l < given {
				h[j] = start.Ht.At(j, l)
			}
		}
		s.unit[l] = sum(h)
		if s.unit[l] == 0 && !s.fixed[l] {
			for j := range h {
				h[j] = 1 + noise*rng.ExpFloat64()
			}
		}
		weight, total := 1.0, max(sum(h), math.SmallestNonzeroFloat64)
		if s.unit[l] == 0 {
			s.unit[l] = 1
		}
		if mass > 0 {
			const least = 1e-3 // of an even share, so that an unused component can come back
			weight = max(least, float64(s.Rank)*start.Weights[l]*s.unit[l]/mass)
		}
		if s.fixed[l] {
			copy(s.fixedComponent(l), h)
		}
		for j := range h {
			h[j] /= total
		}
		for _, m := range s.memories() {
			m.begin(l, h, weight)
		}
	}
	*s.seen = start.Rows
	s.rescale(1, float64(s.Cols), 1)
	return s
}

// rescale makes the start look like rows with the given sum, observed cells and positive entries.
func (s *State) rescale(total, cells, positive float64) {
	for _, m := range s.memories() {
		m.rescale(total/sum(m.totals), cells)
		*m.positive = positive
	}
}

// Answer returns the transpose of H, the weights of an average row, and the prior on
// a row's weights if there is one.
func (s *State) Answer() (ht *mat.Dense[float64], weights []float64, prior *rowfit.Prior) {
	ht, prior = mat.NewDense[float64](s.Cols, s.Rank, nil), s.newPrior()
	e := s.estimator(&s.lasting, 0)
	for j := range s.Cols {
		typical := e.column(j, ht.Row(j))
		for l, unit := range s.unit {
			ht.Row(j)[l] *= unit
			if s.fixed[l] { // to the bit
				ht.Row(j)[l] = s.fixedComponent(l)[j]
			}
		}
		if prior != nil {
			prior.Columns[j] = typical
		}
	}
	e.place(prior)
	weights = slices.Clone(s.lasting.costs)
	for l, unit := range s.unit {
		weights[l] /= unit
	}
	return ht, weights, prior
}

func (s *State) newPrior() *rowfit.Prior {
	if s.Shrink == 0 {
		return nil
	}
	return &rowfit.Prior{Shrink: s.Shrink, Columns: make([]float64, s.Cols), Components: make([]float64, s.Rank)}
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
