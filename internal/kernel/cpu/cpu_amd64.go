//go:build !purego

package cpu

import (
	"runtime"
	"sync"
)

// Detect returns the features of this machine.
func Detect() Features { return detected() }

// A hypervisor traps CPUID, which then costs tens of microseconds.
var detected = sync.OnceValue(func() Features {
	if maxLeaf, _, _ := cpuid(0); maxLeaf < 7 {
		return Features{}
	}
	_, _, leaf1 := cpuid(1)
	if leaf1&osxsave == 0 {
		return Features{}
	}
	_, leaf7, _ := cpuid(7)
	return decode(leaf1, leaf7, xcr0(), runtime.GOOS)
})

func cpuid(leaf uint32) (eax, ebx, ecx uint32)

func xcr0() uint32
