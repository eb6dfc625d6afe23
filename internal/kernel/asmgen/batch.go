package main

// widestBatch is the most vectors of which two rows fit sixteen registers.
const widestBatch = 6

// batches writes the sparse kernels. Each holds a run's near row in registers
// while it visits the far rows of the run's entries.
func (f *file) batches() {
	for _, k := range []struct {
		field string
		body  func(walker)
	}{
		{"dots", walker.dots},
		{"gather", func(w walker) { w.accumulate(true, false) }},
		{"scatter", func(w walker) { w.accumulate(false, true) }},
		{"gatherScatter", func(w walker) { w.accumulate(true, true) }},
	} {
		for width := 1; width <= widestBatch; width++ {
			f.function(k.field, width, func() { k.body(newWalker(f, width)) })
		}
	}
}

type walker struct {
	*file
	width                       int
	runs, cols, values, rowSize gpr
	runsLeft, count, row, col   gpr // row and col become offsets in bytes
}

func newWalker(f *file, width int) walker {
	w := walker{file: f, width: width}
	w.runs, w.cols, w.values, w.rowSize = f.word("Runs"), f.word("Cols"), f.word("Values"), f.stride("Stride")
	w.runsLeft, w.count, w.row, w.col = f.newGPR(), f.newGPR(), f.newGPR(), f.newGPR()
	f.m.loadWord(w.runsLeft, at(operands, f.field("Runs").offset+8))
	return w
}

// The registers: the entry's value, a temporary, the near row and its sum.
const (
	entryValue vreg = iota
	entryTemp
)

func (w walker) near(j int) vreg { return vreg(2 + j) }
func (w walker) sum(j int) vreg  { return vreg(2 + w.width + j) }

// factor returns a register that points to the strip in a factor's first row.
func (w walker) factor(name string) gpr {
	r := w.word(name)
	w.m.loadWord(w.col, w.field("offset"))
	w.m.address(r, mem{r, w.col, w.size, 0})
	return r
}

func (w walker) vector(factor, row gpr, j int) mem { return mem{factor, row, 1, j * w.vectorBytes} }

// walk calls its arguments to write the code before, at and after each run's
// entries.
func (w walker) walk(before func(j int), entry func(), after func(j int)) {
	w.label("run")
	w.m.loadInt32(w.row, at(w.runs, 0))
	w.m.loadInt32(w.count, at(w.runs, 4))
	w.m.multiply(w.row, w.rowSize)
	for j := range w.width {
		before(j)
	}

	w.label("entry")
	w.m.loadInt32(w.col, at(w.cols, 0))
	w.m.multiply(w.col, w.rowSize)
	entry()
	w.advance(w.cols, 4)
	w.advance(w.values, w.size)
	w.m.countDown(w.count, "entry")

	w.comment("The run is done.")
	for j := range w.width {
		after(j)
	}
	w.advance(w.runs, 8)
	w.m.countDown(w.runsLeft, "run")
}

func (w walker) dots() {
	near, far := w.factor("Near"), w.factor("Far")
	w.walk(func(j int) {
		w.m.load(w.near(j), w.vector(near, w.row, j))
	}, func() {
		w.m.load(entryValue, w.vector(far, w.col, 0))
		w.m.binary(opMul, entryValue, entryValue, w.near(0))
		for j := 1; j < w.width; j++ {
			w.m.accumulateFrom(entryValue, w.near(j), w.vector(far, w.col, j))
		}
		w.m.addLanesTo(at(w.values, 0), entryValue)
	}, func(int) {})
}

func (w walker) accumulate(gather, scatter bool) {
	var near, far, nearSum, farSum gpr
	if gather {
		far, nearSum = w.factor("Far"), w.factor("NearSum")
	}
	if scatter {
		near, farSum = w.factor("Near"), w.factor("FarSum")
	}
	w.walk(func(j int) {
		if gather {
			w.m.load(w.sum(j), w.vector(nearSum, w.row, j))
		}
		if scatter {
			w.m.load(w.near(j), w.vector(near, w.row, j))
		}
	}, func() {
		w.m.broadcast(entryValue, at(w.values, 0))
		for j := range w.width {
			if gather {
				w.m.accumulateFrom(w.sum(j), entryValue, w.vector(far, w.col, j))
			}
			if scatter {
				w.m.load(entryTemp, w.vector(farSum, w.col, j))
				w.m.accumulate(entryTemp, entryValue, w.near(j))
				w.m.store(w.vector(farSum, w.col, j), entryTemp)
			}
		}
	}, func(j int) {
		if gather {
			w.m.store(w.vector(nearSum, w.row, j), w.sum(j))
		}
	})
}
