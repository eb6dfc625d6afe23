// Package online learns H from rows of X that it sees once, by stepwise
// expectation-maximisation.
//
// Each step fits W for a few hundred rows with H fixed, shares out their entries among
// the components, and blends the shares into running means. H is the ratio of two of
// those: the counts H ⊙ WᵀR over the denominators WᵀM.
//
// There are two sets of means. Steps work from the recent one, whose short memory lets H
// move quickly. The answer comes from the lasting one, which is far less noisy. A State that
// goes on from a model keeps that model's means in a third, which no step changes.
// Those hold the old rows' counts as the old H shared them out, and an update cannot revise that.
//
// Each file explains a part: early.go the start, step.go a step, schedule.go the spans of the memories and
// the lift, and rebirth.go how a component moves to a new topic. Shrinkage is that of a full fit, around a
// simpler rank-1 model: each line's mean, pulled toward the overall mean.
package online

import (
	"math"

	"github.com/go-nmf/nmf/internal/rowfit"
	"github.com/go-nmf/nmf/mat"
)

// Settings do not change while learning, but for added columns.
type Settings struct {
	Cols, Rank     int
	Masked, Absent bool // some entries are unobserved; those are all that are not stored
	L1, L2, Shrink float64
	HalfLife, Rows float64 // in rows, or 0
	Inherited      float64 // the rows of the model that it goes on from, or 0
}

// A State is all that has been learnt. Within it each component of H sums to about 1.
type State struct {
	Settings
	fixed []bool
	unit  []float64   // the size of each component, as the caller knows it
	given [][]float64 // by component: a fixed one, as given

	seen     float64   // rows, with those that the start stands for
	taught   float64   // rows that were really seen
	scaled   bool      // the start has been given the scale of X
	misfit   float64   // the divergence of a typical row
	untried  float64   // the divergence of the rows since a rebirth was last tried
	mass     []float64 // by component: its mean count in all the rows that a running memory stands for
	rebirths []float64 // by component: how often it was reborn

	recent, lasting, inherited memory
	work                       *workspace // made by the first step
}

func (s Settings) memoryCount() int {
	if s.Inherited > 0 {
		return 3
	}
	return 2
}

// blank returns a State whose numbers are all zero.
func blank(settings Settings, fixed []bool) *State {
	byComponent := func() []float64 { return make([]float64, settings.Rank) }
	s := &State{Settings: settings, fixed: fixed, unit: byComponent(), mass: byComponent(), rebirths: byComponent()}
	s.given = make([][]float64, s.Rank)
	for l := range fixed {
		if fixed[l] {
			s.given[l] = make([]float64, s.Cols)
		}
	}
	for _, m := range s.memories() {
		*m = memory{Settings: &s.Settings, totals: byComponent(), denominators: byComponent()}
		m.records = make([]float64, s.Cols*s.recordSize())
	}
	return s
}

func count(flags []bool) (n int) {
	for _, set := range flags {
		if set {
			n++
		}
	}
	return n
}

func (s *State) memories() []*memory {
	return []*memory{&s.recent, &s.lasting, &s.inherited}[:s.memoryCount()]
}

// running returns the memories that steps are blended into.
func (s *State) running() [2]*memory { return [2]*memory{&s.recent, &s.lasting} }

// AddColumns appends columns in which the rows so far were zero or, if X is masked, unobserved.
func (s *State) AddColumns(n int) {
	s.Cols += n
	for l, fixed := range s.fixed {
		if fixed {
			s.given[l] = append(s.given[l], make([]float64, n)...)
		}
	}
	for _, m := range s.memories() {
		m.records = append(m.records, make([]float64, n*s.recordSize())...)
		if !s.Masked {
			m.cells += float64(n)
		}
	}
	if s.work != nil && s.Cols > len(s.work.place) {
		s.work = s.newWorkspace(s.Cols + s.Cols/4)
	}
}

// Answer returns the transpose of H, the weights of an average row, and the prior on
// a row's weights if there is one.
func (s *State) Answer() (ht *mat.Dense[float64], weights []float64, prior *rowfit.Prior) {
	ht, prior = mat.NewDense[float64](s.Cols, s.Rank, nil), s.newPrior(s.Cols)
	e := s.estimator(&s.lasting, 0)
	for j := range s.Cols {
		typical := e.column(j, ht.Row(j))
		for l, unit := range s.unit {
			ht.Row(j)[l] *= unit
			if s.fixed[l] { // to the bit
				ht.Row(j)[l] = s.given[l][j]
			}
		}
		if prior != nil {
			prior.Columns[j] = typical
		}
	}
	e.place(prior)
	for l, unit := range s.unit {
		weights = append(weights, e.meanDenominator(l)/unit)
	}
	return ht, weights, prior
}

// Evidence returns how many rows the Answer stands for and, if X is masked, how many of
// them observe each column.
func (s *State) Evidence() (rows float64, observing []float64) {
	inherited, taught := s.worth(s.taught)
	e := s.estimator(&s.lasting, 0)
	for j := 0; j < s.Cols && s.Masked; j++ {
		var column means
		column.read(e, e.from, j)
		observing = append(observing, (inherited+taught)*min(1, column.observed()))
	}
	return inherited + taught, observing
}

// Rebirths returns how often each component was reborn.
func (s *State) Rebirths() []int {
	counts := make([]int, s.Rank)
	for l, n := range s.rebirths {
		counts[l] = int(min(n, math.MaxInt32))
	}
	return counts
}

func (s *State) newPrior(cols int) *rowfit.Prior {
	if s.Shrink == 0 {
		return nil
	}
	return &rowfit.Prior{Shrink: s.Shrink, Columns: make([]float64, cols), Components: make([]float64, s.Rank)}
}
