package matio_test

import (
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat/matio"
)

const (
	aboveNotes = "gene,s,t\na,5,9\nb,7,1\n"
	twoRows    = "[a b] [s t] [[5 9] [7 1]]"
)

var withGaps = matio.Options{Missing: matio.MissingNaN}

var footnoteReadings = []reading{
	{name: "padded", text: aboveNotes + ",,\nCounted by hand,,\n,,\n", want: twoRows},
	{name: "several", text: aboveNotes + "\nCounted by hand\nin May\n\n* twice\nEnd\n", want: twoRows},
	{name: "marked", text: aboveNotes + "Source: lab notes,,\n", want: twoRows},
	{name: "in two cells", text: aboveNotes + "Source:,lab notes,\n", want: twoRows},
	{name: "a sentence", text: aboveNotes + "All were counted by hand\n", want: twoRows},
	{name: "tabs", text: strings.ReplaceAll(aboveNotes, ",", "\t") + "\nSource: lab notes, 2020\n", want: twoRows},
	{name: "no labels", text: "s,t\n5,9\n7,1\n,\nSource: lab notes,\nby hand,\n", want: "[] [s t] [[5 9] [7 1]]"},
	{"triplets", "u,m,r\na,s,5\n\nSource: lab notes\n", triplets("u,m,r"), "[a] [s] [[5]]"},
}

func TestFootnotesAreLeftOut(t *testing.T) {
	t.Parallel()
	for _, c := range footnoteReadings {
		for _, c.opts.Missing = range []matio.Missing{matio.MissingNone, matio.MissingNaN} {
			table := mustRead(t, c.text, c.opts)
			if got, notes := describe(table), table.Source.Notes; got != c.want || len(notes) != 1 || !strings.Contains(notes[0], "below the table") {
				t.Errorf("%s: got %s with notes %q, want %s", c.name, got, notes, c.want)
			}
			for batch, err := range matio.ReadBatches[float64](strings.NewReader(c.text), c.opts) {
				if err != nil || describe(batch) != c.want || len(batch.Source.Notes) != 1 {
					t.Errorf("%s as a batch: got %v, %v", c.name, batch, err)
				}
			}
		}
	}
}

func TestRowsAreNotFootnotes(t *testing.T) {
	t.Parallel()
	const unobserved = "[s t] [[5 9] [7 1] [NaN NaN]]"
	checkReadings(t, []reading{
		{"last row", aboveNotes + "New York City Hall,,\n", withGaps, "[a b New York City Hall] " + unobserved},
		{"below a blank line", aboveNotes + "\nc,,\n", withGaps, "[a b c] " + unobserved},
		{"double spaced", strings.ReplaceAll(aboveNotes+"c d,,\n", "\n", "\n\n"), withGaps, "[a b c d] " + unobserved},
		{"said to be missing", aboveNotes + "\n* c,NA,\n", withGaps, "[a b * c] " + unobserved},
		{"a row follows", aboveNotes + "\nc d,,\ne,2,3\n", withGaps, "[a b c d e] [s t] [[5 9] [7 1] [NaN NaN] [2 3]]"},
		{"no label", "s,t\n5,9\n7,1\n,\n", withGaps, "[] " + unobserved},
	})
	checkRefusals(t, []refusal{
		{name: "nothing observed", text: aboveNotes + "c,,\n", kind: matio.ErrValue, line: 4, column: 2},
		{name: "cut short", text: aboveNotes + "c", kind: matio.ErrMalformed, line: 4},
		{name: "marks for values", text: aboveNotes + "\nc,ND,ND\n", kind: matio.ErrMalformed, line: 5, column: 2},
		{name: "a note among the rows", text: aboveNotes + "\nSource: x\nc,1,2\n", kind: matio.ErrMalformed, line: 5},
	})
}
