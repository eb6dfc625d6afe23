package problem

import (
	"context"
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// Coordinates lets a solver move a factor one entry at a time. With the other
// factor held, its rows are independent, and run in parallel.
type Coordinates[T mat.Float] struct {
	p      *Problem[T]
	lines  [2]*pass.Lines[T]
	update func(*Row[T])
	rows   []*Row[T] // by worker
	shared []T       // the other factor, a component to a row, if X is dense

	// The current call.
	side factor.Side
	z    Point[T]
	old  []T // that side's entries before it
}

// NewCoordinates returns a walk that calls update on each row.
func NewCoordinates[T mat.Float](p *Problem[T], update func(*Row[T])) *Coordinates[T] {
	return &Coordinates[T]{p: p, update: update}
}

// prepare waits for the first Update, as it may have to transpose X.
func (c *Coordinates[T]) prepare() {
	p := c.p
	c.lines = [2]*pass.Lines[T]{pass.NewLines[T](p.X, factor.W), pass.NewLines[T](p.X, factor.H)}
	longest := p.Kernels.Pad(max(c.lines[factor.W].Longest, c.lines[factor.H].Longest))
	if p.X.Dense() {
		c.shared = kernel.Aligned[T](longest * p.Rank)
	}
	for range p.Team.Size() {
		r := &Row[T]{ctx: p.Context, shrink: p.Penalties.shrink, set: p.Kernels, x: kernel.Aligned[T](longest), y: kernel.Aligned[T](longest), basis: c.shared}
		if !p.X.Dense() {
			r.basis = kernel.Aligned[T](longest * p.Rank)
		}
		c.rows = append(c.rows, r)
	}
}

// Update updates every row of one factor of z, or as many as it can before the
// Problem is interrupted.
func (c *Coordinates[T]) Update(i factor.Side, z Point[T]) {
	p, other := c.p, z[i.Other()]
	if p.Interrupted() {
		return
	}
	if c.rows == nil {
		c.prepare()
	}
	if p.X.Dense() {
		clear(c.shared)
		kernel.Transpose(c.shared, p.Kernels.Pad(other.Rows), other.Data, other.Stride, other.Rows, p.Rank)
	}
	p.updateCost(i, z)
	c.side, c.z, c.old = i, z, z[i].Data
	p.Points.release(z[i])
	p.Team.Run(c.tasks(), c)
	p.Points.Measure(i, z[i])
}

func (c *Coordinates[T]) tasks() int { return min(256, (c.z[c.side].Rows+15)/16) }

// Do implements [team.Job].
func (c *Coordinates[T]) Do(task, worker int) {
	f := c.z[c.side]
	first, end := team.Share(f.Rows, c.tasks(), task)
	for i := first; i < end; i++ {
		copy(f.Data[i*f.Stride:][:f.Stride], c.old[i*f.Stride:]) // with the padding, as f may have other memory now
		if row := c.rows[worker]; !row.interrupted {
			c.load(row, i)
			c.update(row)
		}
	}
}

// load sets r to row i, its stored entries of X and their model values.
func (c *Coordinates[T]) load(r *Row[T], i int) {
	r.side, r.index, r.entries = &c.p.sides[c.side], i, c.z[c.side].Row(i)
	r.l1, r.l2 = c.p.Penalties.sides[c.side].l1, c.p.Penalties.sides[c.side].l2
	index, x := c.lines[c.side].Append(r.x[:0], i)
	length := r.set.Pad(max(1, len(x)))
	clear(r.x[len(x):length])
	if c.shared == nil {
		clear(r.basis[:length*c.p.Rank])
		other, basis := c.z[c.side.Other()], r.basis
		for k, j := range index {
			for l, v := range other.Row(int(j)) {
				basis[l*length+k] = v
			}
		}
	}
	tiny := factor.Tiny[T]()
	r.line = kernel.Line[T]{Rows: 1, Len: length, X: r.x, Y: r.y, Moved: r.basis, Tiny: tiny * tiny}
	r.model()
}

// A Row is one row of a factor, and the objective as a function of it.
type Row[T mat.Float] struct {
	set            *kernel.Set[T]
	side           *side[T]
	shrink, l1, l2 float64
	index          int
	entries        []T
	x, y, basis    []T // basis is the other factor at x, a component to a row
	line           kernel.Line[T]
	product        kernel.Product[T]

	ctx         context.Context
	work        int // entries visited since ctx was last asked
	interrupted bool
}

// Len returns the rank.
func (r *Row[T]) Len() int { return len(r.entries) }

// Movable reports whether entry l may be set: it is not fixed, and the Problem has
// not been interrupted.
func (r *Row[T]) Movable(l int) bool {
	const workPerPoll = 1 << 16
	r.work += r.line.Len
	if r.work >= workPerPoll {
		r.work, r.interrupted = 0, r.ctx.Err() != nil
	}
	return !r.side.fixed[l] && !r.interrupted
}

// At returns entry l.
func (r *Row[T]) At(l int) float64 { return float64(r.entries[l]) }

func (r *Row[T]) cost(l int) T { return r.side.cost.Data[r.index*r.side.cost.Stride+l] }

// Floor returns the least value that entry l may take.
func (r *Row[T]) Floor(l int) float64 {
	s, cost, tiny := r.side, r.cost(l), float64(factor.Tiny[T]())
	price := max(float64(cost)+r.l1, tiny)
	floor := max(tiny, float64(factor.Floor[T]()*s.whole[r.index]*(cost*s.inverse[l]))/price)
	if r.shrink > 0 { // the minimum if the row had no data
		floor = max(floor, 2*r.shrink/(price+math.Sqrt(price*price+4*r.l2*r.shrink)))
	}
	return floor
}

// Derivatives returns the objective's first two, along entry l.
func (r *Row[T]) Derivatives(l int) (slope, curvature float64) {
	r.line.Basis = r.basis[l*r.line.Len:]
	r.set.Newton(&r.line)
	r.line.Delta = 0
	gain, curvature := r.set.Sums(&r.line)
	z := r.At(l)
	if r.shrink > 0 {
		gain, curvature = gain+r.shrink/z, curvature+r.shrink/z/z
	}
	return float64(r.cost(l)) + r.l1 + r.l2*z - gain, curvature + r.l2
}

// Set changes the entry whose derivatives were taken last.
func (r *Row[T]) Set(l int, value float64) {
	old := r.entries[l]
	r.entries[l] = T(value)
	r.line.Moved, r.line.Delta, r.line.Value = r.line.Basis, T(value)-old, T(value)
	if value < float64(old)/1024 { // taking the old value out of y could leave only rounding error
		r.model()
	}
}

// model computes the line's model values afresh.
func (r *Row[T]) model() {
	r.product = kernel.Product[T]{C: r.y, A: r.entries, B: r.basis, Rows: 1, Depth: len(r.entries), DepthStepA: 1, StrideB: r.line.Len}
	r.set.Multiply(&r.product, r.line.Len)
	r.line.Delta = 0
}
