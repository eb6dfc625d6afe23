//go:build !linux

package machine

import "math"

func readFile(string) string { return "" }
func systemMemory() float64  { return math.Inf(1) }
