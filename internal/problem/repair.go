package problem

import (
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/rowfit"
	"github.com/go-nmf/nmf/mat"
)

const (
	// A line is solved if it is beyond failing times the KKT test's bound, and until it is within
	// mended times that. The test allows leeway times, so a line that passes does so with room.
	failing, mended = 8, 2
	newtonSteps     = 4 // at most, on a line in one turn
	// mostTurns and mostShare, of X's positive entries in the lines solved, bound the work.
	mostTurns, mostShare = 200, 0.25
	// mostAtOnce bounds the memory: it is about how many entries a turn takes, and are kept between turns.
	mostAtOnce = 1 << 20
)

// A Repair solves the few lines that keep a settled fit from passing the KKT test. Steps on the whole
// of X take hundreds of iterations to do as much.
//
// With the other factor held, the lines of one side are separate convex problems, so solving
// some cannot raise the objective. It changes the gradient of the lines that cross them, though.
// So the sides take turns, and the gains are kept up to date along the entries that were touched.
type Repair[T mat.Float] struct {
	p       *Problem[T]
	bound   float64
	budget  int // the entries that the lines still to be solved may have
	z       Point[T]
	suspect [2][]bool                  // by line: its gains have changed since it was scored
	known   [2]map[int]*pass.Positives // the lines gathered so far
	kept    [2]int                     // and their entries
	workers []*lineWorker[T]

	// The lines of the current turn.
	side    factor.Side
	lines   []int
	changes []lineChange[T]
}

type lineWorker[T mat.Float] struct {
	solver *rowfit.Solver
	line   rowfit.Line[T]
	axpy   kernel.Line[T]
}

// A lineChange is what a line was before it was solved, and x/y at its entries before and after.
type lineChange[T mat.Float] struct{ old, before, after []T }

// NewRepair returns one for a KKT test with the given bound.
func NewRepair[T mat.Float](p *Problem[T], bound float64) *Repair[T] {
	r := &Repair[T]{p: p, bound: bound, budget: int(mostShare * float64(p.X.Positive))}
	for side, n := range p.X.Dims {
		r.suspect[side], r.known[side] = make([]bool, n), map[int]*pass.Positives{}
	}
	for range p.Team.Size() {
		w := &lineWorker[T]{solver: rowfit.NewLineSolver(p.Rank)}
		for _, list := range []*[]float64{&w.line.W, &w.line.Price, &w.line.Ridge, &w.line.Count} {
			*list = make([]float64, p.Rank)
		}
		w.line.Moves = make([]bool, p.Rank)
		r.workers = append(r.workers, w)
	}
	return r
}

// Pays reports whether some lines fail at z, the point last inspected, and few enough.
func (r *Repair[T]) Pays(z Point[T]) bool {
	r.z = z
	entries := 0
	for _, r.side = range factor.Sides() {
		for line := range r.suspect[r.side] {
			r.suspect[r.side][line] = true
		}
		r.p.updateCost(r.side, r.z)
		entries += r.findFailures()
	}
	return 0 < entries && entries <= r.budget
}

// Run repairs z in place. It must be the point that Pays accepted, or a copy of it, with no pass since.
func (r *Repair[T]) Run(z Point[T]) {
	p := r.p
	r.z = z
	for _, f := range z {
		p.Points.own(f)
	}
	p.majoriser = Majoriser[T]{}
	for turn, idle := 0, 0; turn < mostTurns && idle < 2 && !p.Interrupted(); turn++ {
		r.side = factor.Side(turn % 2)
		p.updateCost(r.side, z)
		entries := r.findFailures()
		if entries == 0 {
			idle++
			continue
		}
		if r.budget -= min(entries, mostAtOnce); r.budget < 0 {
			break
		}
		idle = 0
		r.gatherLines()
		r.changes = make([]lineChange[T], len(r.lines))
		p.Team.Run(len(r.lines), r)
		r.updateCrossing()
	}
	for _, side := range factor.Sides() {
		p.Points.Measure(side, z[side])
	}
}

// findFailures scores the suspect lines of the current side, and lists those that fail. It returns
// the number of their entries, and one more for each.
func (r *Repair[T]) findFailures() (entries int) {
	suspect := r.suspect[r.side]
	r.p.Points.Rows(r.z[r.side], func(first, end int) {
		for line := first; line < end; line++ {
			if suspect[line] {
				slack, violation := r.p.lineResiduals(r.side, r.z, line)
				suspect[line] = max(slack, violation) > failing*r.bound
			}
		}
	})
	r.lines = r.lines[:0]
	for line, fails := range suspect {
		if fails && entries < mostAtOnce { // the others stay suspect
			r.lines = append(r.lines, line)
		}
		if fails {
			entries += 1 + r.p.X.Length(r.side, line)
		}
	}
	return entries
}

