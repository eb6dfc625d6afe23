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

// add takes a label that is new, and returns its number.
func (s *labelSet) add(label string) int {
	if s.indices == nil {
		s.indices = make(map[string]int)
	}
	s.indices[label] = len(s.labels)
	s.labels = append(s.labels, label)
	return len(s.labels) - 1
}

// sort returns the labels in order, and the place that each number has in it.
func (s *labelSet) sort() ([]string, []int32) {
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
	return sorted, renumbered
}
