package main

import (
	"fmt"

	"github.com/go-nmf/nmf/internal/machine/heap"
)

// How many arrays of the size of H some jobs hold at their peak, with the garbage between collections.
const (
	copiesOfTable  = 8 // a catalogue or a start
	copiesInUpdate = 20
)

// checkRoom refuses so many components over so many columns, if the process could not hold the
// given number of copies. Go cannot recover from running out of memory.
func checkRoom(components, cols int, copies float64) error {
	if need, have := 8*copies*float64(components)*float64(cols), heap.Available(); need > have {
		return fmt.Errorf("%d × %d is too large: it needs about %.3g GiB of memory, and this process can have %.3g",
			components, cols, need/(1<<30), have/(1<<30))
	}
	return nil
}
