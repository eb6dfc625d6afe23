// Package heap says how much memory is left. It is apart from package machine, as its import
// would add 20 kB to every host.
package heap

import (
	"runtime/metrics"

	"github.com/go-nmf/nmf/internal/machine"
)

// Available returns how many more bytes the process can hold: [machine.Memory], or GOMEMLIMIT if
// that is less, without what was live at the last collection.
func Available() float64 {
	samples := []metrics.Sample{{Name: "/gc/gomemlimit:bytes"}, {Name: "/gc/heap/live:bytes"}}
	metrics.Read(samples)
	limit := min(machine.Memory(), float64(samples[0].Value.Uint64()))
	// A host may run above its soft limit, and must still be able to read a small file.
	return max(limit-float64(samples[1].Value.Uint64()), limit/16, 16<<20)
}
