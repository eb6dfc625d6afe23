// Package footprint estimates the bytes that work holds at its peak, X included. Go cannot recover from
// running out of memory, so the library and the command refuse such work before they begin it.
package footprint

import (
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/jmme"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/machine"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/rowfit"
	"github.com/go-nmf/nmf/internal/svd"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// A Fit is what bears on the memory of one.
type Fit struct {
	Rank    int
	Threads int    // 0 for all
	Kernel  string // or "" for the fastest

	JMMe        bool // is the solver
	Search, SVD bool // the kind of start
	Spare       bool // it keeps one more point: a given start, the best of several, or one without exact zeros

	Gaps, NaN          bool // some entries are unobserved; those are marked in X
	HeldOut, Weighted  bool
	L2, Shrunk, Custom bool // its penalties
}

// OfFit estimates a fit of x, with the padding of its factors.
func OfFit[T mat.Float](x mat.Matrix[T], f Fit) float64 {
	rows, cols := x.Dims()
	f.Gaps = f.Gaps || f.HeldOut
	points := 5.0 // two iterates, the best, the numerators and the result
	matrices, stored := 1.0, int64(rows)*int64(cols)
	sparse, isSparse := x.(*mat.CSR[T])
	if isSparse {
		stored = int64(sparse.NNZ())
		matrices++
	} else if f.NaN || f.HeldOut {
		matrices += 2
	}
	if f.Weighted {
		matrices++
	}
	if f.Gaps || f.Shrunk {
		points += 2 // the denominators
	}
	if f.Custom {
		points += 7 // its operands, and what they become
	}
	if f.Spare || f.HeldOut {
		points += 2
	}
	packed := 0.0
	rescales := !f.L2 && !f.Shrunk && !f.Custom
	if (f.JMMe || f.Search) && rescales && !jmme.IsThin([2]int{rows, cols}, stored, f.Rank) {
		points += 2 // what the preconditioned step keeps
		if !isSparse && !f.Gaps {
			packed = 4 * pass.PackedEntries([2]int{rows, cols}) // in float32
		}
	}

	widest := 0
	if f.Search {
		widest = jmme.Widest(f.Rank, f.Rank)
	}
	set := kernel.Named[T](f.Kernel)
	if set == nil { // which the fit will refuse
		return 0
	}
	const sumsAndFlags = 24
	line := sumsAndFlags + points*entry.Size[T]()*float64(pass.KernelsFor(x, set, f.Rank, widest).Pad(max(f.Rank, widest)))
	if f.SVD {
		const bases = 4 // in float64: the operand, the product, and the vectors before and after they are made orthogonal
		line += bases * 8 * float64(set.Pad(svd.Width(rows, cols, f.Rank)))
	}
	return (float64(rows)+float64(cols))*line + matrices*entry.Bytes(x) + packed
}

// RunsAtOnce returns how many fits of a consensus to make side by side. Whole runs share the cores
// best, if their memory is no matter.
func RunsAtOnce[T mat.Float](x mat.Matrix[T], f Fit, runs int) int {
	const small = 256 << 20
	each := OfFit(x, f)
	if each >= small || f.Custom {
		return 1
	}
	return int(max(1, min(float64(min(team.Limit(f.Threads), runs)), machine.Memory()/4/each)))
}

// OfConsensus estimates so many fits of x or of its resamples, and their combining.
func OfConsensus[T mat.Float](x mat.Matrix[T], f Fit, runs int) float64 {
	_, cols := x.Dims()
	entriesOfH := float64(f.Rank) * float64(cols)
	fitting := float64(RunsAtOnce(x, f, runs)) * (OfFit(x, f) + entry.Bytes(x))
	return max(float64(runs)*entriesOfH*entry.Size[T]()+fitting, OfCombining(x, f, runs))
}

// OfCombining estimates the matching of so many H, which it counts, and the solving for W.
func OfCombining[T mat.Float](x mat.Matrix[T], f Fit, runs int) float64 {
	_, cols := x.Dims()
	entriesOfH := float64(f.Rank) * float64(cols)
	const results, centres = 3, 2 // the mean and its bounds; the old ones and the new
	matching := entry.Bytes(x) + 8*entriesOfH*float64(runs+centres)
	f.JMMe, f.Search, f.SVD, f.Spare = false, false, false, true
	return float64(runs+results)*entriesOfH*entry.Size[T]() + max(matching, OfFit(x, f))
}

// OfTransform estimates the solving for the rows of x, with H fixed.
func OfTransform[T mat.Float](x mat.Matrix[T], rank, threads int) float64 {
	rows, cols := x.Dims()
	longest := 0
	for i := range rows {
		_, values := entry.Row(x, i)
		longest = max(longest, len(values))
	}
	return entry.Bytes(x) + float64(rows)*float64(rank)*entry.Size[T]() + rowfit.Bytes(cols, rank, longest, team.Limit(threads))
}

// OfRowSolvers estimates the scratch of the threads that solve rows of up to so many entries.
func OfRowSolvers(entries, rank, threads int) float64 {
	return rowfit.Bytes(0, rank, entries, team.Limit(threads))
}

// OfLearnersStart estimates the fit of its first rows that a Learner starts from, given the size of them all.
func OfLearnersStart(rows, cols int, entries int64, rank int, gaps bool) float64 {
	const mostRows, mostEntries = 4096, 1 << 20
	const byEntry = 48 // bytes, in all the copies
	rows = min(rows, mostRows)
	x, _ := mat.NewCSR[float64](rows, cols, make([]int, rows+1), nil, nil)
	return byEntry*float64(min(entries, mostEntries)) + OfFit(x, Fit{Rank: rank, JMMe: true, Search: true, Gaps: gaps})
}

// OfAttribution estimates that of x to a catalogue of so many components.
func OfAttribution[T mat.Float](x mat.Matrix[T], components, threads int) float64 {
	const tables = 12 // of amounts and their bounds, as they are found and as they are returned
	const copies = 7  // of the catalogue
	rows, cols := x.Dims()
	return OfTransform(x, components, threads) + 8*float64(components)*(tables*float64(rows)+copies*float64(cols))
}
