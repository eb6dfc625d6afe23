//go:build !purego

package kernel

import "github.com/go-nmf/nmf/internal/kernel/cpu"

// Vectors says whether this build has any vector kernels.
const Vectors = true

func vectorSets[T Float]() (sets []*Set[T]) {
	features := cpu.Detect()
	if features.AVX512 {
		sets = append(sets, ByPrecision[T, any](avx512F32(), avx512F64()).(*Set[T]))
	}
	if features.AVX2 {
		sets = append(sets, ByPrecision[T, any](avx2F32(), avx2F64()).(*Set[T]))
	}
	if len(sets) == 2 {
		sets[0].half = sets[1]
	}
	return sets
}