func (r *Repair[T]) gatherLines() {
	known := r.known[r.side]
	if r.kept[r.side] > mostAtOnce {
		clear(known)
		r.kept[r.side] = 0
	}
	unknown := slices.DeleteFunc(slices.Clone(r.lines), func(line int) bool { return known[line] != nil })
	if len(unknown) == 0 {
		return
	}
	for n, entries := range r.p.X.Gather(r.side, unknown, r.p.Team) {
		known[unknown[n]] = &entries
		r.kept[r.side] += len(entries.Index)
	}
}

// Do implements [team.Job]. It solves one line, and sets its gains.
func (r *Repair[T]) Do(task, worker int) {
	p, w, row := r.p, r.workers[worker], r.lines[task]
	own, other, entries := r.z[r.side], r.z[r.side.Other()], r.known[r.side][row]
	line, values := &w.line, own.Data[row*own.Stride:][:own.Stride]
	line.Index, line.X, line.Other, line.Stride = entries.Index, entries.Values, other.Data, other.Stride
	moves := r.pose(line, row)
	change := &r.changes[task]
	change.old = slices.Clone(values)
	if !moves || p.Context.Err() != nil {
		r.suspect[r.side][row] = false
		return
	}
	before, after := rowfit.Improve(w.solver, line, newtonSteps, mended*r.bound)

	gains := p.gains[r.side][row*own.Stride:][:own.Stride]
	clear(gains)
	for l, z := range line.W {
		if line.Moves[l] {
			values[l] = T(max(z, min(float64(values[l]), p.floor(r.side, r.z, row, l, line.Price[l]))))
		}
		if line.Count[l] > 0 {
			gains[l] = T(line.Count[l]) / values[l]
		}
	}
	change.before, change.after = make([]T, len(before)), make([]T, len(after))
	for k, x := range entries.Values {
		change.before[k], change.after[k] = T(x/before[k]), T(x/after[k])
		r.add(w, gains, change.after[k], other.Data[int(entries.Index[k])*other.Stride:])
	}
}

// pose sets what line has for each component, and reports whether any weight is to move. One that
// is all but zero, and that its gradient would lower, is left alone.
func (r *Repair[T]) pose(line *rowfit.Line[T], row int) (moves bool) {
	const inUse = 1e-6 // of the line's counts
	p, values := r.p, r.z[r.side].Row(row)
	counts := kernel.Dot(values, p.gains[r.side][row*r.z[r.side].Stride:])
	for l, entry := range values {
		z := float64(entry)
		gain, linear, ridge := p.coefficients(r.side, row, l)
		price := linear + ridge*z
		line.W[l], line.Price[l], line.Ridge[l] = z, linear, ridge
		line.Count[l] = p.Penalties.count(r.side, row, l)
		line.Moves[l] = !p.sides[r.side].fixed[l] && price > 0 && (gain > price || z*price > inUse*counts)
		moves = moves || line.Moves[l]
	}
	return moves
}

// add adds scale times a row of a factor to a row of gains.
func (r *Repair[T]) add(w *lineWorker[T], gains []T, scale T, row []T) {
	w.axpy.Rows, w.axpy.Len, w.axpy.X, w.axpy.Y, w.axpy.Scale = 1, len(gains), row, gains, scale
	r.p.Kernels.Add(&w.axpy)
}

// updateCrossing brings the other side's gains up to date with the lines just solved.
func (r *Repair[T]) updateCrossing() {
	own, other, w := r.z[r.side], r.side.Other(), r.workers[0]
	for n, row := range r.lines {
		change, values := &r.changes[n], own.Data[row*own.Stride:][:own.Stride]
		for l := range own.Sum {
			own.Sum[l] = max(0, own.Sum[l]+float64(values[l])-float64(change.old[l]))
		}
		for k, crossing := range r.known[r.side][row].Index[:len(change.after)] {
			gains := r.p.gains[other][int(crossing)*own.Stride:][:own.Stride]
			r.add(w, gains, -change.before[k], change.old)
			r.add(w, gains, change.after[k], values)
			r.suspect[other][crossing] = true
		}
	}
}
