package align

import "fmt"

// An Index finds the places of labels.
type Index struct {
	exact map[string]int32 // or repeated
	other map[string]int32 // by their usual spelling, those that have another
}

// Unknown is the place of a label that has none.
const Unknown = -1

// repeated is that of a label that has several.
const repeated = -2

// NewIndex returns one in which each label's place is its position in the list.
func NewIndex(labels []string) *Index {
	x := &Index{make(map[string]int32, len(labels)), map[string]int32{}}
	for j, label := range labels {
		x.Add(label, int32(j))
	}
	return x
}

// Add gives one more label a place.
func (x *Index) Add(label string, place int32) {
	if _, known := x.exact[label]; known {
		place = repeated
	}
	x.exact[label] = place
	if usual := usualSpelling(label); usual != label {
		x.other[usual] = place
	}
}

// Find returns the place of each label, or Unknown. A label goes where it is
// spelt the same, and else where it is spelt otherwise, if no label is spelt as that one is.
func (x *Index) Find(labels []string) ([]int32, error) {
	places, takenBy := make([]int32, len(labels)), make(map[int32]*string, len(labels))
	for j := range places {
		places[j] = Unknown
	}
	for _, lookUp := range []func(string) (int32, bool){x.asSpelt, x.respelt} {
		for j, label := range labels {
			if places[j] != Unknown {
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

// FindBroader returns the place of the type of mutation that the label's is a case of, or Unknown.
func (x *Index) FindBroader(label string) int32 {
	for _, broader := range broaderTypes(label) {
		if place, known := x.respelt(broader); known && place != repeated {
			return place
		}
	}
	return Unknown
}

func (x *Index) asSpelt(label string) (int32, bool) {
	place, known := x.exact[label]
	return place, known
}

func (x *Index) respelt(label string) (int32, bool) {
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
