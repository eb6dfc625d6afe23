package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/go-nmf/nmf/internal/kernel"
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

// Digest describes each component of the model by its top rows and columns,
// leaving out those that are zero.
func Digest[T mat.Float](model *klnmf.Model[T], top int) []Component {
	topics := model.Topics()
	total, names := kernel.Sum(topics.Mass), model.Options().ComponentNames
	w, h := model.W().Transpose(), model.H()
	components := make([]Component, len(topics.Mass))
	for topic, l := range topics.Component {
		components[l] = Component{
			Number: l + 1,
			Share:  topics.Mass[topic] / cmp.Or(total, 1),
			Rows:   shares(model.TopRows(l, top), kernel.Sum(w.Row(l))),
			Cols:   shares(model.TopColumns(l, top), kernel.Sum(h.Row(l))),

			DistinctiveRows: distinctive(model.DistinctiveRows(l, top), w.Row(l)),
			DistinctiveCols: distinctive(model.DistinctiveColumns(l, top), h.Row(l)),
		}
		if names != nil {
			components[l].Name = names[l]
		}
	}
	return components
}

// distinctive keeps what is over-represented in the component, beyond rounding.
func distinctive[T mat.Float](ranking []klnmf.Ranked, component []T) []Entry {
	ranking = slices.DeleteFunc(ranking, func(r klnmf.Ranked) bool { return r.Value < 1e-9 })
	for k, r := range ranking {
		ranking[k].Value = float64(component[r.Index])
	}
	return shares(ranking, kernel.Sum(component))
}

func shares(ranking []klnmf.Ranked, total float64) []Entry {
	entries := slices.DeleteFunc(Entries(ranking), func(e Entry) bool { return e.Value == 0 })
	for k := range entries {
		entries[k].Value /= total
	}
	return entries
}
