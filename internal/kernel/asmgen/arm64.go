package main

import (
	"fmt"
	"math/bits"
)

// arm64 emits NEON. Go's assembler names little vector arithmetic, so most of
// it is encoded here and written as WORD.
type arm64 struct{ *file }

// temp is a register for addresses and limits, above those that kernels use.
const temp gpr = gprCount

func (arm64) r(r gpr) string    { return fmt.Sprint("R", r) }
func (arm64) f(v vreg) string   { return fmt.Sprint("F", v) }
func (arm64) raw(v vreg) string { return fmt.Sprintf("V%d.B16", v) }
func (a arm64) v(v vreg) string { return fmt.Sprintf("V%d.%s", v, pick(a.file, "S4", "D2")) }

// mem returns m as base and offset, adding an index into temp first.
func (a arm64) mem(m mem) string {
	if m.index != operands {
		a.address(temp, mem{m.base, m.index, m.scale, 0})
		m.base = temp
	}
	return fmt.Sprintf("%d(%s)", m.offset, a.r(m.base))
}

// encoded emits a vector instruction given its single-precision opcode.
func (a arm64) encoded(name string, opcode uint32, dst, x, y vreg) {
	opcode |= pick[uint32](a.file, 0, 1<<22) | uint32(y)<<16 | uint32(x)<<5 | uint32(dst)
	a.emit("WORD", fmt.Sprintf("$0x%08x // %s", opcode, name))
}

func (a arm64) arithmetic(name string, opcode uint32, dst, x, y vreg) {
	a.encoded(fmt.Sprintf("%s %s, %s, %s", name, a.v(y), a.v(x), a.v(dst)), opcode, dst, x, y)
}

func (a arm64) enter() { a.emit("MOVD", "op+0(FP)", a.r(operands)) }
func (a arm64) leave() { a.emit("RET") }

func (a arm64) loadWord(dst gpr, src mem)   { a.emit("MOVD", a.mem(src), a.r(dst)) }
func (a arm64) loadUint16(dst gpr, src mem) { a.emit("MOVHU", a.mem(src), a.r(dst)) }
func (a arm64) loadBool(dst gpr, src mem)   { a.emit("MOVBU", a.mem(src), a.r(dst)) }
func (a arm64) set(dst gpr, value int)      { a.emit("MOVD", immediate(value), a.r(dst)) }
func (a arm64) multiply(dst, by gpr)        { a.emit("MUL", a.r(by), a.r(dst)) }
func (a arm64) shiftLeft(dst gpr, bits int) { a.emit("LSL", immediate(bits), a.r(dst)) }
func (a arm64) jump(label string)           { a.emit("B", label) }

func (a arm64) address(dst gpr, src mem) {
	if src.index != operands {
		index := fmt.Sprintf("%s<<%d", a.r(src.index), bits.TrailingZeros(uint(src.scale)))
		a.emit("ADD", index, a.r(src.base), a.r(dst))
		src.base = dst
	}
	if src.offset != 0 || src.base != dst {
		a.emit("ADD", immediate(src.offset), a.r(src.base), a.r(dst))
	}
}

func (a arm64) addWord(dst gpr, src mem) {
	a.loadWord(temp, src)
	a.emit("ADD", a.r(temp), a.r(dst))
}

func (a arm64) jumpIfBelow(r gpr, limit int, label string) {
	a.emit("CMP", immediate(limit), a.r(r))
	a.emit("BLT", label)
}

func (a arm64) loopWhileBelow(r gpr, limit mem, label string) {
	a.loadWord(temp, limit)
	a.emit("CMP", a.r(temp), a.r(r))
	a.emit("BLT", label)
}

func (a arm64) countDown(r gpr, label string) {
	a.emit("SUBS", "$1", a.r(r))
	a.emit("BNE", label)
}

func (a arm64) load(dst vreg, src mem)    { a.emit("FMOVQ", a.mem(src), a.f(dst)) }
func (a arm64) store(dst mem, src vreg)   { a.emit("FMOVQ", a.f(src), a.mem(dst)) }
func (a arm64) zero(dst vreg)             { a.emit("VEOR", a.raw(dst), a.raw(dst), a.raw(dst)) }
func (a arm64) move(dst, src vreg)        { a.emit("VMOV", a.raw(src), a.raw(dst)) }
func (a arm64) accumulate(sum, x, y vreg) { a.emit("VFMLA", a.v(y), a.v(x), a.v(sum)) }

// prefetch does nothing, since its worth on these processors has not been measured.
func (arm64) prefetch(mem) {}

