package main

import "github.com/go-nmf/nmf/internal/kernel"

// A loop applies a body to arrays, a vector at a time.
type loop struct {
	*body
	index   gpr // of the current element
	arrays  map[string]gpr
	results []result
}

// A result is an accumulator, and the slot of the operands that it goes to.
type result struct {
	value *expr
	slot  int
}

const peakSlot = -1

func newLoop(f *file) *loop {
	return &loop{body: &body{file: f, byKey: map[any]*expr{}}, index: f.newGPR(), arrays: map[string]gpr{}}
}

func (l *loop) element(array string, index gpr) mem {
	if _, ok := l.arrays[array]; !ok {
		l.arrays[array] = l.word(array)
	}
	return mem{l.arrays[array], index, l.size, 0}
}

func (l *loop) readAt(array string, index gpr) *expr {
	src := l.element(array, index)
	return l.step(func(dst vreg, _ []vreg) { l.m.load(dst, src) })
}

func (l *loop) read(array string) *expr { return l.readAt(array, l.index) }

func (l *loop) write(array string, x *expr) {
	dst := l.element(array, l.index)
	l.step(func(_ vreg, a []vreg) { l.m.store(dst, a[0]) }, x)
}

func (l *loop) fold(slot int, update func(total *expr) *expr) {
	total := l.resident(l.m.zero)
	update(total).home = total
	l.results = append(l.results, result{total, slot})
}

func (l *loop) sum(slot int, x *expr) { l.fold(slot, x.plus) }
func (l *loop) peak(x *expr)          { l.fold(peakSlot, x.atLeast) }

func (l *loop) sumProduct(slot int, x, y *expr) {
	l.fold(slot, func(total *expr) *expr { return x.timesPlus(y, total) })
}

// line writes a kernel that takes a kernel.Line.
func (f *file) line(field string, describe func(*loop)) {
	f.function(field, 0, func() {
		l := newLoop(f)
		describe(l)
		s := l.schedule()
		run(s.setup)
		rows, strideX, strideY := f.word("Rows"), f.stride("StrideX"), f.stride("StrideY")

		f.label("row")
		f.m.set(l.index, 0)

		f.label("vector")
		run(s.round)
		f.advance(l.index, f.lanes())
		f.m.loopWhileBelow(l.index, f.field("Len"), "vector")
		f.advanceBy(l.arrays["X"], strideX)
		f.advanceBy(l.arrays["Y"], strideY)
		f.m.countDown(rows, "row")
		for _, r := range l.results {
			f.m.store(at(operands, f.field("sums").offset+r.slot*kernel.MaxLanes*f.size), s.regs[r.value])
		}
	})
}

// A sweep walks down a factor once for each vector of components, so that their
// sums stay in registers.
type sweep struct {
	*loop
	column, row, costIndex gpr
	free                   *expr
}

// perColumn reads an array that has an element for each component.
func (s *sweep) perColumn(array string) *expr {
	return s.resident(func(dst vreg) {
		s.m.loadWord(s.row, s.field(array))
		s.m.load(dst, mem{s.row, s.column, s.size, 0})
		s.annotate(array)
	})
}

func (s *sweep) cost(array string) *expr { return s.readAt(array, s.costIndex) }

func (s *sweep) mass() *expr {
	src := s.element("Mass", s.row)
	return s.step(func(dst vreg, _ []vreg) { s.m.broadcast(dst, src) })
}

// sweep writes a kernel that takes a kernel.Sweep.
func (f *file) sweep(field string, describe func(*sweep)) {
	f.function(field, 0, func() {
		s := &sweep{loop: newLoop(f), column: f.newGPR(), row: f.newGPR(), costIndex: f.newGPR()}
		describe(s)
		plan := s.schedule()
		f.m.set(s.column, 0)

		f.label("column")
		run(plan.setup)
		f.m.set(s.row, 0)
		f.m.address(s.index, at(s.column, 0))
		f.m.address(s.costIndex, at(s.column, 0))

		f.label("row")
		run(plan.round)
		f.m.addWord(s.index, f.field("Stride"))
		f.m.addWord(s.costIndex, f.field("CostStride"))
		f.advance(s.row, 1)
		f.m.loopWhileBelow(s.row, f.field("Rows"), "row")

		f.comment("Store the sums of these components.")
		for _, r := range s.results {
			s.storeResult(r.slot, plan.regs[r.value])
		}
		f.advance(s.column, f.lanes())
		f.m.loopWhileBelow(s.column, f.field("Stride"), "column")
	})
}

func (s *sweep) storeResult(slot int, total vreg) {
	array := "Sums"
	if slot == peakSlot {
		array, slot = "Peaks", 0
	}
	s.m.loadWord(s.row, s.field(array))
	s.m.address(s.index, at(s.column, 0))
	for range slot {
		s.m.addWord(s.index, s.field("Stride"))
	}
	s.m.store(mem{s.row, s.index, s.size, 0}, total)
}
