package main

// A gpr is a general-purpose register, and a vreg is a vector register.
type (
	gpr  int
	vreg int
)

// Register 0 points to the kernel's operands, so as an index it means none.
const operands gpr = 0

// gprCount is how many registers amd64 can spare.
const gprCount = 13

// mem is the address base + index·scale + offset.
type mem struct {
	base, index   gpr
	scale, offset int
}

func at(base gpr, offset int) mem { return mem{base: base, offset: offset} }

// An op is a lane-wise operation on two vectors.
type op int

const (
	opAdd op = iota
	opSub
	opMul
	opDiv
	opMax // a NaN in the first operand passes through
	opMin // likewise
	opAnd
	opOr
	opAddBits // integer addition
)

// A machine emits instructions. Destinations come first, and may be the same
// registers as sources. A machine may overwrite the last vector register,
// except in load, store, broadcast, zero, accumulate and the two for scalars.
type machine interface {
	enter() // loads the address of the operands
	leave()

	loadWord(dst gpr, src mem)
	loadUint16(dst gpr, src mem)
	loadBool(dst gpr, src mem)
	set(dst gpr, value int)
	address(dst gpr, src mem)
	addWord(dst gpr, src mem)
	multiply(dst, by gpr)
	shiftLeft(dst gpr, bits int)

	jump(label string)
	jumpIfBelow(r gpr, limit int, label string)
	loopWhileBelow(r gpr, limit mem, label string)
	countDown(r gpr, label string) // decrements r, and jumps unless it is now 0

	load(dst vreg, src mem)
	store(dst mem, src vreg)
	prefetch(src mem) // a hint, so the address may be any
	broadcast(dst vreg, src mem)
	constant(dst vreg, offset int) // broadcasts from the file's table
	zero(dst vreg)
	binary(o op, dst, a, b vreg)
	addFrom(sum vreg, a mem)
	sqrt(dst, a vreg)
	shiftRight(dst, a vreg, bits int)
	multiplyAdd(dst, a, b, c vreg)          // a·b + c
	accumulate(sum, a, b vreg)              // sum += a·b
	accumulateFrom(sum, a vreg, b mem)      // sum += a·b
	loadScalar(dst vreg, src mem)           // in the form that the next takes
	accumulateScaled(sum, scalar, b vreg)   // sum += scalar·b
	ifLess(dst, a, b, then, otherwise vreg) // by lane
	sumLanes(v vreg)                        // puts the sum of the lanes in each
	// addFourSums adds the sum of the lanes of each of registers 0 to 3 to four
	// adjacent elements. It destroys registers 0 to 4.
	addFourSums(dst mem)

	// For float64 only. The memory holds a float32 for each lane.
	loadWide(dst vreg, src mem)
	storeNarrow(dst mem, src vreg) // destroys src
}
