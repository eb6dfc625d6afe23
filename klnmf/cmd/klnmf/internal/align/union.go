package align

import (
	"fmt"
	"slices"
)

// A Union gathers the columns of matrices that are to be stacked. They are matched by label
// where both sides have labels, and otherwise by position.
type Union struct {
	Width      int
	Labels     []string // in the order first met, or nil
	ByPosition bool     // some were matched so

	places map[string]int32 // −1 if the label is repeated; made when first needed
}

// Clone returns a copy that later calls leave alone.
func (u *Union) Clone() Union { return Union{u.Width, slices.Clip(u.Labels), u.ByPosition, nil} }

// Add takes the columns of another matrix, whose labels may be nil, and returns the place of
// each. If they are complete, and not just those that it uses, it must share some.
func (u *Union) Add(labels []string, width int, complete bool) ([]int32, error) {
	places := make([]int32, width)
	for j := range places {
		places[j] = int32(j)
	}
	switch {
	case u.Width == 0:
		u.Width, u.Labels = width, slices.Clip(labels)
		return places, nil
	case labels == nil || u.Labels == nil:
		if width != u.Width {
			return nil, fmt.Errorf("it has %d columns and the files before it have %d; matching by label needs labels on all", width, u.Width)
		}
		if u.ByPosition = true; u.Labels == nil {
			u.Labels = slices.Clip(labels)
		}
		return places, nil
	case slices.Equal(labels, u.Labels):
		return places, nil
	}
	if u.places == nil {
		u.places = make(map[string]int32, u.Width)
		for j, label := range u.Labels {
			if _, repeated := u.places[label]; repeated {
				j = -1
			}
			u.places[label] = int32(j)
		}
	}
	before, taken := u.Width, make([]bool, u.Width+width)
	for j, label := range labels {
		place, known := u.places[label]
		if !known {
			place = int32(u.Width)
			u.places[label], u.Labels, u.Width = place, append(u.Labels, label), u.Width+1
		}
		if place < 0 || taken[place] {
			return nil, fmt.Errorf("cannot match by label, as %q is repeated", label)
		}
		places[j], taken[place] = place, true
	}
	if complete && u.Width == before+width {
		return nil, fmt.Errorf("it shares no column with the files before it: it has %q where they have %q (see -transpose)", labels[0], u.Labels[0])
	}
	return places, nil
}

// Others returns the columns that are not among the given ones.
func (u *Union) Others(places []int32) (others []int32) {
	among := make([]bool, u.Width)
	for _, j := range places {
		among[j] = true
	}
	for j, is := range among {
		if !is {
			others = append(others, int32(j))
		}
	}
	return others
}
