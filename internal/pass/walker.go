package pass

import (
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// A walker runs the parts of a layout in parallel, and adds up what they give.
type walker[T mat.Float] struct {
	set          *kernel.Set[T]
	team         *team.Team
	dims         [2]int
	near, far    factor.Side
	rank, stride int
	scale        T
	useful       int // the most parts worth cutting

	layout layout[T]
	copies [][]T  // of the far gain, for every part but the first
	sums   []sums // by part
	lines  []*kernel.Line[T]

	// The current call.
	weights weights
	z       factor.Pair[T]
	gains   Gains[T]
}

func newWalker[T mat.Float](d *Data[T], set *kernel.Set[T], t *team.Team, rank int) *walker[T] {
	s := &walker[T]{set: set, team: t, dims: d.Dims, rank: rank, stride: set.Pad(rank), scale: d.scale}
	s.useful = d.UsefulThreads(set, rank)
	if d.Dims[factor.H] > d.Dims[factor.W] {
		s.near = factor.H
	}
	s.far = s.near.Other()
	for range t.Size() {
		s.lines = append(s.lines, &kernel.Line[T]{Tiny: factor.Tiny[T]() * factor.Tiny[T]()})
	}
	return s
}

// partCount returns how many parts to cut, given the most copies of the far gain
// that are cheap beside the work, and the entries stored.
func (s *walker[T]) partCount(cheapCopies, entries int) int {
	// The copies never outgrow X and the factors.
	affordable := (entries/s.stride + 2*(s.dims[s.near]+s.dims[s.far])) / s.dims[s.far]
	return team.Parts(min(s.useful, max(2, cheapCopies), affordable))
}

// UsefulThreads returns how many threads would each get enough of a pass, some
// ten microseconds, to repay moving its data between cores.
func (d *Data[T]) UsefulThreads(set *kernel.Set[T], rank int) int {
	const most, denseGrain, sparseGrain = 64, 10_000, 24_000
	vectors := float64(set.Pad(rank) / set.Lanes)
	shares := float64(d.Dims[factor.W]) * float64(d.Dims[factor.H]) * (vectors + 4/float64(set.Lanes)) / denseGrain
	if d.dense == nil {
		shares = (float64(d.sparse[factor.W].NNZ()) + rowCost*float64(slices.Max(d.Dims[:]))) * (2 + vectors) / sparseGrain
	}
	return int(max(1, min(most, shares)))
}

func (s *walker[T]) finish(l layout[T], parts int) {
	s.layout, s.sums = l, make([]sums, parts)
	for range parts - 1 {
		s.copies = append(s.copies, kernel.Aligned[T](s.dims[s.far]*s.stride))
	}
}

func (s *walker[T]) run(w weights, z factor.Pair[T], gains Gains[T]) (total sums) {
	s.weights, s.z, s.gains = w, z, gains
	s.layout.prepare(s)
	s.team.Run(len(s.sums), s)
	if gains[s.far] != nil && len(s.copies) > 0 {
		adder := (*copyAdder[T])(s)
		s.team.Run(adder.tasks(), adder)
	}
	for _, part := range s.sums {
		total.add(part.terms, part.model)
	}
	return total
}

// multiply sets out to the weights, or their transpose, times other.
func (s *walker[T]) multiply(w weights, side factor.Side, other *factor.Factor[T], out []T) {
	s.run(w, factor.Pair[T]{other, other}, Gains[T]{out, out}.Only(side))
}

// Do implements [team.Job].
func (s *walker[T]) Do(part, worker int) {
	gains := s.gains
	if part > 0 && gains[s.far] != nil {
		gains[s.far] = s.copies[part-1]
	}
	s.sums[part] = s.layout.walk(s, gains, part, worker)
}

// divide turns the model values l.Y into ratios.
func (s *walker[T]) divide(l *kernel.Line[T], total *sums) {
	l.Scale = s.scale
	switch s.weights {
	case ratio:
		s.set.Ratio(l)
	case divergence:
		s.set.Divergence(l)
		total.add(s.set.Sums(l))
	case excess:
		s.set.Excess(l)
	case observed:
		l.Scale = 1
		s.set.Add(l)
	case data:
		s.set.Add(l)
	}
}

// usesModel reports whether the weights depend on WH. If not, divide expects
// zeros in its place, and just copies the weights in.
func (s *walker[T]) usesModel() bool { return s.weights != observed && s.weights != data }

// copyAdder is the job that adds the copies to the far gain.
type copyAdder[T mat.Float] walker[T]

const vectorsPerAdd = 256

func (a *copyAdder[T]) vectors() int { return len(a.copies[0]) / a.set.Lanes }
func (a *copyAdder[T]) tasks() int   { return (a.vectors() + vectorsPerAdd - 1) / vectorsPerAdd }

// Do implements [team.Job].
func (a *copyAdder[T]) Do(task, worker int) {
	first, end := team.Share(a.vectors(), a.tasks(), task)
	l := a.lines[worker]
	l.Rows, l.Len, l.Scale, l.Y = 1, (end-first)*a.set.Lanes, 1, a.gains[a.far][first*a.set.Lanes:]
	for _, partial := range a.copies {
		l.X = partial[first*a.set.Lanes:]
		a.set.Add(l)
	}
}
