// Package align lines up the rows or columns of two things by their labels, and components by their shapes.
package align

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// An Axis is the columns, or the rows, of a table or a model.
type Axis struct {
	Name    string   // of what has it, for messages
	Noun    string   // "row", or "" for columns
	Labels  []string // or nil
	Len     int
	Partial bool // it lists only the lines that it uses, as triplets do

	index *index // of Labels, made when first needed
}

// A Policy says which differences between two axes a match allows. The zero value allows none.
type Policy uint8

const (
	// DropUnknown leaves out the lines that the wanted axis lacks.
	DropUnknown Policy = 1 << iota
	// AddUnknown places them after its own.
	AddUnknown
	// AllowAbsent lets the wanted axis have lines that the other lacks.
	AllowAbsent
	// Broaden counts a type of mutation that the wanted axis lacks under a broader one that it has.
	Broaden
)

// ErrDisjoint says that two axes have no label in common. One of them may be the wrong way round.
var ErrDisjoint = errors.New("no label matches")

// Indexed makes a ready for matches from many goroutines, and returns it.
func (a *Axis) Indexed() *Axis {
	if a.index == nil {
		a.index = newIndex(a.Labels)
	}
	return a
}

// Match finds the place in a of each line of the other axis. It goes by label if both have labels,
// and otherwise by position. A label that is on both sides may be repeated only if the lists are equal.
// An axis that lists all its lines must share one with a.
//
// Its cost follows the other axis, if a is indexed and the policy allows absent lines.
func (a *Axis) Match(other Axis, policy Policy) (*Match, error) {
	m := &Match{Width: a.Len, want: *a, have: other}
	switch {
	case a.Len == 0 && policy&AddUnknown != 0:
		m.Places, m.Width, m.Unknown = identity(other.Len), other.Len, other.Labels
		return m, nil
	case a.Labels == nil || other.Labels == nil:
		if other.Len != a.Len {
			return nil, fmt.Errorf("%s has %s and %s has %d; matching by label needs labels on both", other.Name, a.count(other.Len), a.Name, a.Len)
		}
		m.Places, m.ByPosition = identity(a.Len), true
		return m, nil
	case slices.Equal(a.Labels, other.Labels):
		m.Places = identity(a.Len)
		return m, nil
	}
	m.moves = true
	if err := m.place(a.Indexed().index, policy); err != nil {
		return nil, err
	}
	return m, m.check(policy)
}

// place sets the places of a match by label.
func (m *Match) place(x *index, policy Policy) error {
	places, repeat := x.find(m.have.Labels)
	added := map[string]bool{}
	for j := 0; j < len(places) && repeat < 0; j++ {
		if places[j] != Unknown {
			continue
		}
		label := m.have.Labels[j]
		if policy&Broaden != 0 {
			if places[j] = x.findBroader(label); places[j] != Unknown {
				m.Broadened++
				continue
			}
		}
		m.Unknown = append(m.Unknown, label)
		if policy&AddUnknown != 0 {
			if added[label] {
				repeat = j
			}
			added[label], places[j] = true, int32(m.Width)
			m.Width++
		}
	}
	if repeat >= 0 {
		label, owner := m.have.Labels[repeat], m.want.Name
		if slices.Index(m.have.Labels, label) < repeat {
			owner = m.have.Name
		}
		return fmt.Errorf("cannot match by label, as %q is repeated in %s", label, owner)
	}
	m.Places = places
	return nil
}

// check returns an error about the first difference that the policy forbids.
func (m *Match) check(policy Policy) error {
	want, have := &m.want, &m.have
	if policy&AllowAbsent == 0 {
		if absent := m.Absent(); absent != nil {
			lack := fmt.Sprintf("%s lacks %s of %s, such as %q", have.Name, want.count(len(absent)), want.Name, absent[0])
			if m.Unknown != nil {
				lack += fmt.Sprintf(", and has others, such as %q", m.Unknown[0])
			}
			return errors.New(lack)
		}
	}
	if policy&(DropUnknown|AddUnknown) == 0 && m.Unknown != nil {
		return fmt.Errorf("%s lacks %s of %s, such as %q", want.Name, want.count(len(m.Unknown)), have.Name, m.Unknown[0])
	}
	if have.Partial {
		return nil
	}
	return m.Disjoint()
}

// Best returns the match that finds a place for the most lines, and the index of its pair. Each pair
// is a wanted axis and another. A match by position is the last resort. If the policy allows none,
// the error is that of the nearest miss.
func Best(pairs [][2]Axis, policy Policy) (best *Match, index int, err error) {
	nearest := -1.0
	for k, pair := range pairs {
		m, failed := pair[0].Match(pair[1], policy)
		switch {
		case m == nil && pair[0].Labels != nil && pair[1].Labels != nil:
			return nil, 0, failed // a repeated label, which no other pairing should hide
		case failed == nil && (best == nil || m.byLabel() > best.byLabel()):
			best, index = m, k
		case failed != nil && nearness(pair, m) > nearest:
			err, nearest = failed, nearness(pair, m)
		}
	}
	if best == nil {
		return nil, 0, err
	}
	return best, index, nil
}

// nearness ranks pairs that failed, whose match may be nil: by the labels that they share, and then
// by how alike their lengths are.
func nearness(pair [2]Axis, m *Match) float64 {
	a, b := float64(pair[0].Len), float64(pair[1].Len)
	near := min(a, b) / max(a, b)
	if m != nil {
		near += 2 * float64(m.byLabel())
	}
	return near
}

// Adopt extends a by what a match with it added. An axis without labels takes the other's.
func (a *Axis) Adopt(m *Match) {
	if a.Labels == nil || a.Len == 0 {
		a.Labels, a.Len, a.index = slices.Clip(m.have.Labels), m.Width, nil
		return
	}
	a.Append(m.Unknown...)
}

// Append adds lines with the given labels.
func (a *Axis) Append(labels ...string) {
	for _, label := range labels {
		if a.index != nil {
			a.index.add(label, int32(a.Len))
		}
		a.Labels = append(a.Labels, label)
		a.Len++
	}
}

// Clone returns a copy that later calls leave alone.
func (a *Axis) Clone() Axis {
	clone := *a
	clone.Labels, clone.index = slices.Clip(a.Labels), nil
	return clone
}

// count returns "1 column" or "2 columns".
func (a *Axis) count(n int) string {
	noun := cmp.Or(a.Noun, "column")
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
