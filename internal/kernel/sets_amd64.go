//go:build !purego

package kernel

import (
	"unsafe"

	"github.com/go-nmf/nmf/internal/kernel/cpu"
)

func basicSets[T Float]() (sets []*Set[T]) {
	features := cpu.Detect()
	if features.AVX512 {
		sets = append(sets, basicSet[T]("avx512", 64, avx512Widths, ByPrecision[T](avx512F32Basic[:], avx512F64Basic[:])))
	}
	if features.AVX2 {
		sets = append(sets, basicSet[T]("avx2", 32, avx2Widths, ByPrecision[T](avx2F32Basic[:], avx2F64Basic[:])))
	}
	if len(sets) == 2 {
		sets[0].half = sets[1]
	}
	return sets
}

// restOf tests T by its size, which lets the compiler drop the other precision's kernels.
func restOf[T Float](name string) table {
	switch single := unsafe.Sizeof(T(0)) == 4; {
	case single && name == "avx512":
		return avx512F32Rest[:]
	case single:
		return avx2F32Rest[:]
	case name == "avx512":
		return avx512F64Rest[:]
	}
	return avx2F64Rest[:]
}
