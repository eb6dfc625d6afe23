package online

import (
	"context"
	"math"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/rowfit"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// A workspace is the scratch of a step.
type workspace struct {
	set    *kernel.Set[float64]
	stride int
	basis  *rowfit.Basis // H, in the columns in use
	prior  *rowfit.Prior
	sums   []float64 // of the fixed components
	sizes  []float64 // of the components in the basis

	used  []int32 // the columns in use
	place []int32 // by column: its index among those, plus 1

	// The step's rows, without the zeros that say nothing.
	starts []int
	cols   []int32
	values []float64
	ratios []float64 // x/y

	weights, costed []float64 // by row: W, and W as the costs count it
	misfits         []float64 // by row: its divergence
	costs           []float64 // by component: the sum of costed
	updates         []float64 // by column in use: its gains, its costs and the rows that list it
}

// newWorkspace returns one with room for so many columns.
func (s *State) newWorkspace(cols int) *workspace {
	w := &workspace{set: kernel.Named[float64](""), prior: s.newPrior(cols), place: make([]int32, cols)}
	w.stride, w.basis = w.set.Pad(s.Rank), rowfit.NewDraft(cols, s.unit, s.L1, s.L2, w.prior)
	for l, h := range s.given {
		w.sums = append(w.sums, sum(h)/s.unit[l])
	}
	return w
}

// A step learns from some rows.
type step struct {
	*State
	*workspace
	ctx          context.Context
	team         *team.Team
	rows         int
	total, cells float64 // the sum and the number of their observed entries
	positive     float64
	divergence   float64 // under the basis
}

// lazy reports whether a step can do with the columns that its rows store.
func (s *State) lazy() bool { return s.Absent || !s.Masked && s.Shrink == 0 }

// load takes the rows of x from first up to end.
func load[T mat.Float](s *step, x mat.Matrix[T], first, end int) {
	for _, j := range s.used {
		s.place[j] = 0
	}
	s.used, s.starts, s.cols, s.values = s.used[:0], append(s.starts[:0], 0), s.cols[:0], s.values[:0]
	s.rows, s.total, s.cells, s.positive = end-first, 0, 0, 0
	use := func(j int) {
		if s.place[j] == 0 {
			s.used = append(s.used, int32(j))
			s.place[j] = int32(len(s.used))
		}
	}
	for j := 0; j < s.Cols && !s.lazy(); j++ {
		use(j)
	}
	gaps := 0
	for i := first; i < end; i++ {
		index, values := pass.Row(x, i)
		for k, value := range values {
			v, j := float64(value), pass.Column(index, k)
			if v == 0 && !s.Absent {
				continue
			}
			use(j)
			s.cols, s.values = append(s.cols, int32(j)), append(s.values, v)
			if math.IsNaN(v) {
				gaps++
			} else if v > 0 {
				s.total, s.positive = s.total+v, s.positive+1
			}
		}
		s.starts = append(s.starts, len(s.cols))
	}
	s.cells = float64(s.rows)*float64(s.Cols) - float64(gaps)
	if s.Absent {
		s.cells = float64(len(s.cols))
	}
}

// draftH writes the columns in use to the basis.
func (s *step) draftH() {
	e := s.estimator(&s.recent, s.lift())
	s.team.Split(len(s.used), 512, func(first, end int) {
		for _, j := range s.used[first:end] {
			if typical := e.column(int(j), s.basis.Column(int(j))); s.prior != nil {
				s.prior.Columns[j] = typical
			}
		}
	})
	e.place(s.prior)
	s.sizes = sized(s.sizes, s.Rank)
	if s.lazy() {
		for l, fixed := range s.fixed {
			s.sizes[l] = s.sums[l]
			if !fixed {
				s.sizes[l] = e.total(l)
			}
		}
	} else {
		for j := range s.Cols {
			blend(s.sizes, 1, s.basis.Column(j), 1)
		}
	}
	s.basis.SetTotals(s.sizes, !s.Absent)
}

// fitW sets the weights, the ratios and the divergence.
func (s *step) fitW() {
	s.ratios, s.weights, s.costed = sized(s.ratios, len(s.cols)), sized(s.weights, s.rows*s.stride), sized(s.costed, s.rows*s.stride)
	s.misfits = sized(s.misfits, s.rows)
	newtonSteps := 0
	if 2*s.lasting.positive > s.lasting.cells && !s.Absent {
		newtonSteps = stepsOnFullRows
	}
	s.team.Split(s.rows, 4, func(first, end int) {
		solver := s.basis.Borrow()
		defer solver.Release()
		for i := first; i < end && s.ctx.Err() == nil; i++ {
			from, to := s.starts[i], s.starts[i+1]
			solver.Begin(s.Absent)
			for k := from; k < to; k++ {
				solver.Take(int(s.cols[k]), s.values[k])
			}
			ratios, misfit := solver.Estimate(stepsOnW, newtonSteps, s.weights[i*s.stride:], s.costed[i*s.stride:])
			s.misfits[i] = misfit
			for k := from; k < to; k++ {
				s.ratios[k] = 0
				if s.values[k] > 0 {
					s.ratios[k], ratios = ratios[0], ratios[1:]
				}
			}
		}
	})
	s.divergence = max(0, sum(s.misfits))
}

// sized returns n zeros, in buffer if that has room.
func sized(buffer []float64, n int) []float64 {
	if cap(buffer) < n {
		return kernel.Aligned[float64](n + n/8)[:n]
	}
	clear(buffer[:n])
	return buffer[:n]
}

// A blending is how a step goes into one memory.
type blending struct {
	*memory
	weight float64 // of each of the step's rows
}

// remember blends the step's rows into the memories.
func (s *step) remember() {
	s.addUp()
	totals := make([]float64, s.Rank)
	for k := range s.used {
		blend(totals, 1, s.updates[k*s.updateSize():], 1)
	}
	var all [2]blending
	times := s.timePassed(s.rows)
	blend(s.mass, math.Exp(-times[2]), totals, -math.Expm1(-times[2])/float64(s.rows))
	for k, m := range s.running() {
		time := times[k]
		keep := math.Exp(-time)
		all[k] = blending{m, (1 - keep) / float64(s.rows)}
		m.clock, m.cells = m.clock+time, keep*m.cells+all[k].weight*s.cells
		m.positive = keep*m.positive + all[k].weight*s.positive
		blend(m.totals, keep, totals, all[k].weight)
		blend(m.costs, keep, s.costs, all[k].weight)
	}
	s.team.Split(len(s.used), 512, func(first, end int) {
		for k := first; k < end; k++ {
			s.update(k, all)
		}
	})
	s.misfit += all[1].weight * (s.divergence - float64(s.rows)*s.misfit)
	s.seen, s.taught = s.seen+float64(s.rows), s.taught+float64(s.rows)
}

func (s *step) updateSize() int {
	if s.Masked {
		return 2*s.stride + s.set.Lanes
	}
	return s.stride
}

// addUp sets the costs, and the updates.
func (s *step) addUp() {
	s.costs = sized(s.costs, s.Rank)
	for i := range s.rows {
		blend(s.costs, 1, s.costed[i*s.stride:], 1)
	}
	// Each sum is taken in the order of the rows, however the columns are shared out.
	s.updates = sized(s.updates, len(s.used)*s.updateSize())
	s.team.Split(len(s.used), max(512, len(s.used)/s.team.Size()), s.addUpColumns)
}

// addUpColumns sets the updates of some of the columns in use. It leaves counts in place of gains.
func (s *step) addUpColumns(first, end int) {
	line, size := &kernel.Line[float64]{Rows: 1, Len: s.stride}, s.updateSize()
	for i := range s.rows {
		weights, costed := s.weights[i*s.stride:], s.costed[i*s.stride:]
		for k := s.starts[i]; k < s.starts[i+1]; k++ {
			at := int(s.place[s.cols[k]]) - 1
			if at < first || at >= end {
				continue
			}
			updates := s.updates[at*size:][:size]
			line.X, line.Y, line.Scale = weights, updates, s.ratios[k]
			s.set.Add(line)
			if s.Absent || math.IsNaN(s.values[k]) {
				line.X, line.Y, line.Scale = costed, updates[s.stride:], 1
				s.set.Add(line)
				updates[2*s.stride]++
			}
		}
	}
	for at := first; at < end; at++ {
		updates := s.updates[at*size:][:size]
		for l, h := range s.basis.Column(int(s.used[at])) {
			updates[l] *= h
		}
		if s.Masked && !s.Absent { // what was added up is the gaps
			rows := float64(s.rows) - updates[2*s.stride]
			for l, whole := range s.costs {
				updates[s.stride+l] = max(0, whole-updates[s.stride+l]) * min(1, rows)
			}
			updates[2*s.stride] = rows
		}
	}
}

// update blends in the updates of the k-th column in use.
func (s *step) update(k int, all [2]blending) {
	updates := s.updates[k*s.updateSize():][:s.updateSize()]
	for _, b := range all {
		record, counts, costs := b.record(int(s.used[k]))
		keep := b.fading(record)
		record[stamp] = b.clock
		blend(counts, keep, updates, b.weight)
		if s.Masked {
			blend(costs, keep, updates[s.stride:], b.weight)
			record[observed] = keep*record[observed] + b.weight*updates[2*s.stride]
		}
	}
}
