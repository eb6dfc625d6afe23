package problem

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/mat"
)

// Points makes and copies the factors of a Problem. They last until its rank is set again.
type Points[T mat.Float] struct {
	p     *Problem[T]
	pools [2]*factor.Pool
}

// New returns factors of zeros.
func (s *Points[T]) New() (z Point[T]) {
	for _, i := range factor.Sides() {
		f := s.newFactor(i)
		s.Rows(f, func(first, end int) { clear(f.Data[first*f.Stride : end*f.Stride]) })
		z[i] = f
	}
	return z
}

// Clone returns a copy of z.
func (s *Points[T]) Clone(z Point[T]) Point[T] {
	// Copy reads dst too. A fresh page that is read before it is written faults twice, and stalls every core.
	c := s.New()
	s.Copy(c, z)
	return c
}

// Copy sets dst to src.
func (s *Points[T]) Copy(dst, src Point[T]) {
	for _, i := range factor.Sides() {
		s.p.intoNext(dst[i], s.p.Kernels.Follow, s.p.at(i, src[i]))
	}
}

// Follow sets dst to src. It returns how far dst moved and the norm of src, in the
// caller's units.
func (s *Points[T]) Follow(dst, src Point[T]) (distance, norm float64) {
	p := s.p
	for _, i := range factor.Sides() {
		sums := &p.intoNext(dst[i], p.Kernels.Follow, p.at(i, src[i])).Sums
		distance = math.Hypot(distance, math.Sqrt(kernel.Sum(sums[kernel.MoveSquares]))*p.Units.Of(i))
		norm = math.Hypot(norm, math.Sqrt(kernel.Sum(sums[kernel.WrittenSquares]))*p.Units.Of(i))
	}
	return distance, norm
}

// Edit lets change write to each factor of z directly.
func (s *Points[T]) Edit(z Point[T], change func(factor.Side, *factor.Factor[T])) {
	for _, i := range factor.Sides() {
		s.own(z[i])
		change(i, z[i])
		s.Measure(i, z[i])
	}
}

// Rows calls do on ranges of f's rows, in parallel.
func (s *Points[T]) Rows(f *factor.Factor[T], do func(first, end int)) {
	s.p.Team.Split(f.Rows, 8192/f.Stride, do)
}

// Measure sets the sums of a factor that has been written directly.
func (s *Points[T]) Measure(i factor.Side, f *factor.Factor[T]) {
	op := s.p.at(i, f)
	op.Next = f.Data
	f.SetSums(s.p.sweeper.Run(s.p.Kernels.Follow, op), kernel.Written, kernel.WrittenSquares)
}

// take returns room for one side's factor, which holds anything.
func (s *Points[T]) take(i factor.Side) []T {
	return factor.Take[T](s.pools[i], s.p.X.Dims[i]*s.p.Kernels.Pad(s.p.Rank))
}

func (s *Points[T]) newFactor(i factor.Side) *factor.Factor[T] {
	return factor.On(s.take(i), s.p.X.Dims[i], s.p.Rank)
}

// release must precede every write to f. It may give f other memory, and leaves
// the old contents where they were.
func (s *Points[T]) release(f *factor.Factor[T]) (moved bool) {
	moved = s.p.Best.release(f)
	if moved || slices.Contains(s.p.majoriser.anchor[:], f) {
		s.p.majoriser = Majoriser[T]{}
	}
	return moved
}

// own is release for a write that needs f's contents.
func (s *Points[T]) own(f *factor.Factor[T]) {
	old := *f
	if s.release(f) {
		copy(f.Data, old.Data)
		copy(f.Sum, old.Sum)
		copy(f.Squares, old.Squares)
	}
}
