package jmme

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// A preconditioned is the bold step for components that overlap, where EM's step is far too short.
//
// The Hessian of a row of W is H·diag(x/y²)·Hᵀ. Once it is scaled to a diagonal of ones, that is
// near one Gram matrix for all rows. So a few sweeps over the coordinates give nearly Newton's
// step, for about r² operations a row. [kernel.Panel] has that part.
//
// The factors take turns, with a pass each: W steps, both are extrapolated, and H steps.
type preconditioned[T mat.Float] struct {
	p       *problem.Problem[T]
	free    []factor.Side // the factors that are not fixed
	sides   [2]preconditioner[T]
	workers []*panelWorker[T]
	run     int  // the iterations since the momentum was dropped
	rose    bool // whether it ever was

	// The current half of a step.
	side          *preconditioner[T]
	operands      kernel.Sweep[T]
	halves        int // so far
	leastPositive []T // by component
}

// A preconditioner is what one side keeps between steps.
type preconditioner[T mat.Float] struct {
	cosines *cosines[T]
	gram    []T

	// These are as in [kernel.Panel], one panel after another.
	reach, move    []T
	damping, slope []T

	stale     bool // the next step must begin with a refresh
	refreshed bool // reach holds the Hessian's diagonal, laid out as the factor is
}

type panelWorker[T mat.Float] struct {
	*kernel.Panel[T]
	*kernel.Transposer[T]
	loadedAt int // the half whose denominators the panel has
}

func newPreconditioned[T mat.Float](p *problem.Problem[T]) *preconditioned[T] {
	s := &preconditioned[T]{p: p, leastPositive: make([]T, p.Rank)}
	if kernel.ByPrecision[T](true, false) { // in float64 the copies are twice as large, and gain little
		p.Pass.Pack()
	}
	for range p.Team.Size() {
		s.workers = append(s.workers, &panelWorker[T]{Panel: p.Kernels.NewPanel(p.Rank), Transposer: p.Kernels.NewTransposer()})
	}
	for _, i := range factor.Sides() {
		if p.Sides[i].AllFixed() {
			continue
		}
		s.free = append(s.free, i)

		// A typical row has x/y² in proportion to 1 over the column's sum.
		sums := p.X.Sums[i.Other()]
		byOverSum := func(line int, values []float64) {
			weight := 0.0
			if sums[line] > 0 {
				weight = 1 / math.Sqrt(sums[line])
			}
			for l := range values {
				values[l] *= weight
			}
		}
		lines := kernel.RoundUp(p.X.Dims[i], s.workers[0].Width)
		s.sides[i] = preconditioner[T]{
			cosines: newCosines(p, len(sums), byOverSum),
			gram:    make([]T, p.Rank*p.Rank),
			reach:   p.Points.Room(i),
			move:    p.Points.Room(i),
			damping: slices.Repeat([]T{1}, lines),
			slope:   make([]T, lines),
			stale:   true,
		}
		clear(s.sides[i].move)
	}
	return s
}

func (s *preconditioned[T]) majorise(y problem.Point[T], want detail) problem.Majoriser[T] {
	s.refresh(s.free[0], y)
	if want == bothSides {
		return s.p.Majorise(y)
	}
	return s.p.MajoriseSide(s.free[0], y, want == withObjective)
}

func (s *preconditioned[T]) take(z, y *problem.Point[T], f problem.Majoriser[T]) {
	p := s.p
	s.step(s.free[0], f)

	if s.run > 0 && s.run%refreshEvery == 0 || s.rose && s.run < refreshesAfterRise {
		s.sides[factor.W].stale = true
		s.sides[factor.H].stale = true
	}
	beta := min(mostMomentum, float64(s.run)/float64(s.run+momentumDelay))
	s.run++
	for _, i := range s.free {
		op := p.Points.Operands(i, y[i])
		op.Prev, op.Beta = z[i].Data, T(beta)
		p.Points.IntoAhead(z[i], p.Kernels.Leap, &op)
		z[i], y[i] = y[i], z[i]
	}

	if len(s.free) == 2 && !p.Interrupted() {
		s.refresh(factor.H, *y)
		s.step(factor.H, p.MajoriseSide(factor.H, *y, false))
	}
}

func (s *preconditioned[T]) dropMomentum() {
	s.run = 0
	s.rose = true
}

func (s *preconditioned[T]) calm() {}

// refresh takes one side's Gram matrix and the Hessian's diagonal, each if it is due. The diagonal takes a pass.
func (s *preconditioned[T]) refresh(i factor.Side, y problem.Point[T]) {
	side, other := &s.sides[i], y[i.Other()]
	if side.stale || s.run%gramEvery == 0 {
		side.cosines.measure(other)
		for l := range other.Rank {
			for k, cosine := range side.cosines.Row(l) {
				side.gram[l*other.Rank+k] = T(cosine)
			}
		}
	}
	if side.stale {
		squares := s.p.Scratch()[i.Other()]
		for k, v := range other.Data {
			squares[k] = v * v
		}
		s.p.Pass.Curvatures(i, y, squares, side.reach)
		side.stale = false
		side.refreshed = true
	}
}

// step moves one factor of f's anchor, in place.
func (s *preconditioned[T]) step(i factor.Side, f problem.Majoriser[T]) {
	half, out := f.Half(i), f.Anchor[i]
	s.side = &s.sides[i]
	s.operands = half.Operands()
	s.halves++
	for l, sum := range half.Other.Sum {
		s.leastPositive[l] = T(problem.LostShare * sum)
		if s.leastPositive[l] < factor.Tiny[T]()*problem.LostShare { // it is fixed at zero, and any value serves
			s.leastPositive[l] = 1
		}
	}
	s.p.Points.Release(out)
	s.operands.Next = out.Data
	s.p.Team.Run(len(s.side.damping)/s.workers[0].Width, s)
	s.p.Points.Measure(i, out)
	s.side.refreshed = false
}

// Do implements [team.Job]. It steps the lines of one panel.
func (s *preconditioned[T]) Do(task, worker int) {
	w, op, side := s.workers[worker], &s.operands, s.side
	first := task * w.Width
	lines := min(w.Width, op.Rows-first)
	load := func(panel, from []T, stride int) {
		if lines < w.Width {
			clear(panel)
		}
		w.Transpose(panel, w.Width, from[first*stride:], stride, lines, w.Rank)
	}
	w.Reach = side.reach[first*op.Stride:][:w.Rank*w.Width]
	w.Move = side.move[first*op.Stride:][:w.Rank*w.Width]
	w.Damping, w.Slope = side.damping[first:], side.slope[first:]
	w.Gram = side.gram
	w.L1 = op.L1
	w.Floor, w.Tiny = op.Floor, op.Tiny
	if side.refreshed {
		load(w.Point, side.reach, op.Stride)
		copy(w.Reach, w.Point)
	}
	load(w.Point, op.Point, op.Stride)
	load(w.Numerator, op.Numerator, op.Stride)
	if w.loadedAt != s.halves { // what all lines share
		w.loadedAt = s.halves
		w.Transpose(w.LeastPositive, w.Width, s.leastPositive, 0, w.Width, w.Rank)
		w.Transpose(w.Denominator, w.Width, op.Denominator, 0, w.Width, w.Rank)
	}
	if op.DenominatorStride > 0 {
		load(w.Denominator, op.Denominator, op.Stride)
	}

	s.p.Kernels.Precondition(w.Panel, side.refreshed)

	w.Transpose(op.Next[first*op.Stride:], op.Stride, w.Point, w.Width, w.Rank, lines)
}
