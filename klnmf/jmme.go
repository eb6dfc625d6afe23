package klnmf

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/mat"
)

// jmme is MMBPGe with a constant L for each entry, under the −log part of φ
// alone. That step is joint majorisation-minimisation, or EM. To it jmme adds
// extrapolation that stays positive, and a lift for entries that are near zero
// but have a negative gradient. No proof covers those two.
type jmme[T mat.Float] struct {
	*problem[T]
	z, y      factor.Pair[T] // the iterate, and its extrapolation
	newCost   pass.Cost[T]   // H's, at the new W
	balancer  balancer[T]
	momentum  momentum
	level     float64 // of the lift
	objective float64 // at the last y
	k         int
	successes int // visits without a rise, the start's included

	escapedFrom float64 // the objective at the last escape
	fruitless   int     // escapes in a row that led nowhere
}

func newJMMe[T mat.Float](p *problem[T], start factor.Pair[T]) *jmme[T] {
	s := &jmme[T]{problem: p, z: start, y: p.clone(start), newCost: p.NewCost(sideH), balancer: newBalancer(p)}
	s.level, s.objective, s.escapedFrom = 3, math.Inf(1), math.Inf(1)
	s.momentum.next()
	return s
}

func (s *jmme[T]) iterate() factor.Pair[T] { return s.z }

func (s *jmme[T]) step() {
	s.k++
	objective := s.visit(s.y, s.gains)
	if s.rose(s.objective, objective) {
		objective = s.restart(objective)
	} else {
		s.successes++
	}
	fall := s.objective - objective
	s.objective = objective
	lift, beta := s.level/float64(s.k)/float64(s.rank), s.momentum.next()

	s.updateCost(sideW, s.y)
	s.updateCost(sideH, s.y)
	s.update(sideW, s.sides[sideW].cost, lift, beta)
	s.setCost(sideH, s.z[sideW], s.newCost)
	s.update(sideH, s.newCost, lift, beta)
	s.balancer.balance(s.z, s.y, fall)
}

// restart answers a rise, and returns the objective to go on from.
func (s *jmme[T]) restart(objective float64) float64 {
	s.restarts.Rise++
	s.momentum.restart()
	s.level /= 2
	// Only the lift can spoil a first step. It shakes up a random start to good
	// effect, but would waste one that is nearly stationary, such as an earlier
	// result. So go back to such a start, and lift far less.
	const nearlyStationary = 0.02
	if s.successes != 1 || s.best.empty() || s.inspect(s.best.point).slack > nearlyStationary {
		return objective
	}
	s.level /= 8
	s.assign(s.z, s.best.point)
	s.assign(s.y, s.z)
	return s.visit(s.y, s.gains)
}

// update moves one factor of z, and extrapolates that move into y.
func (s *jmme[T]) update(i factor.Side, cost pass.Cost[T], lift, beta float64) {
	op := s.at(i, s.y[i])
	op.Next, op.NewCost, op.Lift, op.Beta = s.z[i].Data, cost.Data, max(T(lift), op.Floor), T(beta)
	joint := s.set.Joint
	if op.L2 > 0 {
		joint = s.set.JointRidge
	}
	s.z[i].SetSums(s.intoAhead(s.y[i], joint, op), 2)
}
