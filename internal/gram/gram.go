// Package gram finds the cosines between the columns of a tall matrix that is never stored.
package gram

import (
	"math"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/team"
)

// Cosines are those of a matrix whose rows a function gives. The order of their sums depends on the
// shape alone.
type Cosines struct {
	// Squares holds each column's squared length.
	Squares []float64

	rows, stride int
	fill         func(row int, values []float64)
	team         *team.Team
	set          *kernel.Set[float64]
	parts        [][]float64 // by task: its part of the Gram matrix; the first becomes the result
	workers      []*worker
	overLength   []float64
}

type worker struct {
	block   []float64 // some rows
	product kernel.Product[float64]
}

// New returns the Cosines of a rows×cols matrix, not yet measured. Fill writes one row, and is
// called by all of the team at once.
func New(t *team.Team, set *kernel.Set[float64], rows, cols int, fill func(row int, values []float64)) *Cosines {
	const longestBlock, mostParts = 128, 8
	c := &Cosines{rows: rows, stride: set.Pad(cols), fill: fill, team: t, set: set}
	c.Squares = make([]float64, cols)
	c.overLength = make([]float64, cols)
	for range team.Parts(min(mostParts, rows/max(longestBlock, 2*cols))) {
		c.parts = append(c.parts, kernel.Aligned[float64](cols*c.stride))
	}
	for range t.Size() {
		c.workers = append(c.workers, &worker{block: kernel.Aligned[float64](min(longestBlock, 4+rows/16) * c.stride)})
	}
	return c
}

// Row returns the cosines of one column with all.
func (c *Cosines) Row(l int) []float64 { return c.parts[0][l*c.stride:][:len(c.Squares)] }

// Measure finds the cosines and the squares. A column of zeros has a cosine of 0 with each other one.
func (c *Cosines) Measure() {
	const leastSquare = 1e-200 // keeps the products of two inverse lengths finite
	c.team.Run(len(c.parts), c)
	sums := c.parts[0]
	for _, part := range c.parts[1:] {
		for k, v := range part {
			sums[k] += v
		}
	}
	for l := range c.Squares {
		c.Squares[l] = c.Row(l)[l]
		c.overLength[l] = 1 / math.Sqrt(max(c.Squares[l], leastSquare))
	}
	for l := range c.Squares {
		row := c.Row(l)
		for k := range row {
			row[k] *= c.overLength[l] * c.overLength[k]
		}
		row[l] = 1
	}
}

// Do implements [team.Job].
func (c *Cosines) Do(task, worker int) {
	w, cols := c.workers[worker], len(c.Squares)
	blockRows := len(w.block) / c.stride
	first, end := team.Share(c.rows, len(c.parts), task)
	for top := first; top < end; top += blockRows {
		rows := min(blockRows, end-top)
		for i := range rows {
			c.fill(top+i, w.block[i*c.stride:][:cols])
		}
		w.product = kernel.Product[float64]{
			C: c.parts[task], StrideC: c.stride, Rows: cols, Accumulate: top > first,
			A: w.block, RowStepA: 1, DepthStepA: c.stride,
			B: w.block, StrideB: c.stride, Depth: rows,
		}
		c.set.Multiply(&w.product, c.stride)
	}
}
