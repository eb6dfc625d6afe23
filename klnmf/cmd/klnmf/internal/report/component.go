package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// A Component is the digest of one component that the page, the terminal and
// the JSON output all show.
type Component struct {
	Number    int      `json:"component"` // from 1
	Name      string   `json:"name,omitempty"`
	Stability *float64 `json:"stability,omitempty"` // in a consensus
	Fixed     bool     `json:"fixed,omitempty"`     // in a consensus, in place of a stability
	Share     float64  `json:"share"`               // of the sum of WH
	// Rows and Cols are the largest entries, as shares of the component.
	Rows []Entry `json:"top_rows"`
	Cols []Entry `json:"top_cols"`
	// DistinctiveRows and DistinctiveCols best tell it from the others. Their values
	// are shares too.
	DistinctiveRows []Entry `json:"distinctive_rows"`
	DistinctiveCols []Entry `json:"distinctive_cols"`
}

// Title returns the component's name or, failing that, its number.
func (c Component) Title() string { return cmp.Or(c.Name, strconv.Itoa(c.Number)) }

// Standing returns what a consensus says of the component, or "".
func (c Component) Standing() string {
	switch {
	case c.Fixed:
		return "fixed"
	case c.Stability != nil:
		return fmt.Sprintf("stability %.2f", *c.Stability)
	}
	return ""
}

func (c Component) heading() string {
	heading := fmt.Sprintf("%s · %.1f%%", cmp.Or(c.Name, "Component "+c.Title()), 100*c.Share)
	if standing := c.Standing(); standing != "" {
		heading += " · " + standing
	}
	return heading
}

// Shown returns the rows and columns to describe the component by: the largest if asked
// for, or if nothing sets it apart, and else the distinctive ones.
func (c Component) Shown(largest bool) (rows, cols []Entry) {
	rows, cols = c.DistinctiveRows, c.DistinctiveCols
	if largest || len(rows) == 0 {
		rows = c.Rows
	}
	if largest || len(cols) == 0 {
		cols = c.Cols
	}
	return rows, cols
}

// An Entry is a row or a column, with a value.
type Entry struct {
	Number int     `json:"index"` // from 1
	Label  string  `json:"label,omitempty"`
	Value  float64 `json:"value"`
}

// Name returns the entry's label or, failing that, its number.
func (e Entry) Name() string { return cmp.Or(e.Label, strconv.Itoa(e.Number)) }

// Entries numbers a ranking from 1.
func Entries(ranking []klnmf.Ranked) []Entry {
	entries := make([]Entry, len(ranking))
	for k, r := range ranking {
		entries[k] = Entry{r.Index + 1, r.Label, r.Value}
	}
	return entries
}

// Digest describes each component of the model by its top rows and columns, leaving out those that
// are zero, and all those of an empty component. W and h are the model's own on any scale.
func Digest[T mat.Float](model *klnmf.Model[T], w, h *mat.Dense[T], top int) []Component {
	ofW, ofH, total := w.ColSums(), h.RowSums(), 0.0
	for l := range ofW {
		total += ofW[l] * ofH[l]
	}
	opts, empty := model.Options(), align.Empty(w, h)
	components := make([]Component, len(ofW))
	for l := range components {
		rowShare := func(i int) float64 { return float64(w.At(i, l)) / ofW[l] }
		colShare := func(j int) float64 { return float64(h.At(l, j)) / ofH[l] }
		const rounding = 1e-9 // of a distinctiveness
		components[l] = Component{
			Number: l + 1,
			Share:  ofW[l] * ofH[l] / cmp.Or(total, 1),
			Rows:   shares(model.TopRows(l, top), 0, rowShare),
			Cols:   shares(model.TopColumns(l, top), 0, colShare),

			DistinctiveRows: shares(model.DistinctiveRows(l, top), rounding, rowShare),
			DistinctiveCols: shares(model.DistinctiveColumns(l, top), rounding, colShare),
		}
		// What is left of an emptied component means nothing. One that was given, or that only an update's
		// rows do not use, still has its shape.
		if c := &components[l]; empty[l] && total > 0 && !opts.Updated && !slices.Contains(opts.FixH, l) {
			c.Rows, c.Cols, c.DistinctiveRows, c.DistinctiveCols = []Entry{}, []Entry{}, []Entry{}, []Entry{}
		}
		if opts.ComponentNames != nil {
			components[l].Name = opts.ComponentNames[l]
		}
	}
	return components
}

// shares keeps what is ranked above least, and gives each its share of the component.
func shares(ranking []klnmf.Ranked, least float64, share func(index int) float64) []Entry {
	entries := []Entry{}
	for _, r := range ranking {
		if r.Value > least && share(r.Index) > 0 {
			entries = append(entries, Entry{r.Index + 1, r.Label, share(r.Index)})
		}
	}
	return entries
}
