package report

import (
	"fmt"
	"math"

	"github.com/go-nmf/nmf/internal/plot"
)

const aboutStability = "Stability is near 1 for a component that every run finds, and near or below 0 for one that the runs do not agree on."

// Stability shows that of each component of a consensus.
func Stability(components []Component, runs int) Section {
	chart := plot.Bars{Title: fmt.Sprintf("Over %d runs", runs), Width: 480}
	for _, c := range components {
		if !c.Fixed {
			chart.Bars = append(chart.Bars, plot.Bar{Label: c.Title(), Value: math.Round(100**c.Stability) / 100})
		}
	}
	if chart.Bars == nil {
		return Section{Title: "Stability", Note: "Every component is fixed."}
	}
	return Section{"Stability", aboutStability, []Figure{{chart}}}
}

// StabilityByRank shows the least and the mean stability at each rank.
func StabilityByRank(ranks, least, mean []float64) Section {
	chart := plot.Lines{Title: "Stability", X: plot.Axis{Label: "rank", Whole: true}, Series: []plot.Series{
		{Name: "least", X: ranks, Y: least, Markers: true}, {Name: "mean", X: ranks, Y: mean, Markers: true},
	}}
	return Section{"Stability", aboutStability, []Figure{{chart}}}
}
