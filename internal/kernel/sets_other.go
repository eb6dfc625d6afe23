//go:build purego || !(amd64 || arm64)

package kernel

func vectorSets[T Float]() []*Set[T] { return nil }
