package matio

import (
	"cmp"
	"slices"
	"strconv"
)

// A labelSet numbers labels in the order they are met.
type labelSet struct {
	labels  []string
	indices map[string]int
}

func (s *labelSet) index(c cell) int {
	k, ok := s.indices[string(c.text)]
	if !ok {
		if s.indices == nil {
			s.indices = make(map[string]int)
		}
		k = len(s.labels)
		s.labels = append(s.labels, string(c.text))
		s.indices[s.labels[k]] = k
	}
	return k
}

// sort returns the labels in order, and renumbers indices to match.
func (s *labelSet) sort(indices []int32) []string {
	type entry struct {
		value int64
		label string
		index int
	}
	entries, numeric := make([]entry, len(s.labels)), true
	for k, label := range s.labels {
		value, err := strconv.ParseInt(label, 10, 64)
		entries[k], numeric = entry{value, label, k}, numeric && err == nil
	}
	slices.SortFunc(entries, func(a, b entry) int {
		if numeric && a.value != b.value {
			return cmp.Compare(a.value, b.value)
		}
		return cmp.Compare(a.label, b.label)
	})
	sorted, renumbered := make([]string, len(entries)), make([]int32, len(entries))
	for k, e := range entries {
		sorted[k], renumbered[e.index] = e.label, int32(k)
	}
	for k, old := range indices {
		indices[k] = renumbered[old]
	}
	return sorted
}
