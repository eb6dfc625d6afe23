// Package median is how the benchmark programs sum up a noisy machine.
package median

import "slices"

// Of returns the median of the values, of which there is at least one.
func Of(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}
