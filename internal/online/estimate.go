package online

import (
	"math"

	"github.com/go-nmf/nmf/internal/rowfit"
)

const (
	// A row or column with little data is pulled toward the typical one by so many entries.
	typicalEntries = 3
	// floor is the share of a row's sum by which every entry of H is pulled toward the
	// rank-1 model. It keeps H positive where nothing has been seen.
	floor = 1e-12
)

// worth returns how many rows the inherited memory and a running one stand for, after so many more.
func (s *State) worth(rows float64) (inherited, running float64) {
	if s.Rows > 0 {
		rows = min(rows, s.Rows)
	}
	if s.HalfLife == 0 {
		return s.Inherited, rows
	}
	span := s.HalfLife / math.Ln2 // of an endless stream
	return min(s.Inherited, span) * math.Exp(-min(forgotten, rows/span)), min(rows, span)
}

// An estimator makes H of a running memory and the inherited one.
type estimator struct {
	*State
	from, old          *memory // old is any memory if nothing is inherited
	newShare, oldShare float64
	lift               float64 // the share of the rank-1 model that is mixed in, so that small entries can grow
	evidence           float64 // how many rows the means stand for
	meanEntry          float64 // the mean observed entry
	whole              float64 // the sum of a typical row, if all of it were observed
}

func (s *State) estimator(from *memory, lift float64) *estimator {
	inherited, running := s.worth(s.seen)
	e := &estimator{State: s, from: from, old: from, newShare: 1, lift: lift, evidence: max(1, inherited+running)}
	if inherited > 0 {
		e.old, e.newShare, e.oldShare = &s.inherited, running/(inherited+running), inherited/(inherited+running)
	}
	e.meanEntry = e.mix(sum(s.lasting.totals), sum(e.old.totals)) / e.mix(s.lasting.cells, e.old.cells)
	e.whole = e.meanEntry * float64(s.Cols)
	return e
}

func (e *estimator) mix(running, inherited float64) float64 {
	return e.newShare*running + e.oldShare*inherited
}

// meanCount and meanCost return those of component l over all the columns.
func (e *estimator) meanCount(l int) float64 { return e.mix(e.from.totals[l], e.old.totals[l]) }
func (e *estimator) meanCost(l int) float64  { return e.mix(e.from.costs[l], e.old.costs[l]) }

// means are those of one column, in a running memory and then the inherited one.
type means struct {
	records, counts, costs [2][]float64
	ofCounts, ofCosts      [2]float64 // their weights
}

func (m *means) read(e *estimator, from *memory, j int) {
	m.records[0], m.counts[0], m.costs[0] = from.record(j)
	m.records[1], m.counts[1], m.costs[1] = e.old.record(j)
	m.ofCounts = [2]float64{e.newShare * from.fading(m.records[0]), e.oldShare}
	m.ofCosts = m.ofCounts
	if !e.Masked {
		m.costs, m.ofCosts[0] = [2][]float64{from.costs, e.old.costs}, e.newShare
	}
}

func (m *means) count(l int) float64 {
	return m.ofCounts[0]*m.counts[0][l] + m.ofCounts[1]*m.counts[1][l]
}
func (m *means) cost(l int) float64 { return m.ofCosts[0]*m.costs[0][l] + m.ofCosts[1]*m.costs[1][l] }

func (m *means) observed() float64 {
	return m.ofCounts[0]*m.records[0][observed] + m.ofCounts[1]*m.records[1][observed]
}

// typical returns the mean of column j.
func (e *estimator) typical(j int) float64 {
	var m means
	m.read(e, &e.lasting, j)
	rows, total := e.evidence, m.ofCounts[0]*sum(m.counts[0])
	if e.oldShare > 0 {
		total += e.oldShare * sum(m.counts[1])
	}
	if e.Masked {
		rows *= m.observed()
	}
	return (e.evidence*total + typicalEntries*e.meanEntry) / (rows + typicalEntries)
}

// column sets h to column j of H, and returns the mean of that column of X.
func (e *estimator) column(j int, h []float64) (typical float64) {
	var m means
	m.read(e, e.from, j)
	typical = e.typical(j)
	mode := typical / e.whole
	pull := floor*e.whole + e.Shrink/e.evidence/mode
	for l, fixed := range e.fixed {
		if fixed {
			h[l] = e.given[l][j] / e.unit[l]
		} else {
			h[l] = e.entry(m.count(l), m.cost(l), pull, mode)
		}
	}
	return typical
}

func (e *estimator) entry(count, cost, pull, mode float64) float64 {
	pull += e.lift * cost
	return (count + pull*mode) / (cost + pull)
}

// total returns the sum of a free component without visiting its columns. That takes an
// X with nothing unobserved, and no shrinkage.
func (e *estimator) total(l int) float64 {
	return e.entry(e.meanCount(l), e.meanCost(l), floor*e.whole, 1)
}

// place sets all of a prior, which may be nil, but its Columns.
func (e *estimator) place(prior *rowfit.Prior) {
	if prior == nil {
		return
	}
	prior.Count = typicalEntries * e.meanEntry
	for l, unit := range e.unit {
		prior.Components[l] = e.whole / float64(e.Rank) / unit
	}
}
