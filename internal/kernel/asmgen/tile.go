package main

import (
	"fmt"

	"github.com/go-nmf/nmf/internal/kernel"
)

// tiles writes the kernels of Set.Multiply. Each keeps a tile of C in
// registers, as tall as they allow beside a row of B and an element of A.
func (f *file) tiles() {
	for i, tallest := range tileHeights(f.target) {
		f.function("tile", i+1, func() {
			t := tiler{file: f, width: i + 1}
			t.rows, t.a, t.c = f.word("Rows"), f.word("A"), f.word("C")
			t.rowStep, t.depthStep, t.strideB = f.stride("RowStepA"), f.stride("DepthStepA"), f.stride("StrideB")
			t.b, t.k = f.newGPR(), f.newGPR()
			for range (tallest + 2) / 3 {
				t.triples = append(t.triples, f.newGPR())
			}
			t.loop(tallest)
			for _, height := range []int{4, 2, 1} {
				// A height needs no code if two tiles of half of it are as fast.
				if height < tallest && height/2*t.width < busySums {
					t.loop(height)
				}
			}
		})
	}
}

// busySums is how many independent sums keep the multiply-add units busy.
const busySums = 8

// tileHeights returns the most rows in a tile, for each number of vectors across.
func tileHeights(t target) []int {
	return map[int][]int{16: {8, 6, 4}, 32: {12, 12, 8, 6, 5}}[t.vectorRegs]
}

type tiler struct {
	*file
	width                       int
	rows, a, b, c, k            gpr
	rowStep, depthStep, strideB gpr
	triples                     []gpr // each points to three rows of A
}

func (t tiler) sum(i, j int) vreg { return vreg(i*t.width + j) }

// loop computes tiles of the given height for as long as the rows last.
func (t tiler) loop(height int) {
	name := func(part string) string { return fmt.Sprintf("rows%d%s", height, part) }
	t.label(name(""))
	t.m.jumpIfBelow(t.rows, height, name("done"))
	t.multiply(height, name("depth"))

	t.comment("Write the tile to C, or add it.")
	t.m.loadBool(t.k, t.field("Accumulate"))
	t.m.loadWord(t.b, t.field("StrideC"))
	t.advance(t.rows, -height)
	t.m.jumpIfBelow(t.k, 1, name("write"))
	t.m.address(t.k, at(t.c, 0))
	t.eachVector(height, t.k, func(sum vreg, c mem) { t.m.addFrom(sum, c) })
	t.label(name("write"))
	t.eachVector(height, t.c, func(sum vreg, c mem) { t.m.store(c, sum) })
	t.m.jump(name(""))
	t.label(name("done"))
}

func (t tiler) multiply(height int, loop string) {
	triples := t.triples[:(height+2)/3]
	for i := range height {
		if i%3 == 0 {
			t.m.address(triples[i/3], at(t.a, 0))
		}
		t.advanceBy(t.a, t.rowStep)
		for j := range t.width {
			t.m.zero(t.sum(i, j))
		}
	}
	t.m.loadWord(t.b, t.field("B"))
	t.m.loadWord(t.k, t.field("Depth"))

	t.label(loop)
	for j := range t.width {
		t.m.load(t.sum(height, j), at(t.b, j*t.vectorBytes))
	}
	for i := range height {
		element := at(triples[i/3], 0)
		if i%3 > 0 {
			element.index, element.scale = t.rowStep, i%3
		}
		t.m.loadScalar(t.scratch(), element)
		for j := range t.width {
			t.m.accumulateScaled(t.sum(i, j), t.scratch(), t.sum(height, j))
		}
	}
	for _, triple := range triples {
		t.advanceBy(triple, t.depthStep)
	}
	t.advanceBy(t.b, t.strideB)
	t.m.countDown(t.k, loop)
}

// eachVector moves row down the tile of C, whose stride must be in t.b.
func (t tiler) eachVector(height int, row gpr, do func(sum vreg, c mem)) {
	for i := range height {
		for j := range t.width {
			do(t.sum(i, j), at(row, j*t.vectorBytes))
		}
		t.m.address(row, mem{row, t.b, t.size, 0})
	}
}

// spin writes the kernel of Set.Spin.
func (f *file) spin() {
	f.function("spin", 0, func() {
		rounds := f.newGPR()
		f.m.loadWord(rounds, at(operands, 0))
		const factor = kernel.SpinFMAs
		for v := range vreg(factor + 1) {
			f.m.zero(v)
		}
		f.label("round")
		for v := range vreg(factor) {
			f.m.accumulate(v, factor, factor)
		}
		f.m.countDown(rounds, "round")
	})
}
