// Package cpu reports which vector instructions the processor and the
// operating system support.
package cpu

// Features lists the usable instruction sets.
type Features struct {
	AVX2   bool // with FMA
	AVX512 bool // F, DQ, CD, BW and VL
}

// decode interprets CPUID leaf 1's ECX, leaf 7's EBX and the XCR0 register.
func decode(leaf1, leaf7, xcr0 uint32, goos string) Features {
	const (
		fma, avx           = 1 << 12, 1 << 28
		avx2               = 1 << 5
		f, dq, cd, bw, vl  = 1 << 16, 1 << 17, 1 << 28, 1 << 30, 1 << 31
		savesYMM, savesZMM = 0x06, 0xe6
	)
	has := func(bits, want uint32) bool { return bits&want == want }
	hasAVX2 := has(leaf1, fma|osxsave|avx) && has(leaf7, avx2) && has(xcr0, savesYMM)
	// Some Darwin kernels lose the mask registers when they deliver a signal.
	hasAVX512 := hasAVX2 && has(leaf7, f|dq|cd|bw|vl) && has(xcr0, savesZMM) && goos != "darwin"
	return Features{AVX2: hasAVX2, AVX512: hasAVX512}
}

// osxsave is the bit of leaf 1's ECX that says XCR0 may be read.
const osxsave = 1 << 27
