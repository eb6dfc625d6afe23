//go:build !purego && (amd64 || arm64)

package kernel

import "unsafe"

// The assembly kernels are reached through tables of their addresses and one jump. A Go
// declaration for each would add more to a host than most of them do.

// jump runs the kernel at code, with the address of its operands in the first register.
func jump(code uintptr, operands unsafe.Pointer)

// A table holds the addresses of kernels, in the order that the binders take them.
type table []uintptr

// bind sets the function of one pointer that field points to, from the next kernel if
// there is one. A generic version would be compiled for each kernel.
//
//go:noinline
func (t *table) bind(field unsafe.Pointer) {
	if len(*t) > 0 {
		code := (*t)[0]
		*(*func(unsafe.Pointer))(field), *t = func(p unsafe.Pointer) { jump(code, p) }, (*t)[1:]
	}
}

// widths are the most vectors across that the kernels of an instruction set take.
type widths struct{ tile, batch int }

func basicSet[T Float](name string, vectorBytes int, widest widths, code table) *Set[T] {
	s := &Set[T]{Name: name, Lanes: vectorBytes / ByPrecision[T](4, 8)}
	s.bindBasic(code, widest)
	return s
}

func completeSets[T Float]() []*Set[T] {
	sets := basicSets[T]()
	for _, s := range sets {
		s.bindRest(restOf[T](s.Name))
	}
	return sets
}
