package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/go-nmf/nmf/internal/plot"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

const (
	chartHeight = 250
	grey        = "#b6bdc5"
)

// Convergence shows, for each start of a fit, the lowest objective seen by the
// end of each iteration. The start at index winner gave the result.
func Convergence(objectives [][]float64, winner int) Section {
	value := plot.Lines{Title: "Objective", Height: chartHeight, X: plot.Axis{Label: "iteration", Whole: true}, Y: plot.Axis{Log: true}}
	gap := value
	gap.Title = "Objective above its last value"
	value.X.Log = true // most of the fall takes a few iterations
	add := func(curve []float64, style plot.Series) {
		above := style
		for k, v := range curve {
			style.X, style.Y = append(style.X, float64(k+1)), append(style.Y, v)
			above.X, above.Y = style.X, append(above.Y, v-curve[len(curve)-1])
		}
		style.Markers = len(curve) == 1
		value.Series, gap.Series = append(value.Series, style), append(gap.Series, above)
	}
	for start, curve := range objectives {
		if start != winner {
			add(curve, plot.Series{Color: grey})
		}
	}
	if winner < len(objectives) { // an interrupted fit may have no iterations
		add(objectives[winner], plot.Series{Color: plot.Color(0)})
	}
	note := "The lowest objective seen up to each iteration."
	if len(objectives) > 1 {
		note += " The starts that lost are grey."
	}
	return Section{"Convergence", note, []Figure{{value}, {gap}}}
}

// Components shows the top rows and columns of each component as bars. The
// nouns say what the rows and the columns are.
func Components(components []Component, rowNoun, colNoun string, largest bool) Section {
	kind := "most distinctive"
	if largest {
		kind = "largest"
	}
	s := Section{Title: "Components", Note: fmt.Sprintf("Each component's share of the total of WH, "+
		"then its %s %s (left) and %s (right) as shares of the component.", kind, colNoun, rowNoun)}
	for _, c := range components {
		bars := func(title string, entries []Entry) plot.Bars {
			chart := plot.Bars{Title: title, Color: plot.Color(c.Number - 1), Unit: "%"}
			for _, e := range entries {
				chart.Bars = append(chart.Bars, plot.Bar{Label: e.Name(), Value: 100 * e.Value})
			}
			return chart
		}
		rows, cols := c.Shown(largest)
		left, right := bars(c.heading(), cols), bars("", rows)
		left.Width, right.Width = splitWidth(cols, rows)
		s.Figures = append(s.Figures, Figure{left, right})
	}
	return s
}

// splitWidth shares half a page between two bar charts, in favour of the one
// with the longer labels.
func splitWidth(left, right []Entry) (float64, float64) {
	longest := func(entries []Entry) (n float64) {
		for _, e := range entries {
			n = max(n, float64(len(e.Name())))
		}
		return n
	}
	shift := max(-60, min(60, 5*(longest(left)-longest(right))))
	return 240 + shift, 240 - shift
}

// Factors shows W and H as heat maps.
// It draws w and h, which are the model's own on any scale.
func Factors[T mat.Float](labels klnmf.ModelOptions, components []Component, w, h *mat.Dense[T], rowNoun, colNoun string) Section {
	ofW := heatmap("W, transposed: components × "+rowNoun, w.Transpose(), labels.RowLabels)
	ofH := heatmap("H: components × "+colNoun, h, labels.ColLabels)
	if labels.ComponentNames != nil {
		for _, c := range components {
			ofW.RowLabels = append(ofW.RowLabels, c.Title())
		}
		ofH.RowLabels = ofW.RowLabels
	}
	return Section{
		"Factors",
		"A row for each component, scaled to a maximum of 1 and shaded by square root. The " + rowNoun + " and " + colNoun +
			" are grouped by the component that is darkest there. Where they are too many to show, a cell is the mean of its neighbours.",
		[]Figure{{ofW}, {ofH}},
	}
}

// heatmap draws f, which has a row for each component. Its columns are sorted,
// since means of unrelated neighbours would all look alike.
func heatmap[T mat.Float](title string, f *mat.Dense[T], labels []string) plot.Heatmap {
	rank, n := f.Dims()
	peaks := make([]float64, rank)
	for l := range peaks {
		peaks[l] = math.SmallestNonzeroFloat64
		for _, v := range f.Row(l) {
			peaks[l] = max(peaks[l], float64(v))
		}
	}
	scaled := func(l, j int) float64 { return float64(f.At(l, j)) / peaks[l] }

	type column struct {
		index, darkest int
		shade          float64
	}
	columns := make([]column, n)
	for j := range columns {
		columns[j] = column{j, rank, 0} // an empty column goes last
		for l := range rank {
			if shade := scaled(l, j); shade > columns[j].shade {
				columns[j] = column{j, l, shade}
			}
		}
	}
	slices.SortStableFunc(columns, func(a, b column) int { return cmp.Or(a.darkest-b.darkest, cmp.Compare(b.shade, a.shade)) })

	chart := plot.Heatmap{Title: title, Rows: rank, Cols: n, Width: 980}
	chart.At = func(l, k int) float64 { return scaled(l, columns[k].index) }
	for _, c := range columns {
		label := strconv.Itoa(c.index + 1)
		if labels != nil {
			label = labels[c.index]
		}
		chart.ColLabels = append(chart.ColLabels, label)
	}
	return chart
}

// Ranks shows how each rank did on the held-out entries and on the others.
func Ranks(choice *klnmf.RankChoice) Section {
	heldOut := plot.Series{Name: "mean of the folds", Markers: true}
	training := heldOut
	chosen := plot.Series{Name: fmt.Sprintf("chosen: rank %d", choice.Rank), Markers: true, Color: plot.Color(3)}
	for _, score := range choice.Curve {
		heldOut.X, heldOut.Y = append(heldOut.X, float64(score.Rank)), append(heldOut.Y, score.HeldOut)
		training.X, training.Y = heldOut.X, append(training.Y, score.Training)
		if score.Rank == choice.Rank {
			chosen.X, chosen.Y = []float64{float64(score.Rank)}, []float64{score.HeldOut}
		}
	}
	x, y := plot.Axis{Label: "rank", Whole: true}, plot.Axis{Log: true}
	clipped := y // one overfitted rank can score so badly that it flattens the rest
	clipped.Max = 3 * heldOut.Y[0]
	return Section{
		"Choice of rank",
		"More components always help on the entries that a fit sees. On hidden entries they help until they begin to fit noise.",
		[]Figure{
			{plot.Lines{Title: "Held-out divergence", X: x, Y: clipped, Series: []plot.Series{heldOut, chosen}}},
			{plot.Lines{Title: "Training divergence", X: x, Y: y, Series: []plot.Series{training}}},
		},
	}
}
