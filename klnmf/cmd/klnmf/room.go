package main

import (
	"fmt"
	"runtime/debug"

	"github.com/go-nmf/nmf/internal/machine"
	"github.com/go-nmf/nmf/internal/machine/heap"
	"github.com/go-nmf/nmf/klnmf"
)

// collectEarly makes the garbage collector keep within the memory that the process can have, so
// that only what is live counts in the estimates here.
func collectEarly() {
	if limit := machine.Memory(); limit < float64(debug.SetMemoryLimit(-1)) {
		debug.SetMemoryLimit(int64(limit))
	}
}

// copiesOfTable is how many arrays of its size a catalogue or a start leads to.
const copiesOfTable = 5

// copiesInLearning is how many arrays of the size of H an online fit holds at its peak.
func copiesInLearning(missing klnmf.Missing, update bool) float64 {
	others, memories := 5.0, 2.0 // a step's scratch and the result as it is written; the learner's
	if update {
		others, memories = 8, 3
	}
	if missing != klnmf.MissingNone { // then they hold costs beside the counts
		memories *= 2
	}
	return others + 2*memories // since a batch can be undone
}

// checkRoom refuses so many components over so many columns, if the process could not hold the
// given number of copies. Go cannot recover from running out of memory.
func checkRoom(components, cols int, copies float64) error {
	if need, have := 8*copies*float64(components)*float64(cols), heap.Available(); need > have {
		return fmt.Errorf("%d × %d is too large: it needs about %.3g GiB of memory, and this process can have %.3g",
			components, cols, need/(1<<30), have/(1<<30))
	}
	return nil
}
