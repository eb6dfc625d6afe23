// Package labels orders and copies lists of labels.
package labels

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// Sort returns the labels by value if all are integers, and otherwise by their bytes. It also
// returns the place that each has in that order.
func Sort(labels []string) (sorted []string, places []int32) {
	type entry struct {
		value int64
		label string
		index int
	}
	entries, numeric := make([]entry, len(labels)), true
	for k, label := range labels {
		value, err := strconv.ParseInt(label, 10, 64)
		entries[k], numeric = entry{value, label, k}, numeric && err == nil
	}
	slices.SortFunc(entries, func(a, b entry) int {
		if numeric && a.value != b.value {
			return cmp.Compare(a.value, b.value)
		}
		return cmp.Compare(a.label, b.label)
	})
	sorted, places = make([]string, len(entries)), make([]int32, len(entries))
	for k, e := range entries {
		sorted[k], places[e.index] = e.label, int32(k)
	}
	return sorted, places
}

// Copy returns the labels in memory of their own, or nil for nil. A label that was cut from a long
// text would otherwise keep all of that alive.
func Copy(labels []string) []string {
	copies := slices.Clone(labels)
	for k, label := range copies {
		copies[k] = strings.Clone(label)
	}
	return copies
}
