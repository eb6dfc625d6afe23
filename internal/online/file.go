package online

import (
	"slices"

	"github.com/go-nmf/nmf/internal/kernel"
)

// Newest is the version of the learner's format that Write follows. docs/model-file.md
// specifies them all.
const Newest = 3

// Size returns how many numbers a State with so many fixed components has in a file of
// the given version.
func (s Settings) Size(fixed int, version uint32) int64 {
	small := s.Rank + 2 + s.memoryCount()*(3+2*s.Rank)
	if version >= 2 {
		small += 3 + s.Rank
	}
	if version >= 3 {
		small += s.Rank
	}
	return int64(small) + int64(s.Cols)*int64(fixed+s.memoryCount()*s.recordSize())
}

// Write passes all the numbers of s to put, in the order of the file.
func (s *State) Write(put func(numbers ...float64)) {
	scaled := 0.0
	if s.scaled {
		scaled = 1
	}
	put(s.unit...)
	for _, h := range s.given {
		put(h...)
	}
	put(s.seen, scaled, s.taught, s.misfit, s.untried)
	put(s.mass...)
	put(s.rebirths...)
	for _, m := range s.memories() {
		put(m.clock, m.cells, m.positive)
		put(m.totals...)
		put(m.denominators...)
	}
	for _, m := range s.memories() {
		put(m.records...)
	}
}

// Read returns the State that those numbers make up, or nil if learning could not have led to
// them. There must be as many as Size says. It keeps both slices.
func Read(settings Settings, fixed []bool, version uint32, numbers []float64) *State {
	if slices.ContainsFunc(numbers, func(v float64) bool { return !(0 <= v && v < 1e150) }) {
		return nil
	}
	list := func(n int) (front []float64) {
		front, numbers = numbers[:n:n], numbers[n:]
		return front
	}
	number := func() float64 { return list(1)[0] }

	s := &State{Settings: settings, fixed: fixed, given: make([][]float64, len(fixed))}
	s.unit = list(s.Rank)
	for l := range fixed {
		if fixed[l] {
			s.given[l] = list(s.Cols)
		}
	}
	s.seen = number()
	s.scaled = number() != 0
	if version >= 2 {
		s.taught, s.misfit, s.untried = number(), number(), number()
		s.mass = list(s.Rank)
	}
	s.rebirths = make([]float64, s.Rank)
	if version >= 3 {
		s.rebirths = list(s.Rank)
	}
	for _, m := range s.memories() {
		m.Settings = &s.Settings
		m.clock, m.cells, m.positive = number(), number(), number()
		m.totals, m.denominators = list(s.Rank), list(s.Rank)
	}
	for _, m := range s.memories() {
		m.records = list(s.Cols * s.recordSize())
	}
	if version == 1 {
		s.taught, s.mass = s.seen, slices.Clone(s.lasting.totals)
	}
	if s.Cols > 0 && !s.sound() {
		return nil
	}
	return s
}

// sound reports whether s is fit for the arithmetic of a step: nothing that it divides by is
// zero, and no record is from the future.
func (s *State) sound() bool {
	for _, m := range s.memories() {
		if m.cells == 0 || kernel.Sum(m.totals) == 0 || m.positive == 0 && m != &s.inherited {
			return false
		}
		for j := range s.Cols {
			if record, _, _ := m.record(j); record[stamp] > m.clock {
				return false
			}
		}
	}
	return slices.Min(s.unit) > 0
}
