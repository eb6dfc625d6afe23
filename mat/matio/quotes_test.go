package matio_test

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat/matio"
)

var quoteReadings = []reading{
	{"stray", "u\ta\tn\nann\t\"open road\t2\nbo\tlamps\t3\nbo\tsingles 12\"\t7\n", triplets("u,a,n"), `[ann bo] ["open road lamps singles 12"] [[2 0 0] [0 3 7]]`},
	{"stray in pairs", "u\ta\nann\t\"open\nbo\t12\"\n", triplets("u,a"), `[ann bo] ["open 12"] [[1 0] [0 1]]`},
	{"two in a line", "u\ta\tn\n\"ann\t12\"\t2\n", triplets("u,a,n"), `["ann] [12"] [[2]]`},
	{name: "never closed", text: "x\ts\n\"a\t1\nb\t2\n", want: `["a b] [s] [[1] [2]]`},
	{name: "a phrase", text: "x,s\n\"odd, bob\" smith ,1\nb,2\n", want: `["odd, bob" smith b] [s] [[1] [2]]`},
	{name: "a title among bare quotes", text: "x\ts\n\"Heroes\"\t1\nthe 12\" mix\t2\nb\t3\n", want: `["Heroes" the 12" mix b] [s] [[1] [2] [3]]`},
	{name: "a bare quote among quoted cells", text: "\"x\"\t\"s\"\n\"a\"\t1\nthe 12\" mix\t2\n", want: `[a the 12" mix] [s] [[1] [2]]`},
	{name: "stray around a blank line", text: "x\ts\n\"a\t1\n\nb\t2\nc\"\t3\n", want: `["a b c"] [s] [[1] [2] [3]]`},
	{name: "across lines", text: "x\ts\n\"a\nb\"\t1\nc\t2\n", want: "[a\nb c] [s] [[1] [2]]"},
	{name: "in two halves as wide as rows", text: "x,s\n\"a,b\nc\",1\nd,2\n", want: "[a,b\nc d] [s] [[1] [2]]"},
	{name: "escaped by R", text: `"s"` + "\n" + `"5\" disk" 1` + "\n" + `"12\"" 2` + "\n" + `"\"a\" b" 3`, want: `[5" disk 12" "a" b] [s] [[1] [2] [3]]`},
	{name: "escaped by R, with tabs", text: "\"s\"\n\"5\\\" disk\"\t1\n\"12\\\"\"\t2\n", want: `[5" disk 12"] [s] [[1] [2]]`},
	{name: "a backslash at the end", text: `x,y,s` + "\n" + `"C:\","D:\",1` + "\n" + `"C:\","E:\",2`, want: `[C:\_D:\ C:\_E:\] [s] [[1] [2]]`},
	{name: "around a tab", text: "x\ts\n\"a\tb\"\t1\n\"c\td\"\t2\n", want: "[a\tb c\td] [s] [[1] [2]]"},
}

var levelReadings = []reading{
	{name: "numbers", text: ",A,A,B\n,1,2,1\nr,5,9,4\ns,7,1,3\n", want: "[r s] [A_1 A_2 B_1] [[5 9 4] [7 1 3]]"},
	{name: "named", text: "group,A,A\nyear,2019,2020\nr,5,9\ns,7,1\n", want: "[r s] [A_2019 A_2020] [[5 9] [7 1]]"},
	{name: "a named index", text: "a,A,A\nb,1,2\ngene,,\nr,5,9\ns,7,1\n", want: "[r s] [A_1 A_2] [[5 9] [7 1]]"},
	{name: "three", text: ",A,A,A\n,x,x,y\n,1,2,1\nr,5,9,4\ns,7,1,3\n", want: "[r s] [A_x_1 A_x_2 A_y_1] [[5 9 4] [7 1 3]]"},
	{name: "all in quotes", text: `"","A","A"` + "\n" + `"","x","y"` + "\n" + `"r",5,9` + "\n" + `"s",7,1`, want: "[r s] [A_x A_y] [[5 9] [7 1]]"},
	{name: "replicates above an empty label", text: ",A,A\n\"\",1,2\nr,5,9\n", want: "[ r] [A A] [[1 2] [5 9]]"},
	{name: "replicates above a label of two lines", text: ",A,A\n\"p\nq\",1,2\nr,5,9\ns,7,1\n", want: "[p\nq r s] [A A] [[1 2] [5 9] [7 1]]"},
	{name: "replicates", text: "gene,A,A\nq,1,2\nr,5,9\n", want: "[q r] [A A] [[1 2] [5 9]]"},
}

func TestQuotes(t *testing.T) {
	t.Parallel()
	checkReadings(t, quoteReadings)
	checkRefusals(t, []refusal{{name: "never closed between commas", text: "x,s\n\"a,1\nb,2\n", kind: matio.ErrMalformed, line: 2, column: 1}})

	// This is valid CSV, and may also be two stray quotes.
	table := mustRead(t, "x,s\n\"a,1\nb,2\nc\",3\n", matio.Options{})
	if w := table.Source.Warnings; describe(table) != "[a,1\nb,2\nc] [s] [[3]]" || len(w) != 1 || w[0].Line != 2 {
		t.Errorf("got %s, with the warnings %v", describe(table), w)
	}
}

func TestHeadersOfSeveralLines(t *testing.T) { checkReadings(t, levelReadings) }

// Labels come back whole from text with no quoting, and from what encoding/csv writes. Some
// files are longer than the part that the layout is detected from.
func TestLabelsWithQuotesComeBackWhole(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(3, 4))
	bare := []string{`"open %d`, `12" %d`, `%d 7"`, `"odd" %d`, `a "b" %d`, `say ""%d`}
	for trial := range 300 {
		forms, delimiter, quoting := bare, '\t', trial%3 > 0
		if quoting {
			forms, delimiter = append(slices.Clip(bare), "a\n%d", "a\t%d", `"%d"`, "a, b\n\nc, %d"), rune(",\t"[trial%2])
		}
		labels := numbered("r", 2+random.IntN(30))
		if trial < 3 {
			labels = numbered("r", 30_000)
		}
		for range 1 + len(labels)/8 {
			k := len(labels) - 1 - random.IntN(min(len(labels), 15_000))
			labels[k] = fmt.Sprintf(forms[random.IntN(len(forms))], k)
		}
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma = delimiter
		fmt.Fprintf(&text, "name%ca%[1]cb\n", delimiter)
		for _, label := range labels {
			if quoting {
				w.Write([]string{label, "5", "3"})
			} else {
				fmt.Fprintf(&text, "%s\t5\t3\n", label)
			}
		}
		w.Flush()
		if got := mustRead(t, text.String(), matio.Options{}).RowLabels; !slices.Equal(got, labels) {
			t.Fatalf("%.2000q\ngave %.2000q", text.String(), fmt.Sprint(got))
		}
	}
}
