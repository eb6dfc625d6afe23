package solver

import "math"

// momentum is Nesterov's sequence θ, less 1, so that the zero value starts it.
type momentum float64

// next advances the sequence and returns the extrapolation weight β.
func (m *momentum) next() (beta float64) {
	theta := float64(*m) + 1
	following := (1 + math.Sqrt(1+4*theta*theta)) / 2
	*m = momentum(following - 1)
	return (theta - 1) / following
}

func (m *momentum) restart() { *m = 0 }
