package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/go-nmf/nmf/internal/plot"
	"github.com/go-nmf/nmf/mat"
)

// Amounts stacks each row's amounts. Rows of a like size share a chart, so that small ones show.
func Amounts(w *mat.Dense[float64], rows, components []string) Section {
	const perChart, mostRows = 60, 3000
	order := make([]int, len(rows))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sum(w.Row(b)), sum(w.Row(a))) })
	s := Section{Title: "Amounts by row", Note: "Each bar is a row's counts, divided among its components. The largest rows come first."}
	if len(order) > mostRows {
		s.Note += fmt.Sprintf(" Only %d of the %d are shown.", mostRows, len(order))
	}
	// Colours go to the components in use, so that few have to share one.
	var used []int
	chart := plot.Stacks{Title: "Counts"}
	for k, amounts := 0, w.Transpose(); k < len(components); k++ {
		if sum(amounts.Row(k)) > 0 {
			used, chart.Parts = append(used, k), append(chart.Parts, components[k])
		}
	}
	for some := range slices.Chunk(order[:min(len(order), mostRows)], perChart) {
		chart.Labels, chart.Values = nil, make([][]float64, len(some))
		for n, i := range some {
			chart.Labels = append(chart.Labels, rows[i])
			for _, k := range used {
				chart.Values[n] = append(chart.Values[n], w.At(i, k))
			}
		}
		s.Figures = append(s.Figures, Figure{chart})
	}
	return s
}
