package align

import "slices"

// An index finds the places of labels.
type index struct {
	exact map[string]int32 // or repeated
	other map[string]int32 // by their usual spelling, those that have another
}

// repeated is the place of a label that has several.
const repeated = -2

// newIndex returns one in which each label's place is its position in the list.
func newIndex(labels []string) *index {
	x := &index{make(map[string]int32, len(labels)), map[string]int32{}}
	for j, label := range labels {
		x.add(label, int32(j))
	}
	return x
}

// add gives one more label a place.
func (x *index) add(label string, place int32) {
	if _, known := x.exact[label]; known {
		place = repeated
	}
	x.exact[label] = place
	if usual := UsualSpelling(label); usual != label {
		x.other[usual] = place
	}
}

// find returns the place of each label, or Unknown. A label goes where it is spelt the same, and else
// where it is spelt otherwise, if no label is spelt as that one is.
//
// Repeat is the position of the first label that is found, and repeated on either side. It is −1 if none is.
func (x *index) find(labels []string) (places []int32, repeat int) {
	places = slices.Repeat([]int32{Unknown}, len(labels))
	takenBy := make(map[int32]*string, len(labels))
	for _, lookUp := range []func(string) (int32, bool){x.asSpelt, x.respelt} {
		for j, label := range labels {
			if places[j] != Unknown {
				continue
			}
			switch place, known := lookUp(label); {
			case !known:
			case place == repeated || takenBy[place] != nil && *takenBy[place] == label:
				return nil, j
			case takenBy[place] == nil:
				places[j], takenBy[place] = place, &labels[j]
			}
		}
	}
	return places, -1
}

// findBroader returns the place of the type of mutation that the label's is a case of, or Unknown.
func (x *index) findBroader(label string) int32 {
	for _, broader := range broaderTypes(label) {
		if place, known := x.respelt(broader); known && place != repeated {
			return place
		}
	}
	return Unknown
}

func (x *index) asSpelt(label string) (int32, bool) {
	place, known := x.exact[label]
	return place, known
}

func (x *index) respelt(label string) (int32, bool) {
	usual := UsualSpelling(label)
	if place, known := x.exact[usual]; known {
		return place, true
	}
	place, known := x.other[usual]
	return place, known
}
