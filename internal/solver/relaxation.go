package solver

// A relaxation is JMMe's ω: how many times longer its step is than the majoriser's.
// The more the components overlap, the longer a step is stable. One that is too long
// shows in the gradient several iterations before the objective rises, so ω grows
// while the gradient shrinks, and falls as it grows, at no cost to the momentum.
type relaxation struct {
	omega     float64
	steepness float64 // the gradient's squared norm, at the last step
}

// adapt takes the steepness at the given iteration.
//
//go:noinline
func (r *relaxation) adapt(iteration int, steepness float64) {
	// These were chosen on the paper's problems, planted counts and two real data sets together.
	const (
		settling     = 8    // iterations, in which the lift disturbs the gradient
		steady       = 1.07 // the growth in steepness at which ω stays as it is
		least, most  = 0.5, 1.2
		longestOmega = 128
	)
	change := most
	if fall := steady * r.steepness / steepness; iteration > settling && r.steepness > 0 && fall < most {
		change = max(least, fall)
	}
	r.omega, r.steepness = max(1, min(longestOmega, change*r.omega)), steepness
}
