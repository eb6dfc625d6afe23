package klnmf

import (
	"slices"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/labels"
	"github.com/go-nmf/nmf/mat"
)

// A legend is what a Learner carries from its start to its models, and learning does not change.
// Any part may be nil.
type legend struct {
	columns align.Axis
	names   []string
	shapes  [][]float64 // by component: its row of H at the start, if that is needed later

	weights    *Weights
	rowWeights []float64 // as in a Model
}

func learnerColumns(labels []string, cols int) align.Axis {
	return align.Axis{Name: "the learner", Labels: labels, Len: cols}
}

// begin takes the labels and names of opts, and the shapes of the start. That gives so many
// components, as the columns of ht.
func (g *legend) begin(opts *LearnerOptions, ht *mat.Dense[float64], cols, given int) error {
	g.columns = learnerColumns(labels.Copy(opts.ColLabels), cols)
	g.names = labels.Copy(opts.ComponentNames)
	g.shapes = make([][]float64, max(given, len(g.names)))
	for l := range g.shapes {
		if !g.needsShape(l, opts.FixH) {
			continue
		}
		if l >= given {
			return optionErrorf("ComponentNames", "names component %d, which the start does not give", l)
		}
		g.shapes[l] = make([]float64, cols)
		for j := range cols {
			g.shapes[l][j] = ht.At(j, l)
		}
	}
	return nil
}

// needsShape reports whether component l must be remembered as it began. A name stands for that
// shape. And a fixed component must come back bit for bit, which weighing it would spoil.
func (g *legend) needsShape(l int, fixed []int) bool {
	return g.names != nil && g.names[l] != "" || g.weights != nil && slices.Contains(fixed, l)
}

// sound reports whether the shapes from a file are finite and nonnegative.
func (g *legend) sound() bool {
	return !slices.ContainsFunc(slices.Concat(g.shapes...), func(v float64) bool { return !(v >= 0 && finite(v)) })
}

// widen appends n columns, with the given labels or nil.
func (g *legend) widen(n int, labels []string) {
	switch {
	case labels != nil:
		g.columns.Append(labels...)
	case g.columns.Labels != nil:
		g.columns.Append(make([]string, n)...)
	default:
		g.columns.Len += n
	}
	for l, shape := range g.shapes {
		if shape != nil {
			g.shapes[l] = append(shape, make([]float64, n)...)
		}
	}
	if g.weights.side(factor.H) != nil {
		g.weights.Cols = append(g.weights.Cols, slices.Repeat([]float64{1}, n)...)
	}
}

// namesOf returns the names that still fit the rows of h.
func (g *legend) namesOf(h *mat.Dense[float64], rebirths []int) []string {
	names := align.FittingNames(g.names, g.shapes, h)
	for l := range names {
		if rebirths[l] > 0 {
			names[l] = ""
		}
	}
	return names
}

// unweigh takes the average row of W, and H, back to X's units.
func (g *legend) unweigh(average []float64, h *mat.Dense[float64], fixed []int) {
	if g.weights == nil {
		return
	}
	for l := range average {
		average[l] /= g.rowWeights[l]
		for j, v := range g.weights.Cols {
			h.Row(l)[j] /= v
		}
	}
	for _, l := range fixed {
		copy(h.Row(l), g.shapes[l])
	}
}
