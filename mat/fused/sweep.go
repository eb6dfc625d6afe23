package fused

import (
	"math"
	"slices"
	"unsafe"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// A sweep walks one factor, or what the pass found for it, in parallel. It adds up what it walks, and so checks it.
type sweep[T mat.Float] struct {
	set       *kernel.Set[T]
	team      *team.Team
	z         *factor.Factor[T]
	numerator []T
	sums      []T  // z ⊙ numerator
	apart     bool // or else the sums overwrite the numerator
	parts     []*part[T]
	job       job
}

// A job is what a sweep does.
type job int

const (
	checkFactor job = iota
	checkNumerator
	makeSums
)

// A part is one task's operands, and what it found.
type part[T mat.Float] struct {
	line     kernel.Line[T]
	block    []T       // the sums of one block of rows
	sums     []float64 // by component
	negative bool
}

func newSweep[T mat.Float](set *kernel.Set[T], t *team.Team, rows, rank int) *sweep[T] {
	const entriesPerPart, mostParts = 2048, 32
	s := &sweep[T]{set: set, team: t, z: factor.New(set, rows, rank)}
	s.numerator = kernel.Aligned[T](len(s.z.Data))
	s.sums = s.numerator
	for range team.Parts(min(mostParts, rows, len(s.numerator)/entriesPerPart)) {
		s.parts = append(s.parts, &part[T]{block: kernel.Aligned[T](s.z.Stride), sums: kernel.Aligned[float64](rank)})
	}
	return s
}

// keepNumerator parts it from the sums, and returns it.
func (s *sweep[T]) keepNumerator() *mat.Dense[T] {
	if !s.apart {
		s.numerator, s.apart = kernel.Aligned[T](len(s.sums)), true
	}
	return s.view(s.numerator)
}

// view returns the factor's data, its numerator or its sums, without the padding of their rows.
func (s *sweep[T]) view(data []T) *mat.Dense[T] {
	return mat.NewStrided(s.z.Rows, s.z.Rank, s.z.Stride, data)
}

// run leaves the sums of the components in z.Sum. It reports whether all is finite and nonnegative.
func (s *sweep[T]) run(j job) (sound bool) {
	s.job, sound = j, true
	s.team.Run(len(s.parts), s)
	clear(s.z.Sum)
	for _, part := range s.parts {
		sound = sound && !part.negative
		for l, sum := range part.sums {
			s.z.Sum[l] += sum
		}
	}
	return sound && s.z.Total() <= math.MaxFloat64 // a NaN or an infinity shows in the sums
}

// Do implements [team.Job].
func (s *sweep[T]) Do(task, _ int) {
	const block = 64 // rows: few enough to stay in cache, and to add up accurately in float32
	part, stride := s.parts[task], s.z.Stride
	line := &part.line
	line.Len, line.StrideX, line.Scale = stride, stride, 1
	part.negative = false
	clear(part.sums)
	for top, end := team.Share(s.z.Rows, len(s.parts), task); top < end; top += block {
		line.Rows = min(block, end-top)
		from, to := top*stride, (top+line.Rows)*stride
		line.X = s.z.Data[from:to]
		switch s.job {
		case checkFactor:
			part.negative = part.negative || hasNegative(line.X)
		case checkNumerator:
			line.X = s.numerator[from:to]
		case makeSums:
			if s.apart {
				copy(s.sums[from:to], s.numerator[from:to])
			}
			line.Y, line.StrideY = s.sums[from:to], stride
			s.set.Mask(line)
			line.X = line.Y
		}
		clear(part.block)
		line.Y, line.StrideY = part.block, 0
		s.set.Add(line)
		for l := range part.sums {
			part.sums[l] += float64(part.block[l])
		}
	}
}

// hasNegative takes whole, aligned vectors. It looks at their sign bits a word
// at a time, as one comparison for each would take a fifth as long as a sparse pass.
func hasNegative[T mat.Float](values []T) bool {
	words := unsafe.Slice((*[2]uint64)(unsafe.Pointer(&values[0])), len(values)/kernel.ByPrecision[T](4, 2))
	var first, second uint64
	for _, pair := range words {
		first |= pair[0]
		second |= pair[1]
	}
	if (first|second)&kernel.ByPrecision[T, uint64](1<<63|1<<31, 1<<63) == 0 {
		return false
	}
	return slices.Min(values) < 0 // or else it was −0
}
