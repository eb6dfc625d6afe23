package main

import (
	"fmt"
	"slices"
)

// amd64 emits AVX-512 if the file's vectors are 64 bytes long, and else AVX2.
type amd64 struct{ *file }

func (amd64) r(r gpr) string {
	return [gprCount]string{"AX", "BX", "CX", "DX", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13", "R14"}[r]
}

func (a amd64) wide() bool { return a.vectorBytes == 64 }

func (a amd64) v(v vreg) string {
	if a.wide() {
		return fmt.Sprint("Z", v)
	}
	return fmt.Sprint("Y", v)
}

func (a amd64) mem(m mem) string {
	s := "(" + a.r(m.base) + ")"
	if m.index != operands {
		s += fmt.Sprintf("(%s*%d)", a.r(m.index), m.scale)
	}
	if m.offset != 0 {
		s = fmt.Sprint(m.offset, s)
	}
	return s
}

func immediate(n int) string { return fmt.Sprint("$", n) }

// The suffixes for packed floats, one float and packed integers.
func (a amd64) packed() string  { return pick(a.file, "PS", "PD") }
func (a amd64) single() string  { return pick(a.file, "SS", "SD") }
func (a amd64) integer() string { return pick(a.file, "D", "Q") }

func (a amd64) enter() { a.emit("MOVQ", "op+0(FP)", a.r(operands)) }
func (a amd64) leave() { a.emit("VZEROUPPER"); a.emit("RET") }

func (a amd64) loadWord(dst gpr, src mem)   { a.emit("MOVQ", a.mem(src), a.r(dst)) }
func (a amd64) loadUint16(dst gpr, src mem) { a.emit("MOVWQZX", a.mem(src), a.r(dst)) }
func (a amd64) loadBool(dst gpr, src mem)   { a.emit("MOVBQZX", a.mem(src), a.r(dst)) }
func (a amd64) set(dst gpr, value int)      { a.emit("MOVQ", immediate(value), a.r(dst)) }
func (a amd64) address(dst gpr, src mem)    { a.emit("LEAQ", a.mem(src), a.r(dst)) }
func (a amd64) addWord(dst gpr, src mem)    { a.emit("ADDQ", a.mem(src), a.r(dst)) }
func (a amd64) multiply(dst, by gpr)        { a.emit("IMULQ", a.r(by), a.r(dst)) }
func (a amd64) shiftLeft(dst gpr, bits int) { a.emit("SHLQ", immediate(bits), a.r(dst)) }
func (a amd64) jump(label string)           { a.emit("JMP", label) }

func (a amd64) jumpIfBelow(r gpr, limit int, label string) {
	a.emit("CMPQ", a.r(r), immediate(limit))
	a.emit("JLT", label)
}

func (a amd64) loopWhileBelow(r gpr, limit mem, label string) {
	a.emit("CMPQ", a.r(r), a.mem(limit))
	a.emit("JLT", label)
}

func (a amd64) countDown(r gpr, label string) {
	a.emit("DECQ", a.r(r))
	a.emit("JNE", label)
}

func (a amd64) load(dst vreg, src mem)  { a.emit("VMOVU"+a.packed(), a.mem(src), a.v(dst)) }
func (a amd64) store(dst mem, src vreg) { a.emit("VMOVU"+a.packed(), a.v(src), a.mem(dst)) }
func (a amd64) zero(dst vreg)           { a.emit("VXOR"+a.packed(), a.v(dst), a.v(dst), a.v(dst)) }
func (a amd64) sqrt(dst, x vreg)        { a.emit("VSQRT"+a.packed(), a.v(x), a.v(dst)) }

func (a amd64) prefetch(src mem) { a.emit("PREFETCHT1", a.mem(src)) }

func (a amd64) broadcast(dst vreg, src mem) {
	a.emit("VBROADCAST"+a.single(), a.mem(src), a.v(dst))
}

func (a amd64) constant(dst vreg, offset int) {
	a.emit("VBROADCAST"+a.single(), fmt.Sprintf("constants<>+%d(SB)", offset), a.v(dst))
}

func (a amd64) binary(o op, dst, x, y vreg) {
	name := "VPADD" + a.integer()
	if o != opAddBits {
		name = [...]string{"VADD", "VSUB", "VMUL", "VDIV", "VMAX", "VMIN", "VAND", "VOR"}[o] + a.packed()
	}
	if o == opMax || o == opMin { // which return their second operand if either is NaN
		x, y = y, x
	}
	a.emit(name, a.v(y), a.v(x), a.v(dst))
}

func (a amd64) shiftRight(dst, x vreg, bits int) {
	a.emit("VPSRL"+a.integer(), immediate(bits), a.v(x), a.v(dst))
}

func (a amd64) multiplyAdd(dst, x, y, z vreg) {
	switch dst {
	case z:
		a.accumulate(dst, x, y)
	case x:
		a.emit("VFMADD213"+a.packed(), a.v(z), a.v(y), a.v(dst))
	case y:
		a.multiplyAdd(dst, y, x, z)
	default:
		a.emit("VMOVA"+a.packed(), a.v(z), a.v(dst))
		a.accumulate(dst, x, y)
	}
}

func (a amd64) accumulate(sum, x, y vreg) {
	a.emit("VFMADD231"+a.packed(), a.v(y), a.v(x), a.v(sum))
}

func (a amd64) loadScalar(dst vreg, src mem)         { a.broadcast(dst, src) }
func (a amd64) accumulateScaled(sum, scalar, y vreg) { a.accumulate(sum, scalar, y) }

func (a amd64) addFrom(sum vreg, x mem) { a.emit("VADD"+a.packed(), a.mem(x), a.v(sum), a.v(sum)) }

func (a amd64) accumulateFrom(sum, x vreg, y mem) {
	a.emit("VFMADD231"+a.packed(), a.mem(y), a.v(x), a.v(sum))
}

func (a amd64) ifLess(dst, x, y, then, otherwise vreg) {
	const lessQuiet = "$0x11"
	if a.wide() {
		a.emit("VCMP"+a.packed(), lessQuiet, a.v(y), a.v(x), "K1")
		a.emit("VBLENDM"+a.packed(), a.v(then), a.v(otherwise), "K1", a.v(dst))
		return
	}
	a.emit("VCMP"+a.packed(), lessQuiet, a.v(y), a.v(x), a.v(a.scratch()))
	a.emit("VBLENDV"+a.packed(), a.v(a.scratch()), a.v(then), a.v(otherwise), a.v(dst))
}

func (a amd64) sumLanes(v vreg) {
	// Each step swaps the halves of ever smaller parts, and adds.
	swap := func(instruction, control string, sources int) {
		a.emit(instruction, slices.Concat([]string{control}, slices.Repeat([]string{a.v(v)}, sources), []string{a.v(a.scratch())})...)
		a.binary(opAdd, v, v, a.scratch())
	}
	if a.wide() {
		swap("VSHUFF64X2", "$0x4e", 2)
		swap("VSHUFF64X2", "$0xb1", 2)
	} else {
		swap("VPERM2F128", "$0x01", 2)
	}
	swap("VPERMILPS", "$0x4e", 1)
	if a.size == 4 {
		swap("VPERMILPS", "$0xb1", 1)
	}
}

func (a amd64) addFourSums(dst mem) {
	add := "VADD" + a.packed()
	// pair leaves in x the sums of neighbours in x and in y, alternating.
	pair := func(kind string, x, y vreg) {
		a.emit("VUNPCKH"+kind, a.v(y), a.v(x), a.v(4))
		a.emit("VUNPCKL"+kind, a.v(y), a.v(x), a.v(x))
		a.binary(opAdd, x, x, 4)
	}
	halve := func(v vreg) {
		if y := fmt.Sprint("Y", v); a.wide() {
			a.emit("VEXTRACTF64X4", "$1", a.v(v), "Y4")
			a.emit(add, "Y4", y, y)
		}
	}
	pair(a.packed(), 0, 1)
	pair(a.packed(), 2, 3)
	sums := "X0"
	if a.size == 4 {
		pair("PD", 0, 2)
		halve(0)
		a.emit("VEXTRACTF128", "$1", "Y0", "X4")
		a.emit(add, "X4", sums, sums)
	} else {
		halve(0)
		halve(2)
		sums = "Y0"
		a.emit("VPERM2F128", "$0x21", "Y2", sums, "Y4")
		a.emit("VBLENDPD", "$0xc", "Y2", sums, sums)
		a.emit(add, "Y4", sums, sums)
	}
	a.emit(add, a.mem(dst), sums, sums)
	a.emit("VMOVU"+a.packed(), sums, a.mem(dst))
}

func (a amd64) loadWide(dst vreg, src mem) { a.emit("VCVTPS2PD", a.mem(src), a.v(dst)) }

func (a amd64) storeNarrow(dst mem, src vreg) {
	name, half := "VCVTPD2PSY", fmt.Sprint("X", src)
	if a.wide() {
		name, half = "VCVTPD2PS", fmt.Sprint("Y", src)
	}
	a.emit(name, a.v(src), half)
	a.emit("VMOVUPS", half, a.mem(dst))
}
