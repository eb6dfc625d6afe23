package report

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// A Component is the digest of one component that the page, the terminal and
// the JSON output all show.
type Component struct {
	Number int     `json:"component"` // from 1
	Share  float64 `json:"share"`     // of the sum of WH
	// Rows and Cols are the largest entries, as shares of the component.
	Rows []Entry `json:"top_rows"`
	Cols []Entry `json:"top_cols"`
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
	total := sum(topics.Mass)
	w, h := model.W().Transpose(), model.H()
	components := make([]Component, len(topics.Mass))
	for topic, l := range topics.Component {
		components[l] = Component{
			Number: l + 1,
			Share:  topics.Mass[topic] / cmp.Or(total, 1),
			Rows:   shares(model.TopRows(l, top), sum(w.Row(l))),
			Cols:   shares(model.TopColumns(l, top), sum(h.Row(l))),
		}
	}
	return components
}

func shares(ranking []klnmf.Ranked, total float64) []Entry {
	entries := slices.DeleteFunc(Entries(ranking), func(e Entry) bool { return e.Value == 0 })
	for k := range entries {
		entries[k].Value /= total
	}
	return entries
}

func sum[T mat.Float](values []T) (total float64) {
	for _, v := range values {
		total += float64(v)
	}
	return total
}
