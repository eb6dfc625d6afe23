// Package guarded gives tests memory that ends at a protected page, so that
// assembly which strays by one element faults.
package guarded

import (
	"testing"
	"unsafe"
)

// An Edge is the end of a slice that touches the protected page.
type Edge bool

// The two edges.
const (
	Front Edge = false
	Back  Edge = true
)

// Copy returns a guarded copy of values, which must hold no pointers. It lasts
// until the test ends.
func Copy[E any](t testing.TB, edge Edge, values []E) []E {
	if len(values) == 0 {
		return values
	}
	size := len(values) * int(unsafe.Sizeof(values[0]))
	memory := pages(t, size)
	if edge == Back {
		memory = memory[len(memory)-size:]
	}
	guarded := unsafe.Slice((*E)(unsafe.Pointer(&memory[0])), len(values))
	copy(guarded, values)
	return guarded
}
