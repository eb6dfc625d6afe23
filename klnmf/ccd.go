package klnmf

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// ccd is the cyclic coordinate descent of Hsieh and Dhillon: Newton's method on
// one entry at a time. The rows of a factor are independent, and run in parallel.
type ccd[T mat.Float] struct {
	*problem[T]
	z       factor.Pair[T]
	side    factor.Side // being updated
	old     []T         // its entries before this sweep
	shared  []T         // the other factor, a component to a row, if X is dense
	workers []*ccdWorker[T]
}

type ccdWorker[T mat.Float] struct {
	line        kernel.Line[T]
	product     kernel.Product[T]
	x, y, basis []T
}

func newCCD[T mat.Float](p *problem[T], start factor.Pair[T]) *ccd[T] {
	s := &ccd[T]{problem: p, z: start}
	longest := p.set.Pad(max(p.LongestLine(sideW), p.LongestLine(sideH)))
	for range p.team.Size() {
		w := &ccdWorker[T]{x: kernel.Aligned[T](longest), y: kernel.Aligned[T](longest)}
		if !p.Dense() {
			w.basis = kernel.Aligned[T](longest * p.rank)
		}
		s.workers = append(s.workers, w)
	}
	if p.Dense() {
		s.shared = kernel.Aligned[T](longest * p.rank)
	}
	return s
}

func (s *ccd[T]) iterate() factor.Pair[T] { return s.z }

func (s *ccd[T]) step() {
	s.visit(s.z, pass.Gains[T]{})
	for _, s.side = range bothSides() {
		f, other := s.z[s.side], s.z[s.side.Other()]
		if s.Dense() {
			clear(s.shared)
			kernel.Transpose(s.shared, s.set.Pad(other.Rows), other.Data, other.Stride, other.Rows, s.rank)
		}
		s.updateCost(s.side, s.z)
		s.old = f.Data
		s.best.release(f)
		s.team.Run(s.tasks(), s)
		f.Measure()
	}
}

func (s *ccd[T]) tasks() int { return min(256, (s.Dims[s.side]+15)/16) }

// Do implements [team.Job].
func (s *ccd[T]) Do(task, worker int) {
	f := s.z[s.side]
	first, end := team.Share(f.Rows, s.tasks(), task)
	for i := first; i < end; i++ {
		copy(f.Row(i), s.old[i*f.Stride:])
		s.updateRow(s.workers[worker], i, f.Row(i))
	}
}

func (s *ccd[T]) updateRow(w *ccdWorker[T], i int, row []T) {
	const maxRepeats = 100
	side, tiny := &s.sides[s.side], float64(factor.Tiny[T]())
	basis := s.loadRow(w, i, row)
	line := &w.line
	for l := range row {
		if side.fixed[l] {
			continue
		}
		cost := side.cost.Data[i*side.cost.Stride+l]
		price := float64(cost) + side.l1
		floor := max(tiny, float64(factor.Floor[T]()*side.mass[i]*(cost*side.inverse[l]))/max(price, tiny))
		line.Basis = basis[l*line.Len:]
		for range maxRepeats {
			s.set.Newton(line)
			gain, curvature := s.set.Sums(line)
			old, next := float64(row[l]), floor // with no curvature, the objective only rises
			if curvature += side.l2; curvature > 0 {
				next = max(floor, old-(price+side.l2*old-gain)/curvature)
			}
			line.Moved, line.Delta, line.Value = line.Basis, T(next)-row[l], T(next)
			if row[l] = T(next); next < old/1024 {
				// Taking the old value out of y could leave only rounding error.
				s.model(w, row, basis)
			}
			if !(math.Abs(next-old) >= old/2) {
				break
			}
		}
	}
}

// loadRow sets the worker's line to the stored entries of row i and their model
// values. It returns the other factor there, a component to a row.
func (s *ccd[T]) loadRow(w *ccdWorker[T], i int, row []T) (basis []T) {
	index, x := s.Line(s.side, i, w.x[:0])
	length := s.set.Pad(max(1, len(x)))
	clear(w.x[len(x):length])
	if basis = s.shared; !s.Dense() {
		basis = w.basis[:length*s.rank]
		clear(basis)
		for k, j := range index {
			for l, v := range s.z[s.side.Other()].Row(int(j)) {
				basis[l*length+k] = v
			}
		}
	}
	tiny := factor.Tiny[T]()
	w.line = kernel.Line[T]{Rows: 1, Len: length, X: w.x, Y: w.y, Moved: basis, Tiny: tiny * tiny}
	s.model(w, row, basis)
	return basis
}

// model computes the line's model values afresh.
func (s *ccd[T]) model(w *ccdWorker[T], row, basis []T) {
	w.product = kernel.Product[T]{C: w.y, A: row, B: basis, Rows: 1, Depth: s.rank, DepthStepA: 1, StrideB: w.line.Len}
	s.set.Multiply(&w.product, w.line.Len)
	w.line.Delta = 0
}
