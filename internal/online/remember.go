package online

import (
	"math"

	"github.com/go-nmf/nmf/internal/kernel"
)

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
		add(totals, s.updates[k*s.updateSize():])
	}
	times := s.timePassed(s.rows)
	blend(s.mass, math.Exp(-times.overall), totals, -math.Expm1(-times.overall)/float64(s.rows))
	recent, lasting := s.blendInto(&s.recent, times.recent, totals), s.blendInto(&s.lasting, times.lasting, totals)
	s.team.Split(len(s.used), 512, func(first, end int) {
		for k := first; k < end; k++ {
			s.update(k, recent)
			s.update(k, lasting)
		}
	})
	s.misfit += lasting.weight * (s.divergence - float64(s.rows)*s.misfit)
	s.seen += float64(s.rows)
	s.taught += float64(s.rows)
}

// blendInto moves a memory's clock on, and blends the step into all of it but the columns' records.
// What it holds keeps the weight e^−time, and the step's rows share the rest.
func (s *step) blendInto(m *memory, time float64, totals []float64) blending {
	keep := math.Exp(-time)
	weight := (1 - keep) / float64(s.rows)
	m.clock += time
	m.cells = keep*m.cells + weight*s.cells
	m.positive = keep*m.positive + weight*s.positive
	blend(m.totals, keep, totals, weight)
	blend(m.denominators, keep, s.denominators, weight)
	return blending{m, weight}
}

// updateSize returns the length of one column's updates. Those are its counts by component. If X is
// masked, its denominators follow, and then the number of rows that observe it. Each part is whole vectors.
func (s *step) updateSize() int {
	if s.Masked {
		return 2*s.stride + s.set.Lanes
	}
	return s.stride
}

// addUp sets the denominators, and the updates.
func (s *step) addUp() {
	s.denominators = sized(s.denominators, s.Rank)
	for i := range s.rows {
		add(s.denominators, s.inflated[i*s.stride:])
	}
	// Each sum is taken in the order of the rows, however the columns are shared out.
	s.updates = sized(s.updates, len(s.used)*s.updateSize())
	s.team.Split(len(s.used), max(512, len(s.used)/s.team.Size()), s.addUpColumns)
}

// addUpColumns sets the updates of some of the columns in use. It first adds up the numerators WᵀR, and
// then multiplies them by H, which gives the counts.
func (s *step) addUpColumns(first, end int) {
	line, size := &kernel.Line[float64]{Rows: 1, Len: s.stride}, s.updateSize()
	for i := range s.rows {
		weights, inflated := s.weights[i*s.stride:], s.inflated[i*s.stride:]
		for k := s.starts[i]; k < s.starts[i+1]; k++ {
			at := int(s.place[s.cols[k]]) - 1
			if at < first || at >= end {
				continue
			}
			updates := s.updates[at*size:][:size]
			line.X, line.Y, line.Scale = weights, updates, s.ratios[k]
			s.set.Add(line)
			if s.Absent || math.IsNaN(s.values[k]) {
				line.X, line.Y, line.Scale = inflated, updates[s.stride:], 1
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
		if s.Masked && !s.Absent { // then the denominators added up are those of the gaps, and are taken from the whole
			for l, whole := range s.denominators {
				// Both sums follow the order of the rows, so a column that is all gaps gets exactly 0.
				updates[s.stride+l] = max(0, whole-updates[s.stride+l])
			}
			updates[2*s.stride] = float64(s.rows) - updates[2*s.stride]
		}
	}
}

// update blends the updates of the k-th column in use into its record.
func (s *step) update(k int, into blending) {
	updates := s.updates[k*s.updateSize():][:s.updateSize()]
	record, counts, denominators := into.record(int(s.used[k]))
	keep := into.fading(record)
	record[stamp] = into.clock
	blend(counts, keep, updates, into.weight)
	if s.Masked {
		blend(denominators, keep, updates[s.stride:], into.weight)
		record[observed] = keep*record[observed] + into.weight*updates[2*s.stride]
	}
}
