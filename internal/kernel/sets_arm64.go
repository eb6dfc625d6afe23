//go:build !purego

package kernel

// Every arm64 processor that Go supports has NEON.
func vectorSets[T Float]() []*Set[T] {
	return []*Set[T]{ByPrecision[T, any](neonF32, neonF64).(func() *Set[T])()}
}