func (a arm64) broadcast(dst vreg, src mem) {
	if src != at(src.base, 0) {
		a.address(temp, src)
		src.base = temp
	}
	a.emit("VLD1R", "("+a.r(src.base)+")", "["+a.v(dst)+"]")
}

// loadScalar fills one lane. A broadcast would take a turn on a multiply-add unit.
func (a arm64) loadScalar(dst vreg, src mem) {
	name := pick(a.file, "FMOVS", "FMOVD")
	if src.index != operands && src.scale == 1 && src.offset == 0 {
		a.emit(name, fmt.Sprintf("(%s)(%s)", a.r(src.base), a.r(src.index)), a.f(dst))
		return
	}
	a.emit(name, a.mem(src), a.f(dst))
}

func (a arm64) accumulateScaled(sum, scalar, y vreg) {
	a.encoded(fmt.Sprintf("VFMLA V%d[0], %s, %s", scalar, a.v(y), a.v(sum)), 0x4f801000, sum, y, scalar)
}

func (a arm64) constant(dst vreg, offset int) {
	a.emit("MOVD", fmt.Sprintf("$constants<>+%d(SB)", offset), a.r(temp))
	a.broadcast(dst, at(temp, 0))
}

func (a arm64) binary(o op, dst, x, y vreg) {
	switch o {
	case opAdd:
		a.arithmetic("VFADD", 0x4e20d400, dst, x, y)
	case opSub:
		a.arithmetic("VFSUB", 0x4ea0d400, dst, x, y)
	case opMul:
		a.arithmetic("VFMUL", 0x6e20dc00, dst, x, y)
	case opDiv:
		a.arithmetic("VFDIV", 0x6e20fc00, dst, x, y)
	case opMax:
		a.arithmetic("VFMAX", 0x4e20f400, dst, x, y)
	case opMin:
		a.arithmetic("VFMIN", 0x4ea0f400, dst, x, y)
	case opAnd:
		a.emit("VAND", a.raw(y), a.raw(x), a.raw(dst))
	case opOr:
		a.emit("VORR", a.raw(y), a.raw(x), a.raw(dst))
	case opAddBits:
		a.emit("VADD", a.v(y), a.v(x), a.v(dst))
	}
}

func (a arm64) sqrt(dst, x vreg) {
	a.encoded("VFSQRT "+a.v(x)+", "+a.v(dst), 0x6ea1f800, dst, x, 0)
}

func (a arm64) shiftRight(dst, x vreg, bits int) {
	a.emit("VUSHR", immediate(bits), a.v(x), a.v(dst))
}

func (a arm64) multiplyAdd(dst, x, y, z vreg) {
	if dst == z {
		a.accumulate(dst, x, y)
		return
	}
	a.move(a.scratch(), z)
	a.accumulate(a.scratch(), x, y)
	a.move(dst, a.scratch())
}

func (a arm64) addFrom(sum vreg, x mem) {
	a.load(a.scratch(), x)
	a.binary(opAdd, sum, sum, a.scratch())
}

func (a arm64) accumulateFrom(sum, x vreg, y mem) {
	a.load(a.scratch(), y)
	a.accumulate(sum, x, a.scratch())
}

func (a arm64) ifLess(dst, x, y, then, otherwise vreg) {
	a.arithmetic("VFCMGT", 0x6ea0e400, a.scratch(), y, x)
	a.emit("VBSL", a.raw(otherwise), a.raw(then), a.raw(a.scratch()))
	a.move(dst, a.scratch())
}

func (a arm64) sumLanes(v vreg) {
	for lanes := a.lanes(); lanes > 1; lanes /= 2 {
		a.arithmetic("VFADDP", 0x6e20d400, v, v, v)
	}
}

func (a arm64) addFourSums(dst mem) {
	pair := func(x, y vreg) { a.arithmetic("VFADDP", 0x6e20d400, x, x, y) }
	pair(0, 1)
	pair(2, 3)
	sums := []vreg{0, 2}
	if a.size == 4 {
		pair(0, 2)
		sums = sums[:1]
	}
	for _, v := range sums {
		a.addFrom(v, dst)
		a.store(dst, v)
		dst.offset += a.vectorBytes
	}
}

func (a arm64) loadWide(dst vreg, src mem) {
	a.emit("FMOVD", a.mem(src), a.f(dst))
	a.encoded("VFCVTL "+a.v(dst), 0x0e217800, dst, dst, 0)
}

func (a arm64) storeNarrow(dst mem, src vreg) {
	a.encoded("VFCVTN "+a.v(src), 0x0e216800, src, src, 0)
	a.emit("FMOVD", a.f(src), a.mem(dst))
}
