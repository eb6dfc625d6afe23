package solver

import (
	"math"

	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

const (
	// Window is how many iterations progress is judged over. Extrapolation ripples within it.
	Window = 10
	// lookEvery is how often JMMe takes the objective, which costs logarithms.
	lookEvery = Window / 2
	// firstLift is the lift from a random start, in even shares of a row.
	firstLift = 3
	// slackAtFirst is about that of a random start. Slack falls as 1/k, so it tells a start's age.
	slackAtFirst = 0.15
	// AnyAge is the oldest that a start is taken to be, so that the lift can leave a saddle point.
	AnyAge = 1000
)

// JMMe is MMBPGe with a constant L for each entry, under the −log part of φ alone. That step
// is joint majorisation-minimisation, or EM. JMMe makes it bolder in three ways, and falls
// back on a plain step whenever they fail. The numbers below are those of docs/methods.md.
type JMMe[T mat.Float] struct {
	state[T]
	y     problem.Point[T] // z, extrapolated
	joint jointStep[T]
	theta momentum
	omega stepLength

	steps     int
	short     bool    // see Within
	lift, age float64 // the lift is their ratio
	seen      float64 // the objective at the last look
	before    float64 // the lowest objective when the window began
}

// A jointStep is [problem.Joint]. The guarantee holds whatever it does, and a test spoils it.
type jointStep[T mat.Float] interface {
	Step(z problem.Point[T], f problem.Majoriser[T], lift, beta, omega float64) (steepness float64)
}

// NewJMMe returns the solver. It lifts as if the start had had at most so many iterations.
func NewJMMe[T mat.Float](p *problem.Problem[T], start problem.Point[T], oldest float64) *JMMe[T] {
	return &JMMe[T]{
		state: state[T]{p: p, z: p.Points.Clone(start)}, y: start,
		joint: problem.NewJoint(p), omega: stepLength{firstStep, math.Inf(1)}, lift: firstLift, age: oldest,
	}
}

// Within tells the solver that it will get only so many iterations. The lift and the longer steps
// first raise the objective, and a run of one window or less could end before that was won back.
// So such a run begins without them, and looks at its first step, which then cannot rise.
func (s *JMMe[T]) Within(iterations int) *JMMe[T] {
	if s.short = iterations <= Window; s.short {
		s.lift, s.omega.times = 0, 1
	}
	return s
}

// Step implements [Solver].
func (s *JMMe[T]) Step() {
	s.steps++
	var f problem.Majoriser[T]
	switch { // 1. The pass at Y.
	case s.steps == 1:
		f = s.begin()
	case s.steps%Window == 0:
		f = s.guard(s.look()) // 3.
	case s.steps%lookEvery == 0, s.steps == 2 && s.short:
		f = s.look() // 2.
	default:
		f = s.p.MajoriseQuickly(s.y)
	}

	s.age++
	steepness := s.joint.Step(s.z, f, s.lift/s.age, s.theta.next(), s.omega.times) // 4 and 5.
	s.omega.adapt(steepness)

	if s.steps%Window == 1 {
		s.p.Penalties.Balance(s.y, s.z) // 6.
	}
}

// begin sizes the lift for the start. One that shakes up a random start to good effect would
// undo a start that is nearly stationary, such as an earlier result.
func (s *JMMe[T]) begin() problem.Majoriser[T] {
	f := s.p.Majorise(s.y)
	s.age = min(s.age, slackAtFirst/problem.NewPlain(s.p, f).Slack)
	s.seen, s.before = f.Objective, f.Objective
	return f
}

// look takes the objective at Y, and grows less bold if it has risen.
func (s *JMMe[T]) look() problem.Majoriser[T] {
	f := s.p.Majorise(s.y)
	if !(f.Objective <= math.MaxFloat64) && !s.p.Best.Empty() {
		return s.fallBack()
	}
	if s.p.Rounding.Rose(s.seen, f.Objective) {
		s.restart()
	}
	s.seen = f.Objective
	return f
}

// guard ends a window. That must end at the best point so far, and must have gained what a
// plain step from there is sure to. Otherwise guard takes that step, and goes on from it.
func (s *JMMe[T]) guard(f problem.Majoriser[T]) problem.Majoriser[T] {
	best, rose := &s.p.Best, s.p.Rounding.Rose
	switch {
	case best.Empty(): // the start overflowed
	case best.Point != s.y || rose(s.before-problem.NewPlain(s.p, f).Demand, f.Objective):
		f = s.fallBack()
	case !rose(f.Objective, s.before):
		// Rounding hides the progress. It would hide a lift that overshoots in a light row, too.
		s.lift /= 2
	}
	s.before = best.Objective
	return f
}

// fallBack takes the plain step from the best point, and restarts there.
func (s *JMMe[T]) fallBack() problem.Majoriser[T] {
	best := &s.p.Best
	s.p.Points.Copy(s.y, best.Point)
	problem.NewPlain(s.p, s.p.Majorise(s.y)).Take()
	s.p.Points.Copy(s.z, s.y)
	s.restart()
	if s.p.Majorise(s.y).Objective <= math.MaxFloat64 {
		best.Forget() // the step cannot rise, whatever rounding makes of it
	}
	f := s.p.Majorise(s.y)
	s.seen = f.Objective
	return f
}

func (s *JMMe[T]) restart() {
	s.restarts.Rise++
	s.theta.restart()
	s.lift /= 2
}

// Repair mends the best point, which r has found to be worth it, and goes on from the result.
func (s *JMMe[T]) Repair(r *problem.Repair[T]) {
	s.p.Points.Copy(s.y, s.p.Best.Point)
	r.Run(s.y)
	s.p.Points.Copy(s.z, s.y)
	s.theta.restart()
	s.seen = s.p.Majorise(s.y).Objective
	if !(s.seen <= math.MaxFloat64) {
		s.fallBack()
	}
}
