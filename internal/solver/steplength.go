package solver

// A stepLength is JMMe's ω: how many times longer its step is than the majoriser's.
// The more the components overlap, the longer a step is stable. One that is too long
// shows in the gradient several iterations before the objective rises, so ω grows
// while the gradient shrinks, and falls as it grows, at no cost to the momentum.
type stepLength struct {
	times     float64
	steepness float64 // the gradient's squared norm, at the last step
}

const (
	// steadyGrowth is the growth in steepness at which ω stays as it is. Momentum alone causes some.
	steadyGrowth = 1.07
	// leastChange and mostChange bound the factor on ω in one iteration, as steepness is erratic.
	leastChange, mostChange = 0.5, 1.2
	// firstStep spares data with overlapping components the climb from 1. Other data soon lowers it.
	firstStep = 4
	// longestStep keeps ω finite where the gradient vanishes.
	longestStep = 128
)

func (s *stepLength) adapt(steepness float64) {
	change := mostChange
	if fall := steadyGrowth * s.steepness / steepness; fall < mostChange {
		change = max(leastChange, fall)
	}
	s.times, s.steepness = max(1, min(longestStep, change*s.times)), steepness
}
