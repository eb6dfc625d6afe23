package room

import (
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/footprint"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// The estimates are of what is still to be taken, so they leave out the data and the models that have been read.

// factors returns the bytes of W and H in float64.
func factors(rows, cols, rank int) float64 {
	return 8 * float64(rank) * (float64(rows) + float64(cols))
}

// ToLoad estimates the loading of a model that holds so many numbers.
func ToLoad(numbers int64) float64 {
	const copies = 3 // as they are read, joined and laid out
	return copies * 8 * float64(numbers)
}

// ToLineUp estimates a catalogue or a start, as it is made dense, turned, and matched to the data.
func ToLineUp(rows, cols int) float64 {
	const copies = 3
	return copies * factors(0, cols, rows)
}

// ToShow estimates the showing of a model: its numbering, its summary, its report and its files.
func ToShow(rows, cols, rank int, topics bool) float64 {
	copies := 1.0 // W and H as they are shown
	if topics {
		copies += 2 // the model in its new order, and its topic form
	}
	const byLine = 160 // bytes for its labels, its shares and its place in a chart
	return copies*factors(rows, cols, rank) + factors(rows, 0, rank) + byLine*(float64(rows)+float64(cols))
}

// ToProject estimates the fitting of spooled rows to a model of the given shape, and the showing of their weights.
func ToProject(data Spooled, rows, cols, rank int, topics bool) float64 {
	const copies = 2 // the model over the columns that the rows observe, and as the solver wants it
	return copies*factors(rows, cols, rank) + data.batches(cols, rank) + ToShow(rows, cols, rank, topics)
}

// Spooled is the size of the rows in a spool.
type Spooled struct {
	Rows    int
	Entries int64
}

// batches estimates the rows that are read from a spool at once, their weights, and the solvers of those.
func (s Spooled) batches(cols, rank int) float64 {
	const window, byEntry = 48 << 20, 32 // bytes, as they are stored and as they are decoded
	const mostRows, copies = 4096, 4
	read := min(window, byEntry*float64(s.Entries))
	usualRow := int(min(int64(cols), 1+4*s.Entries/int64(max(1, s.Rows))))
	return read + copies*factors(min(mostRows, s.Rows), 0, rank) + footprint.OfRowSolvers(usualRow, rank, 0)
}

// ToLearn estimates an online fit, or an update, whose model will hold so many rows of W.
func ToLearn(data Spooled, rows, cols, rank int, gaps, update, topics bool) float64 {
	others, memories := 5.0, 2.0 // the start, a step's scratch and the answer; the learner's means
	if update {
		others, memories = 8, 3
	}
	if gaps { // then they hold denominators beside the numerators
		memories *= 2
	}
	learning := (others + 2*memories) * factors(0, cols, rank) // since a batch can be undone
	if !update {
		learning = max(learning, (1+memories)*factors(0, cols, rank)+footprint.OfLearnersStart(data.Rows, cols, data.Entries, rank, gaps))
	}
	const models = 3 // as it was learnt, as the solver wants it, and with its W
	return data.batches(cols, rank) + max(learning, models*factors(rows, cols, rank)+ToShow(rows, cols, rank, topics))
}

// ToAttribute estimates the attribution of x, and its files.
func ToAttribute(x mat.Matrix[float64], components, threads int) float64 {
	return footprint.OfAttribution(x, components, threads) - entry.Bytes(x)
}

// A Plan is the fits that a subcommand is to make.
type Plan struct {
	Rank    int
	Options klnmf.Options

	Weights, Shrink, Volume bool // those that are to be chosen first, by fits of their own
	HeldOut                 bool // the fits hide entries, and are only scored
	Resample                bool // the one fit is of a resample
	Runs                    int  // the fits of a consensus
	Models                  int  // or how many it reads, in their place
	Topics                  bool
}

// ToFit estimates the fits of a plan, and the showing of their result.
func ToFit[T mat.Float](x mat.Matrix[T], p Plan) float64 {
	o := &p.Options
	plain := footprint.Fit{
		Rank: p.Rank, Threads: o.Threads, Kernel: o.Kernel, JMMe: true, Search: true,
		Gaps: o.Missing != klnmf.MissingNone, NaN: o.Missing == klnmf.MissingNaN,
	}
	fit := plain
	fit.JMMe, fit.SVD = o.Solver == klnmf.JMMe, o.Init == klnmf.InitNNDSVDa
	fit.Search = o.Init == klnmf.InitMerged || o.Init == klnmf.InitDefault && fit.JMMe
	fit.Spare = o.ExactZeros || o.Starts > 1 || o.W0 != nil || o.H0 != nil || p.Volume
	fit.Weighted, fit.L2 = p.Weights, o.L2W+o.L2H > 0
	fit.Shrunk, fit.Custom = o.Shrink > 0 || p.Shrink, o.PenaltyH != nil || p.Volume

	rows, cols := x.Dims()
	var peak float64
	switch {
	case p.Models > 0:
		peak = footprint.OfCombining(x, fit, p.Models) + ToLoad(int64(rows+cols)*int64(p.Rank))
	case p.Runs > 0:
		peak = footprint.OfConsensus(x, fit, p.Runs)
	default:
		peak = footprint.OfFit(x, fit)
	}
	if p.Weights {
		peak = max(peak, footprint.OfFit(x, plain))
	}
	if p.Shrink || p.HeldOut {
		fit.HeldOut = true
		peak = max(peak, footprint.OfFit(x, fit))
	}
	if !p.Resample {
		peak -= entry.Bytes(x)
	}
	if p.HeldOut {
		return peak
	}
	results := 2.0 // the fit's, and the model
	if p.Runs+p.Models > 0 {
		results += 4 // the bounds, as they are found and as they are shown
	}
	return max(peak, (results*factors(rows, cols, p.Rank)+ToShow(rows, cols, p.Rank, p.Topics))*entry.Size[T]()/8)
}
