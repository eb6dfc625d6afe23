package solver

import (
	"math"

	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// jmme is MMBPGe with a constant L for each entry, under the −log part of φ
// alone. That step is joint majorisation-minimisation, or EM. To it jmme adds
// extrapolation that stays positive, and a lift for entries that are near zero
// but have a negative gradient. No proof covers those two.
type jmme[T mat.Float] struct {
	state[T]
	y         problem.Point[T] // z, extrapolated
	theta     momentum
	level     float64 // of the lift
	objective float64 // at the last y
	k         int
	successes int // iterations without a rise, the first included
}

// NewJMMe returns the solver for a start that has had age iterations. The lift
// fades with them.
func NewJMMe[T mat.Float](p *problem.Problem[T], start problem.Point[T], age int) Solver[T] {
	s := &jmme[T]{state: state[T]{p: p, z: start}, y: p.Clone(start), level: 3, k: age, objective: math.Inf(1)}
	s.theta.next()
	return s
}

func (s *jmme[T]) Step() {
	s.k++
	f := s.p.Majorise(s.y)
	if s.p.Rose(s.objective, f.Objective) {
		f = s.restart()
	} else {
		s.successes++
	}
	s.p.JointStep(s.z, f, s.level/float64(s.k), s.theta.next())

	worth := 0.0 // of a balance: a tenth of what the last iteration gained
	if !math.IsInf(s.objective, 1) {
		worth = 0.1 * math.Abs(s.objective-f.Objective)
	}
	s.p.Balance(s.z, s.y, worth)
	s.objective = f.Objective
}

// restart answers a rise, and returns the majoriser to go on from.
func (s *jmme[T]) restart() problem.Majoriser[T] {
	s.restarts.Rise++
	s.theta.restart()
	s.level /= 2
	// Only the lift can spoil a first step. It shakes up a random start to good
	// effect, but would waste one that is nearly stationary, such as an earlier
	// result. So go back to such a start, and lift far less.
	const nearlyStationary = 0.02
	if s.successes == 1 && !(s.p.Inspect(s.p.Record().Best).Slack > nearlyStationary) {
		s.level /= 8
		s.p.ReturnToBest(s.z)
		s.p.Copy(s.y, s.z)
	}
	return s.p.Majorise(s.y)
}
