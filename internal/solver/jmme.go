package solver

import (
	"math"

	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// JMMe is MMBPGe with a constant L for each entry, under the −log part of φ
// alone. That step is joint majorisation-minimisation, or EM. To it JMMe adds
// extrapolation that stays positive, a longer step where that is stable, and a lift
// for entries that are near zero but have a negative gradient. No proof covers those.
type JMMe[T mat.Float] struct {
	state[T]
	Pace      Pace
	y         problem.Point[T] // z, extrapolated
	theta     momentum
	relax     relaxation
	objective float64 // at the last y that was checked
	steps     int
	checks    int // passed, the start's included
}

// A Pace sizes JMMe's lift, as level/k. It outlasts a change of precision.
type Pace struct {
	level float64
	k     int
}

// PaceAt returns the pace for a start that has had so many iterations.
func PaceAt(age int) Pace { return Pace{level: 3, k: age} }

// NewJMMe returns the solver.
func NewJMMe[T mat.Float](p *problem.Problem[T], start problem.Point[T], pace Pace) *JMMe[T] {
	s := &JMMe[T]{state: state[T]{p: p, z: start}, Pace: pace, y: p.Clone(start), relax: relaxation{omega: 1}, objective: math.Inf(1)}
	s.theta.next()
	return s
}

// Step implements [Solver].
func (s *JMMe[T]) Step() {
	const always, every = 8, 4 // looking for a rise more often finds it no sooner
	s.steps++
	if s.steps > always && s.steps%every != 0 {
		s.move(s.p.MajoriseQuickly(s.y))
		return
	}
	f := s.p.Majorise(s.y)
	if s.p.Rose(s.objective, f.Objective) {
		f = s.restart()
	} else if s.checks++; !s.p.Rose(f.Objective, s.objective) {
		// Rounding would hide a rise too. A lift that overshoots in a light row would
		// then go on for ever, and keep the row from its minimum.
		s.Pace.level *= 0.9
	}
	s.move(f)

	worth := 0.0 // of a balance: a tenth of the gain since the last check
	if !math.IsInf(s.objective, 1) {
		worth = 0.1 * math.Abs(s.objective-f.Objective)
	}
	s.p.Balance(s.z, s.y, worth)
	s.objective = f.Objective
}

func (s *JMMe[T]) move(f problem.Majoriser[T]) {
	s.Pace.k++
	steepness := s.p.JointStep(s.z, f, s.Pace.level/float64(s.Pace.k), s.theta.next(), s.relax.omega)
	s.relax.adapt(s.Pace.k, steepness)
}

// restart answers a rise, and returns the majoriser to go on from.
func (s *JMMe[T]) restart() problem.Majoriser[T] {
	s.restarts.Rise++
	s.theta.restart()
	s.Pace.level /= 2
	// Only the lift can spoil a first step. It shakes up a random start to good
	// effect, but would waste one that is nearly stationary, such as an earlier
	// result. So go back to such a start, and lift far less.
	const nearlyStationary = 0.02
	if s.checks == 1 && !(s.p.Inspect(s.p.Record().Best).Slack > nearlyStationary) {
		s.Pace.level /= 8
		s.p.ReturnToBest(s.z)
		s.p.Copy(s.y, s.z)
	}
	return s.p.Majorise(s.y)
}
