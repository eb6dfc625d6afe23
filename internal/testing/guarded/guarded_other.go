//go:build !linux

package guarded

import "testing"

// pages returns ordinary memory: the tests still check the values.
func pages(_ testing.TB, size int) []byte { return make([]byte, size/8*8+8) }
