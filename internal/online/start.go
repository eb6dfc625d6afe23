package online

import (
	"math"
	"math/rand/v2"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// A Start is where learning begins.
type Start struct {
	Seed   uint64
	Ht     *mat.Dense[float64] // the first components, or nil
	Fixed  []bool              // by component
	Counts []float64           // by component: its counts in an average row, or nil
	// Rows is how many rows a start stands for that is not inherited, and Taught how many were seen.
	Rows, Taught float64

	// Observed is the share of the rows that observe each column, or nil if that is unknown.
	Observed []float64
	// Shrink is the shrinkage that the inherited components have had.
	Shrink float64
}

// least is the part of a weight that a start always keeps, so that no mean is zero.
const least = 1e-6

// New returns a State that has seen nothing.
func New(settings Settings, start Start) *State {
	s := blank(settings, start.Fixed)
	if s.Cols == 0 { // it only holds the place of one that has columns
		return s
	}
	const stream = 0x6f6e6c696e65 // "online", so that the draws differ from those of a fit
	rng := rand.New(rand.NewPCG(start.Seed, stream))
	h, given := make([]float64, s.Cols), 0
	if start.Ht != nil {
		_, given = start.Ht.Dims()
	}
	evenShare := kernel.Sum(start.Counts) / float64(s.Rank)
	for l := range s.Rank {
		for j := range h {
			h[j] = 0
			if l < given {
				h[j] = start.Ht.At(j, l)
			}
		}
		s.unit[l] = kernel.Sum(h)
		if s.unit[l] == 0 && !s.fixed[l] {
			for j := range h {
				h[j] = 1 + noise*rng.ExpFloat64()
			}
		}
		weight, total := 1.0, max(kernel.Sum(h), math.SmallestNonzeroFloat64)
		if s.unit[l] == 0 {
			s.unit[l] = 1
		}
		if evenShare > 0 {
			weight = max(least*evenShare, start.Counts[l])
		}
		copy(s.given[l], h)
		for j := range h {
			h[j] /= total
		}
		for _, m := range s.memories() {
			m.begin(l, h, weight)
		}
	}
	s.seen, s.taught = start.Rows, start.Taught
	for _, m := range s.memories() {
		if s.Masked && start.Observed != nil {
			m.observe(func(j int) float64 { return start.Observed[j] })
		}
	}
	if s.Inherited == 0 {
		s.rescale(1, s.lasting.cells, 1)
		return s
	}
	if s.Masked && start.Observed == nil {
		s.inherited.positive = unknownCoverage
	}
	s.unshrink(start.Shrink)
	return s
}

// unshrink takes a prior's counts out of the inherited ones, so that it does not act again with
// every update. It finds the counts from which [estimator.column] would make the same H.
func (s *State) unshrink(shrink float64) {
	if shrink == 0 {
		return
	}
	e := s.estimator(&s.lasting, 0)
	clear(s.inherited.totals)
	for j := range s.Cols {
		record, counts, denominators := s.inherited.record(j)
		rows := s.Inherited
		if s.Masked {
			rows *= record[observed]
		} else {
			denominators = s.inherited.denominators
		}
		// The mode depends on those counts, and they on it: a·mode² = b·mode + c.
		a, b, c := e.whole*(rows+typicalEntries), s.Inherited*kernel.Sum(counts)+typicalEntries*e.meanEntry, 0.0
		for l, denominator := range denominators {
			if denominator > 0 && !s.fixed[l] {
				b, c = b-shrink, c+shrink*counts[l]/denominator
			}
		}
		root := math.Abs(b) + math.Sqrt(b*b+4*a*c)
		mode := root / (2 * a)
		if b < 0 {
			mode = max(2*c/root, floor/float64(s.Cols))
		}
		pull := shrink / s.Inherited / mode
		for l, denominator := range denominators {
			if denominator > 0 && !s.fixed[l] {
				counts[l] = max(least*counts[l], counts[l]/denominator*(denominator+pull)-pull*mode)
			}
		}
		add(s.inherited.totals, counts)
	}
}

// rescale makes the start look like rows with the given sum, observed cells and positive entries.
func (s *State) rescale(total, cells, positive float64) {
	for _, m := range s.running() {
		m.rescale(total/kernel.Sum(m.totals), cells)
		m.positive = positive
	}
	copy(s.mass, s.lasting.totals)
	if s.Inherited > 0 && s.inherited.positive == unknownCoverage {
		s.inherited.observe(func(int) float64 { return cells / float64(s.Cols) })
		s.inherited.positive = positive
	}
}

// unknownCoverage marks an inherited memory whose rows are to be as full as the first new ones.
const unknownCoverage = 0
