package online

import (
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/rowfit"
)

// A workspace is the scratch of a step.
type workspace struct {
	set    *kernel.Set[float64]
	stride int
	basis  *rowfit.Basis // H, in the columns in use
	prior  *rowfit.Prior
	sums   []float64 // of the fixed components
	sizes  []float64 // of the components in the basis

	used  []int32 // the columns in use
	place []int32 // by column: its index among those, plus 1

	// The step's rows, without the zeros that say nothing.
	starts []int
	cols   []int32
	values []float64
	ratios []float64 // x/y

	weights, inflated []float64 // by row: W, and W as the denominators count it
	misfits           []float64 // by row: its divergence
	denominators      []float64 // by component: the sum of inflated
	updates           []float64 // by column in use: its numerators, its denominators and the rows that list it
}

// newWorkspace returns one with room for so many columns.
func (s *State) newWorkspace(cols int) *workspace {
	w := &workspace{set: kernel.Named[float64](""), prior: s.newPrior(cols), place: make([]int32, cols)}
	w.stride, w.basis = w.set.Pad(s.Rank), rowfit.NewDraft(cols, s.unit, s.L1, s.L2, w.prior)
	for l, h := range s.given {
		w.sums = append(w.sums, kernel.Sum(h)/s.unit[l])
	}
	return w
}

// sized returns n zeros, in buffer if that has room.
func sized(buffer []float64, n int) []float64 {
	if cap(buffer) < n {
		return kernel.Aligned[float64](n + n/8)[:n]
	}
	clear(buffer[:n])
	return buffer[:n]
}
