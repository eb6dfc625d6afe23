package machine

import "unsafe"

// Large returns n zeros. If they are many, it asks for huge pages: those come several times
// sooner than small ones, above all in a virtual machine, and scattered reads miss the TLB less.
func Large[E any](n int) []E {
	s := make([]E, n)
	if size := uintptr(n) * unsafe.Sizeof(s[0]); size >= 1<<20 {
		adviseHuge(uintptr(unsafe.Pointer(&s[0])), size)
	}
	return s
}
