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

// An estimator makes H of a memory.
type estimator struct {
	*State
	from      *memory
	lift      float64 // the share of the rank-1 model that is mixed in, so that small entries can grow
	evidence  float64 // how many rows the means stand for
	meanEntry float64 // the mean observed entry
	whole     float64 // the sum of a typical row, if all of it were observed
}

func (s *State) estimator(from *memory, lift float64) estimator {
	e := estimator{State: s, from: from, lift: lift, evidence: max(1, *s.seen), meanEntry: sum(s.lasting.totals) / *s.lasting.cells}
	for _, limit := range [2]float64{s.Rows, s.HalfLife / math.Ln2} {
		if limit > 0 {
			e.evidence = min(e.evidence, max(1, limit))
		}
	}
	e.whole = e.meanEntry * float64(s.Cols)
	return e
}

// typical returns the mean of column j.
func (e *estimator) typical(j int) float64 {
	record, counts, _ := e.lasting.record(j)
	weight, rows := e.lasting.fading(record)*e.evidence, e.evidence
	if e.Masked {
		rows = weight * record[observed]
	}
	return (weight*sum(counts) + typicalEntries*e.meanEntry) / (rows + typicalEntries)
}

// column sets h to column j of H, and returns the mean of that column of X.
func (e *estimator) column(j int, h []float64) (typical float64) {
	typical = e.typical(j)
	record, counts, costs := e.from.record(j)
	fade, fadeCost := e.from.fading(record), 1.0
	if e.Masked {
		fadeCost = fade
	} else {
		costs = e.from.costs
	}
	mode := typical / e.whole
	pull := floor*e.whole + e.Shrink/e.evidence/mode
	for l, fixed := range e.fixed {
		if fixed {
			h[l] = e.fixedComponent(l)[j] / e.unit[l]
		} else {
			h[l] = e.entry(fade*counts[l], fadeCost*costs[l], pull, mode)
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
	return e.entry(e.from.totals[l], e.from.costs[l], floor*e.whole, 1)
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
