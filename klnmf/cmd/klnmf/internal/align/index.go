package align

import "fmt"

// An index finds the places of labels.
type index struct {
	exact map[string]int32 // or repeated
	other map[string]int32 // by their usual spelling, those that have another
}

// The places of labels that have none.
const unknown, repeated = -1, -2

func newIndex(labels []string) *index {
	x := &index{make(map[string]int32, len(labels)), map[string]int32{}}
	for j, label := range labels {
		x.add(label, int32(j))
	}
	return x
}

func (x *index) add(label string, place int32) {
	if _, known := x.exact[label]; known {
		place = repeated
	}
	x.exact[label] = place
	if usual := usualSpelling(label); usual != label {
		x.other[usual] = place
	}
}

// find returns the place of each label among so many, or unknown. A label goes where it is
// spelt the same, and else where it is spelt otherwise, if no label is spelt as that one is.
func (x *index) find(labels []string, width int) ([]int32, error) {
	places, takenBy := make([]int32, len(labels)), make([]*string, width)
	for j := range places {
		places[j] = unknown
	}
	for _, lookUp := range []func(string) (int32, bool){x.asSpelt, x.respelt} {
		for j, label := range labels {
			if places[j] != unknown {
				continue
			}
			switch place, known := lookUp(label); {
			case !known:
			case place == repeated || takenBy[place] != nil && *takenBy[place] == label:
				return nil, repeatError(label)
			case takenBy[place] == nil:
				places[j], takenBy[place] = place, &labels[j]
			}
		}
	}
	return places, nil
}

func (x *index) asSpelt(label string) (int32, bool) {
	place, known := x.exact[label]
	return place, known
}

func (x *index) respelt(label string) (int32, bool) {
	usual := usualSpelling(label)
	if place, known := x.exact[usual]; known {
		return place, true
	}
	place, known := x.other[usual]
	return place, known
}

func repeatError(label string) error {
	return fmt.Errorf("cannot match by label, as %q is repeated", label)
}
