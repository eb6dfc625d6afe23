package online

import (
	"math"

	"github.com/go-nmf/nmf/internal/kernel"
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
	e.meanEntry = e.mix(kernel.Sum(s.lasting.totals), kernel.Sum(e.old.totals)) / e.mix(s.lasting.cells, e.old.cells)
	e.whole = e.meanEntry * float64(s.Cols)
	return e
}

func (e *estimator) mix(running, inherited float64) float64 {
	return e.newShare*running + e.oldShare*inherited
}

// meanCount and meanDenominator return those of component l over all the columns.
func (e *estimator) meanCount(l int) float64 { return e.mix(e.from.totals[l], e.old.totals[l]) }
func (e *estimator) meanDenominator(l int) float64 {
	return e.mix(e.from.denominators[l], e.old.denominators[l])
}

// means are those of one column: the running memory's and the inherited one's, mixed.
type means struct{ running, inherited weighted }

// weighted is a column's record in one memory, with the weights that its counts and its denominators have in the mixture.
type weighted struct {
	record, counts, denominators []float64
	ofCounts, ofDenominators     float64
}

func (m *means) read(e *estimator, from *memory, j int) {
	running, inherited := &m.running, &m.inherited
	running.record, running.counts, running.denominators = from.record(j)
	running.ofCounts = e.newShare * from.fading(running.record)
	running.ofDenominators = running.ofCounts
	inherited.record, inherited.counts, inherited.denominators = e.old.record(j)
	inherited.ofCounts, inherited.ofDenominators = e.oldShare, e.oldShare
	if !e.Masked { // then all columns share their denominators, which are up to date
		running.denominators, running.ofDenominators = from.denominators, e.newShare
		inherited.denominators = e.old.denominators
	}
}

func (m *means) count(l int) float64 {
	return m.running.ofCounts*m.running.counts[l] + m.inherited.ofCounts*m.inherited.counts[l]
}

func (m *means) denominator(l int) float64 {
	return m.running.ofDenominators*m.running.denominators[l] + m.inherited.ofDenominators*m.inherited.denominators[l]
}

func (m *means) observed() float64 {
	return m.running.ofCounts*m.running.record[observed] + m.inherited.ofCounts*m.inherited.record[observed]
}

// typical returns the mean of column j of X, pulled toward the mean of all X by typicalEntries.
func (e *estimator) typical(j int) float64 {
	var m means
	m.read(e, &e.lasting, j)
	rows, total := e.evidence, m.running.ofCounts*kernel.Sum(m.running.counts)
	if e.oldShare > 0 {
		total += e.oldShare * kernel.Sum(m.inherited.counts)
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
			h[l] = e.entry(m.count(l), m.denominator(l), pull, mode)
		}
	}
	return typical
}

// entry returns count/denominator, moved toward the rank-1 model's mode as if pull were that one's denominator, and by the lift.
func (e *estimator) entry(count, denominator, pull, mode float64) float64 {
	pull += e.lift * denominator
	return (count + pull*mode) / (denominator + pull)
}

// total returns the sum of a free component without visiting its columns. That takes an
// X with nothing unobserved, and no shrinkage.
func (e *estimator) total(l int) float64 {
	return e.entry(e.meanCount(l), e.meanDenominator(l), floor*e.whole, 1)
}

// place sets the count and the components of a prior, which may be nil. Its columns are the caller's to set.
func (e *estimator) place(prior *rowfit.Prior) {
	if prior == nil {
		return
	}
	prior.Count = typicalEntries * e.meanEntry
	for l, unit := range e.unit {
		prior.Components[l] = e.whole / float64(e.Rank) / unit
	}
}
