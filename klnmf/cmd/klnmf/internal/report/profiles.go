package report

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/internal/plot"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// Profiles draws each component along the columns, and along the rows, where those have
// an order and are few enough. Bounds are the lower and upper ones of H, or nil.
// It draws w and h, which are the model's own on any scale.
func Profiles[T mat.Float](labels klnmf.ModelOptions, components []Component, w, h *mat.Dense[T], bounds [2]*mat.Dense[T], rowNoun, colNoun string) (sections []Section) {
	const mostComponents = 60
	add := func(f *mat.Dense[T], bounds [2]*mat.Dense[T], labels []string, noun string) {
		axis, ok := findOrder(labels)
		if labels == nil {
			axis, ok = ownOrder(f)
		}
		if !ok || len(components) > mostComponents {
			return
		}
		s := Section{Title: "Profiles along the " + noun, Note: "Each component in percent of its own total."}
		if bounds[0] != nil {
			s.Note += " The bands or whiskers are 95% intervals, from the resamples."
		}
		totals := f.RowSums()
		for l, c := range components {
			total := cmp.Or(totals[l], 1)
			along := func(m *mat.Dense[T]) (values []float64) {
				for k := 0; k < len(axis.order) && m != nil; k++ {
					values = append(values, 100*float64(m.At(l, axis.order[k]))/total)
				}
				return values
			}
			s.Figures = append(s.Figures, Figure{axis.chart(c.heading(), plot.Color(l), along(f), along(bounds[0]), along(bounds[1]))})
		}
		sections = append(sections, s)
	}
	add(h, bounds, labels.ColLabels, colNoun)
	if rows, _ := w.Dims(); rows <= mostLines {
		add(w.Transpose(), [2]*mat.Dense[T]{}, labels.RowLabels, rowNoun)
	}
	return sections
}

// An orderedAxis has either positions or groups.
type orderedAxis struct {
	order     []int // of the labels
	positions []float64
	unit      string
	groups    []string
}

func (a orderedAxis) chart(title, color string, values, lower, upper []float64) plot.Chart {
	if a.groups != nil {
		return plot.Columns{Title: title, Groups: a.groups, Values: values, Lower: lower, Upper: upper}
	}
	series := plot.Series{X: a.positions, Y: values, Lower: lower, Upper: upper, Color: color}
	return plot.Lines{Title: title, Height: 200, X: plot.Axis{Label: a.unit}, Y: plot.Axis{Label: "%"}, Series: []plot.Series{series}}
}

var (
	mutationType = regexp.MustCompile(`^([ACGT])\[([ACGT]>[ACGT])\]([ACGT])$`)
	measurement  = regexp.MustCompile(`^X?([-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?) ?(nm|µm|um|cm-1|ppm|k?Hz|k?eV|m?s|min|h|d)?$`)
)

// A profile is drawn along so many lines.
const fewestLines, mostLines = 8, 4096

// findOrder recognises mutation types, and measurements or times that rise or fall.
func findOrder(labels []string) (a orderedAxis, ok bool) {
	const mostColumns = 200
	if len(labels) < fewestLines || len(labels) > mostLines {
		return a, false
	}
	for k := range labels {
		a.order = append(a.order, k)
	}
	isOther := func(label string) bool { return !mutationType.MatchString(align.UsualSpelling(label)) }
	if len(labels) <= mostColumns && !slices.ContainsFunc(labels, isOther) {
		key := func(k int) string { return mutationType.ReplaceAllString(align.UsualSpelling(labels[k]), "$2$1$3") }
		slices.SortFunc(a.order, func(i, j int) int { return cmp.Compare(key(i), key(j)) })
		for _, k := range a.order {
			a.groups = append(a.groups, key(k)[:len("C>A")])
		}
		return a, true
	}
	for _, label := range labels {
		at, unit, ok := position(label, labels[0])
		if !ok {
			return a, false
		}
		a.positions, a.unit = append(a.positions, at), unit
	}
	// Identifiers are often sorted too, but not nearly evenly, unless they just count.
	last := len(labels) - 1
	step := (a.positions[last] - a.positions[0]) / float64(last)
	for k := range last {
		if share := (a.positions[k+1] - a.positions[k]) / step; !(share > 0.1 && share < 10) {
			return a, false
		}
	}
	return a, a.unit != "" || step != 1 || a.positions[0] > 1
}

// ownOrder takes lines without labels in their order, if the components, which are the rows of f, are
// smooth along it, as spectra are. In a random order, the squared steps between neighbours would sum to
// twice the squared deviations from the mean.
func ownOrder[T mat.Float](f *mat.Dense[T]) (a orderedAxis, ok bool) {
	const smooth = 0.25 // of that
	rank, lines := f.Dims()
	if lines < fewestLines || lines > mostLines {
		return a, false
	}
	roughness := 0.0
	for l, total := range f.RowSums() {
		var steps, deviations float64
		for k, v := range f.Row(l) {
			step := float64(v-f.At(l, max(0, k-1))) / cmp.Or(total, 1)
			deviation := (float64(v) - total/float64(lines)) / cmp.Or(total, 1)
			steps += step * step
			deviations += deviation * deviation
		}
		roughness += steps / cmp.Or(2*deviations, 1) / float64(rank)
	}
	for k := range lines {
		a.order, a.positions = append(a.order, k), append(a.positions, float64(k+1))
	}
	return a, roughness < smooth
}

// position reads a measurement, or a time as the days since first.
func position(label, first string) (at float64, unit string, ok bool) {
	if parts := measurement.FindStringSubmatch(label); parts != nil {
		at, err := strconv.ParseFloat(parts[1], 64)
		return at, parts[2], err == nil
	}
	for _, layout := range []string{time.RFC3339, time.DateTime, "2006-01-02T15:04:05", "2006-01-02 15:04", time.DateOnly, "2006-01", time.TimeOnly, "15:04"} {
		start, errStart := time.Parse(layout, first)
		if t, err := time.Parse(layout, label); err == nil && errStart == nil {
			return t.Sub(start).Hours() / 24, "days since " + first, true
		}
	}
	return 0, "", false
}
