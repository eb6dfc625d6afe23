package main

// stream writes the kernel that takes a kernel.Stream.
func (f *file) stream() {
	// The registers that hold a scalar in every lane, and then those for a row's vectors.
	const (
		one, minusOne, minusRate, alpha vreg = 0, 1, 2, 3
		sum, x, y, share                vreg = 12, 13, 14, 13
	)
	type side struct {
		index, counts, pace string
		row, later          gpr  // point to the counts of the entry's line, and of one to come
		minusP, keep, to    vreg // −p, 1 − p, and p·X/Σγ
	}
	f.function("Renew", 0, func() {
		m := f.m
		sides := []side{{"Rows", "A", "PaceA", f.newGPR(), f.newGPR(), 4, 5, 6}, {"Cols", "B", "PaceB", f.newGPR(), f.newGPR(), 7, 8, 9}}
		inverse, change, shares, rowSize := f.word("Inverse"), f.word("Change"), f.word("Shares"), f.stride("Stride")
		k, l, address := f.newGPR(), f.newGPR(), f.newGPR()
		vector := func(row gpr) mem { return mem{row, l, f.size, 0} }
		eachVector := func(label string, body func()) {
			m.set(l, 0)
			f.label(label)
			body()
			f.advance(l, f.lanes())
			m.loopWhileBelow(l, f.field("Stride"), label)
		}
		m.constant(one, f.constantOffset(f.floatBits(1)))
		m.constant(minusOne, f.constantOffset(f.floatBits(-1)))
		m.broadcast(minusRate, f.field("Rate"))
		m.binary(opMul, minusRate, minusRate, minusOne)
		m.broadcast(alpha, f.field("Smoothing"))
		m.set(k, 0)

		f.label("entry")
		m.loadWord(address, f.field("Values"))
		m.broadcast(x, mem{address, k, f.size, 0})
		m.binary(opMul, x, x, minusRate)
		for _, s := range sides {
			m.loadWord(address, f.field("Later"+s.index))
			m.loadUint16(s.later, mem{address, k, 2, 0})
			m.multiply(s.later, rowSize)
			m.addWord(s.later, f.field(s.counts))
			m.loadWord(address, f.field(s.index))
			m.loadUint16(s.row, mem{address, k, 2, 0})
			m.loadWord(address, f.field(s.pace))
			m.address(l, mem{s.row, s.row, 1, 0})
			m.broadcast(s.minusP, mem{address, l, f.size, 0})
			m.broadcast(s.to, mem{address, l, f.size, f.size})
			m.multiply(s.row, rowSize)
			m.addWord(s.row, f.field(s.counts))
			m.binary(opMul, s.minusP, s.minusP, x)
			m.binary(opMax, s.minusP, s.minusP, minusOne)
			m.binary(opAdd, s.keep, s.minusP, one)
			m.binary(opMul, s.to, s.to, s.minusP)
		}

		m.zero(sum)
		eachVector("share", func() {
			for n, term := range []vreg{share, y} {
				m.prefetch(vector(sides[n].later))
				m.load(term, vector(sides[n].row))
				m.multiplyAdd(term, term, sides[n].keep, alpha)
			}
			m.binary(opMul, share, share, y)
			m.load(y, vector(inverse))
			m.binary(opMul, share, share, y)
			m.store(vector(shares), share)
			m.binary(opAdd, sum, sum, share)
		})
		m.sumLanes(sum)
		m.binary(opDiv, sum, minusOne, sum)
		for _, s := range sides {
			m.binary(opMul, s.to, s.to, sum)
		}

		eachVector("move", func() {
			const counts, move vreg = 10, 11
			m.load(share, vector(shares))
			m.load(sum, vector(change))
			for _, s := range sides {
				m.load(counts, vector(s.row))
				m.binary(opMul, move, s.to, share)
				m.accumulate(move, s.minusP, counts)
				m.binary(opAdd, counts, counts, move)
				m.store(vector(s.row), counts)
				m.binary(opAdd, sum, sum, move)
			}
			m.store(vector(change), sum)
		})
		f.advance(k, 1)
		m.loopWhileBelow(k, at(operands, f.field("Rows").offset+8), "entry")
	})
}
