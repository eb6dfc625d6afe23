package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/go-nmf/nmf/internal/plot"
	"github.com/go-nmf/nmf/mat"
)

// Amounts stacks each row's amounts. Rows of a like size share a chart, so that small ones show.
// The weak components are marked.
func Amounts(w *mat.Dense[float64], rows, components []string, weak []int) Section {
	const perChart, mostRows = 60, 3000
	order := make([]int, len(rows))
	for i := range order {
		order[i] = i
	}
	totals := w.RowSums()
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(totals[b], totals[a]) })
	s := Section{Title: "Amounts by row", Note: "Each bar is a row's counts, divided among its components. The largest rows come first."}
	if len(order) > mostRows {
		s.Note += fmt.Sprintf(" Only %d of the %d are shown.", mostRows, len(order))
	}
	components = slices.Clone(components)
	var named []string
	for _, k := range weak {
		named = append(named, components[k])
		components[k] += " (weak)"
	}
	if weak != nil {
		s.Note += " These lead no row, so their calls are weak, and on real data mostly false: " + strings.Join(named, ", ") + "."
	}
	chart := plot.Stacks{Title: "Counts"}
	var parts []int
	chart.Parts, parts = gatherParts(w, components)
	for some := range slices.Chunk(order[:min(len(order), mostRows)], perChart) {
		chart.Labels, chart.Values = nil, nil
		for _, i := range some {
			values := make([]float64, len(chart.Parts))
			for k, amount := range w.Row(i) {
				if amount > 0 {
					values[parts[k]] += amount
				}
			}
			chart.Labels, chart.Values = append(chart.Labels, rows[i]), append(chart.Values, values)
		}
		s.Figures = append(s.Figures, Figure{chart})
	}
	return s
}

// gatherParts gives the largest components a part of the bars each, and the rest one together, so that no
// two parts share a colour. It returns the names of the parts, and the part of each component in use.
func gatherParts(w *mat.Dense[float64], components []string) (names []string, parts []int) {
	sizes := make([]float64, len(components)) // as shares of the rows, so that one huge row does not decide
	for i, total := range w.RowSums() {
		for k, amount := range w.Row(i) {
			sizes[k] += amount / cmp.Or(total, 1)
		}
	}
	var used []int
	for k, size := range sizes {
		if size > 0 {
			used = append(used, k)
		}
	}
	slices.SortStableFunc(used, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	parts = make([]int, len(components))
	for n, k := range used {
		if parts[k] = min(n, plot.MostParts-1); n < plot.MostParts {
			names = append(names, components[k])
		}
	}
	if len(used) > plot.MostParts {
		names[plot.MostParts-1] = fmt.Sprintf("%d others", len(used)-plot.MostParts+1)
	}
	return names, parts
}
