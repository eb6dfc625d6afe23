package main

import (
	"github.com/go-nmf/nmf/internal/kernel"
)

// batches writes the sparse kernels.
func (f *file) batches() {
	for _, k := range []struct {
		field string
		body  func(walker)
	}{
		{"dots", walker.dots},
		{"gather", func(w walker) { w.accumulate(true, false) }},
		{"scatter", func(w walker) { w.accumulate(false, true) }},
		{"exchange", func(w walker) { w.accumulate(true, true) }},
	} {
		for width := 1; width <= f.widestBatch; width++ {
			f.function(k.field, width, func() { k.body(newWalker(f, width)) })
		}
	}
}

type walker struct {
	*file
	width                       int
	own, other, values, rowSize gpr
	k, row, col                 gpr // the entry, and the offsets of its rows in bytes
}

func newWalker(f *file, width int) walker {
	w := walker{file: f, width: width}
	w.own, w.other, w.values, w.rowSize = f.word("Own"), f.word("Other"), f.word("Values"), f.stride("Stride")
	w.k, w.row, w.col = f.newGPR(), f.newGPR(), f.newGPR()
	f.m.set(w.k, 0)
	return w
}

// factor returns a register that points to the strip in a factor's first row.
func (w walker) factor(name string) gpr {
	r := w.word(name)
	w.m.loadWord(w.col, w.field("offset"))
	w.m.address(r, mem{r, w.col, w.size, 0})
	return r
}

func (w walker) vector(factor, row gpr, j int) mem { return mem{factor, row, 1, j * w.vectorBytes} }

// locate sets offset to that of the row which the list gives for entry k+e.
func (w walker) locate(offset, list gpr, e int) {
	w.m.loadUint16(offset, mem{list, w.k, 2, 2 * e})
	w.m.multiply(offset, w.rowSize)
}

func (w walker) loopWhileEntriesLast(label string) {
	w.m.loopWhileBelow(w.k, at(operands, w.field("Own").offset+8), label)
}

// dots has one loop for entries in runs, which reads a row of Near once for several
// of them, and one for the rest.
func (w walker) dots() {
	row := func(j int) vreg { return vreg(kernel.DotsAtOnce + j) }
	near, far := w.factor("Near"), w.factor("Far")
	loop := func(label string, sharing int) {
		w.label(label)
		for e := range kernel.DotsAtOnce {
			if e%sharing == 0 {
				w.locate(w.row, w.own, e)
				for j := range w.width {
					w.m.load(row(j), w.vector(near, w.row, j))
				}
			}
			w.locate(w.col, w.other, e)
			w.m.zero(vreg(e))
			for j := range w.width {
				w.m.accumulateFrom(vreg(e), row(j), w.vector(far, w.col, j))
			}
		}
		w.m.addFourSums(mem{w.values, w.k, w.size, 0})
		w.advance(w.k, kernel.DotsAtOnce)
		w.loopWhileEntriesLast(label)
	}
	w.m.loadWord(w.row, w.field("RunLength"))
	w.m.jumpIfBelow(w.row, kernel.DotsAtOnce, "singles")
	loop("runs", kernel.DotsAtOnce)
	w.m.leave()
	loop("singles", 1)
}

func (w walker) accumulate(gather, scatter bool) {
	const value, temp = 0, 1
	sum, row := func(j int) vreg { return vreg(2 + j) }, func(j int) vreg { return vreg(2 + w.width + j) }
	eachVector := func(wanted bool, do func(j int)) {
		for j := 0; j < w.width && wanted; j++ {
			do(j)
		}
	}
	var near, far, nearSum, farSum gpr
	if gather {
		far, nearSum = w.factor("Far"), w.factor("NearSum")
	}
	if scatter {
		near, farSum = w.factor("Near"), w.factor("FarSum")
	}
	left := w.newGPR()
	w.label("run")
	w.locate(w.row, w.own, 0)
	w.m.loadWord(left, w.field("RunLength"))
	eachVector(gather, func(j int) { w.m.load(sum(j), w.vector(nearSum, w.row, j)) })
	eachVector(scatter, func(j int) { w.m.load(row(j), w.vector(near, w.row, j)) })

	w.label("entry")
	w.locate(w.col, w.other, 0)
	w.m.broadcast(value, mem{w.values, w.k, w.size, 0})
	eachVector(gather, func(j int) { w.m.accumulateFrom(sum(j), value, w.vector(far, w.col, j)) })
	eachVector(scatter, func(j int) {
		w.m.load(temp, w.vector(farSum, w.col, j))
		w.m.accumulate(temp, value, row(j))
		w.m.store(w.vector(farSum, w.col, j), temp)
	})
	w.advance(w.k, 1)
	w.m.countDown(left, "entry")

	eachVector(gather, func(j int) { w.m.store(w.vector(nearSum, w.row, j), sum(j)) })
	w.loopWhileEntriesLast("run")
}

// conversions writes the kernels that take a kernel.Conversion.
func (f *file) conversions() {
	loop := func(field string, body func(single, double mem)) {
		f.function(field, 0, func() {
			single, double, k := f.word("Single"), f.word("Double"), f.newGPR()
			rows, stride := f.word("Rows"), f.stride("Stride")
			f.m.broadcast(1, f.field("Scale"))
			f.label("row")
			f.m.set(k, 0)
			f.label("vector")
			body(mem{single, k, 4, 0}, mem{double, k, 8, 0})
			f.advance(k, f.lanes())
			f.m.loopWhileBelow(k, f.field("Len"), "vector")
			f.m.address(single, mem{single, k, 4, 0})
			f.advanceBy(double, stride)
			f.m.countDown(rows, "row")
		})
	}
	loop("Narrow", func(single, double mem) {
		f.m.load(0, double)
		f.m.binary(opMul, 0, 0, 1)
		f.m.storeNarrow(single, 0)
	})
	loop("Widen", func(single, double mem) {
		f.m.loadWide(0, single)
		f.m.store(double, 0)
	})
}
