package matio

import (
	"slices"
	"strings"
)

// settleLabels gives the builder the column names, and labels for the next n rows.
func (t *tableReader[T]) settleLabels(n int) error {
	l := t.layout
	if t.opts.Transpose {
		n = t.rows
	}
	names, keys := slices.Clone(l.Names), make([][]string, len(t.keys))
	for k, all := range t.keys {
		keys[k], t.keys[k] = all[:n:n], slices.Clone(all[n:])
	}
	if err := t.decodeLabels(append(keys[:len(keys):len(keys)], names)...); err != nil {
		return err
	}
	if !t.decided {
		t.decideKeys(keys, names)
	}
	t.labels = [2][]string{}
	if t.joined > 0 {
		t.labels[0] = joinKeys(keys[:t.joined])
	}
	for j := 0; j < len(l.Values) && names != nil; j++ {
		t.labels[1] = append(t.labels[1], unguard(names[l.Values[j]]))
	}
	return nil
}

// decideKeys joins as few columns as tell apart all the rows that can be, and says so.
func (t *tableReader[T]) decideKeys(keys [][]string, names []string) {
	l := *t.layout
	l.Names, t.decided, t.joined = names, true, len(keys)
	if !l.Chosen && (len(keys) > 1 || len(keys) == 1 && l.Optional) {
		most := 0
		for n := 1; n <= len(keys) && most < len(keys[0]); n++ {
			if distinct := len(slices.Compact(slices.Sorted(slices.Values(joinKeys(keys[:n]))))); distinct > most {
				most, t.joined = distinct, n
			}
		}
		if l.Optional && most < len(keys[0]) {
			t.joined = 0
		}
	}
	list := func(positions []int) string {
		var described []string
		for _, position := range positions[:min(len(positions), 12)] {
			described = append(described, l.Describe(position))
		}
		if len(described) < len(positions) {
			described = append(described, "and more")
		}
		return strings.Join(described, ", ")
	}
	t.source.Labels = t.joined > 0
	if t.joined > 1 {
		t.notef("joined %s to label the rows", list(l.Keys[:t.joined]))
	}
	if aside := slices.Sorted(slices.Values(slices.Concat(l.Keys[t.joined:], l.Aside))); aside != nil {
		t.notef("set aside as not data: %s", list(aside))
	}
}

func joinKeys(keys [][]string) []string {
	if len(keys) == 1 {
		return keys[0]
	}
	labels := slices.Clone(keys[0])
	for _, more := range keys[1:] {
		for i, key := range more {
			labels[i] += "_" + key
		}
	}
	return labels
}
