//go:build !purego

package kernel

import "github.com/go-nmf/nmf/internal/kernel/cpu"

func vectorSets[T Float]() (sets []*Set[T]) {
	features := cpu.Detect()
	if features.AVX512 {
		sets = append(sets, ByPrecision[T, any](avx512F32, avx512F64).(func() *Set[T])())
	}
	if features.AVX2 {
		sets = append(sets, ByPrecision[T, any](avx2F32, avx2F64).(func() *Set[T])())
	}
	return sets
}
