// Package room refuses work that the process could not hold, since Go cannot recover from running out
// of memory. Each subcommand estimates its whole peak here, once it knows its sizes and before it works.
package room

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/go-nmf/nmf/internal/machine"
	"github.com/go-nmf/nmf/internal/machine/heap"
)

// CollectEarly makes the garbage collector keep within the memory that the process can have.
func CollectEarly() {
	if limit := machine.Memory(); limit < float64(debug.SetMemoryLimit(-1)) {
		debug.SetMemoryLimit(int64(limit))
	}
}

// Check returns an error if the process cannot take so many more bytes for the named thing.
func Check(what string, bytes float64) error {
	// Garbage lies beside what is live until it is collected, and the gaps that it leaves may be too small to reuse.
	const slack = 1.25
	need := slack * bytes
	if need < heap.Available()/8 {
		return nil
	}
	runtime.GC() // so that what is live is known
	if have := heap.Available(); need > have {
		return fmt.Errorf("%s is too large: it needs about %.3g GiB of memory, and this process can have %.3g", what, need/(1<<30), have/(1<<30))
	}
	if percent := debug.SetGCPercent(tightPercent); percent >= 0 && percent < tightPercent {
		debug.SetGCPercent(percent) // the user's own is tighter still
	}
	return nil
}

// tightPercent is how far the heap may grow between collections, once the work takes much of the memory.
const tightPercent = 10

// Free collects what one stage of large work has left, so that the next can reuse its memory.
func Free(bytes float64) {
	if bytes > heap.Available()/8 {
		runtime.GC()
	}
}
