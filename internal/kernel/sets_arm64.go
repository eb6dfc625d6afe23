//go:build !purego

package kernel

// Vectors says whether this build has any vector kernels.
const Vectors = true

func vectorSets[T Float]() []*Set[T] {
	return []*Set[T]{ByPrecision[T, any](neonF32(), neonF64()).(*Set[T])}
}
