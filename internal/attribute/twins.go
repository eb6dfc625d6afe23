package attribute

import (
	"math"
	"slices"
)

// EmptyTwins clears each component of the catalogue that equals an earlier one, so that rounding
// does not deal the rows out between them. It returns those pairs.
func EmptyTwins(catalogue [][]float64) (twins [][2]int) {
	const rounding = 1e-6 // of float32, with room
	same := func(a, b float64) bool { return math.Abs(a-b) <= rounding*a }
	for later, component := range catalogue {
		first := slices.IndexFunc(catalogue[:later], func(earlier []float64) bool { return slices.EqualFunc(earlier, component, same) })
		if first >= 0 && slices.Max(component) > 0 {
			twins = append(twins, [2]int{first, later})
			clear(component)
		}
	}
	return twins
}
