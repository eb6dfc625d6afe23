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

	index *Index // of Labels, made when first needed
}

// Clone returns a copy that later calls leave alone.
func (u *Union) Clone() Union { return Union{u.Width, slices.Clip(u.Labels), u.ByPosition, nil} }

// Add takes the columns of another matrix, whose labels may be nil, and returns the place of
// each. If they are complete, and not just those that it uses, it must share some.
func (u *Union) Add(labels []string, width int, complete bool) ([]int32, error) {
	places := Identity(width)
	switch {
	case u.Width == 0:
		u.Width, u.Labels = width, slices.Clip(labels)
		return places, nil
	case labels == nil || u.Labels == nil:
		if width != u.Width {
			return nil, fmt.Errorf("it has %d columns and the files before it have %d; matching by label needs labels on all", width, u.Width)
		}
		u.ByPosition = true
		if u.Labels == nil {
			u.Labels = slices.Clip(labels)
		}
		return places, nil
	case slices.Equal(labels, u.Labels):
		return places, nil
	}
	if u.index == nil {
		u.index = NewIndex(u.Labels)
	}
	before := u.Width
	places, err := u.index.Find(labels)
	if err != nil {
		return nil, err
	}
	for j, label := range labels {
		if places[j] != Unknown {
			continue
		}
		if _, known := u.index.asSpelt(label); known {
			return nil, repeatError(label)
		}
		places[j], u.Labels, u.Width = int32(u.Width), append(u.Labels, label), u.Width+1
		u.index.Add(label, places[j])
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
