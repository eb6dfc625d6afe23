//go:build !purego

package kernel

func basicSets[T Float]() []*Set[T] {
	return []*Set[T]{basicSet[T]("neon", 16, neonWidths, ByPrecision[T](neonF32Basic[:], neonF64Basic[:]))}
}

func restOf[T Float](string) table { return ByPrecision[T](neonF32Rest[:], neonF64Rest[:]) }
