//go:build purego || !(amd64 || arm64)

package kernel

// Vectors says whether this build has any vector kernels. Without them float32 gains
// little, so a float64 fit has no use for its code.
const Vectors = false

func vectorSets[T Float]() []*Set[T] { return nil }
