//go:build purego || !(amd64 || arm64)

package kernel

func basicSets[T Float]() []*Set[T]    { return nil }
func completeSets[T Float]() []*Set[T] { return nil }
