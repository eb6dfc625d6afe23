package matio_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat/matio"
)

const threeSamples = "[a b] [S1 S2 S3] [[5 9 4] [7 1 3]]"

var asZero = matio.Options{AsZero: []string{"missing", "negative"}, NonNegative: true}

var instrumentReadings = []reading{
	{name: "units", text: "x,S1,S2,S3\n,mg,mg,g\n# in May\na,5,9,4\nb,7,1,3\n", want: threeSamples},
	{"an unobserved first row", "x,y,S1,S2\na,p,NA,\nb,q,7,1\n", withGaps, "[a b] [S1 S2] [[NaN NaN] [7 1]]"},
	{name: "marked lines", text: "!n\t1\t2\t3\n^x\ty\n!begin\t\t\t\nx\tS1\tS2\tS3\na\t5\t9\t4\nb\t7\t1\t3\n!end\n", want: threeSamples},
	{name: "marks within a cell", text: "\"#a\n#b\nc\",5,9\nd,7,1\n", want: "[#a\n#b\nc d] [] [[5 9] [7 1]]"},
	{name: "marked labels", text: "!a,5,9\n#b,7,1\nc,2,3\n", want: "[!a #b c] [] [[5 9] [7 1] [2 3]]"},
	{name: "marked labels between spaces", text: "#a 5 9\n#b 7 1\nc 2 3\n", want: "[#a #b c] [] [[5 9] [7 1] [2 3]]"},
	{name: "numbers before text", text: "x,mz,ion,S1,S2,S3\na,3.5,H,5,9,4\nb,2.5,Na,7,1,3\n", want: threeSamples},
	{name: "numbers after text", text: "x,S1,S2,S3,taxon,score\na,5,9,4,p,0.5\nb,7,1,3,q,0.9\n", want: threeSamples},
	{name: "a constant before text", text: "at,x,a,b\n0.5,p,1,2\n0.5,q,3,4\n0.5,r,1,5\n0.5,s,2,1\n", want: "[0.5_p 0.5_q 0.5_r 0.5_s] [a b] [[1 2] [3 4] [1 5] [2 1]]"},
	{"a range", "x,p,q,S1,S2,S3\na,1,2,5,9,4\nb,3,4,7,1,3\n", matio.Options{Drop: columns("2-3")}, threeSamples},
	{"a name like a range", "x,2-3,S1,S2,S3\na,1,5,9,4\nb,3,7,1,3\n", matio.Options{Drop: columns("2-3")}, threeSamples},
	{"blank zeros and noise", "x,s,t\na,,9\nb,-0.5,NA\nc,,\n", asZero, "[a b c] [s t] [[0 9] [0 0] [0 0]]"},
	{"noise beside gaps", "x,s,t\na,,9\nb,-0.5,1\n", matio.Options{AsZero: []string{"negative"}, Missing: matio.MissingNaN}, "[a b] [s t] [[NaN 9] [0 1]]"},
	{name: "a label in braces", text: "{a},5\n{b},7\n", want: "[{a} {b}] [] [[5] [7]]"},
}

func TestInstrumentReadings(t *testing.T) {
	t.Parallel()
	checkReadings(t, instrumentReadings)
	checkRefusals(t, []refusal{
		{name: "only missing", text: "1,-2\n", opts: matio.Options{AsZero: []string{"missing"}, NonNegative: true}, kind: matio.ErrValue, line: 1, column: 2, option: "AsZero"},
		{name: "only negative", text: "1,NA\n", opts: matio.Options{AsZero: []string{"negative"}}, kind: matio.ErrValue, line: 1, column: 2, option: "AsZero"},
		{name: "minus infinity", text: "1,-inf\n", opts: asZero, kind: matio.ErrValue, line: 1, column: 2},
		{name: "another kind", text: "1\n", opts: matio.Options{AsZero: []string{"blank"}}, kind: matio.ErrOption, option: "AsZero"},
		{name: "zero and unobserved", text: "1\n", opts: matio.Options{AsZero: []string{"missing"}, Missing: matio.MissingNaN}, kind: matio.ErrOption},
		{name: "too long a range", text: "1,2\n", opts: matio.Options{Drop: columns("2-999999999")}, kind: matio.ErrOption, line: 1, option: "Drop"},
	})
	if _, err := read("x,s,t\na,1,2\nb,#DIV/0!,3\n", matio.Options{}); err == nil || strings.Contains(err.Error(), "Delimiter") {
		t.Errorf("a spreadsheet's error gave %v", err)
	}
}

func TestInstrumentFiles(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name       string
		opts       matio.Options
		rows, cols int
		says       string // in its error, its notes or its warnings
	}{
		{"reviews.csv", triplets("user,item,rating"), 2, 2, ""},
		{"comma-axis.txt", matio.Options{}, 30, 4, `"2theta"`},
		{"map-xy.txt", matio.Options{}, 12, 20, "column 2"},
		{"mothur.shared", matio.Options{}, 8, 31, `"numOtus" were read as data`},
		{"mothur.shared", matio.Options{Drop: columns("numOtus")}, 8, 30, "joined"},
		{"peaks.csv", matio.Options{}, 20, 7, `"row m/z", column "row retention time"`},
		{"peaks.csv", matio.Options{Drop: columns("2-3")}, 20, 5, ""},
		{"units-row.txt", matio.Options{}, 20, 4, "1 line below the header"},
		{"geo.txt", matio.Options{}, 25, 4, "table_end"},
		{"cube.npy", matio.Options{}, 30, 60, "[6 5 60]"},
		{"blank-zeros.txt", matio.Options{}, 0, 0, "one of 42"},
		{"blank-zeros.txt", asZero, 12, 6, "42 missing values as zero"},
		{"noise-below-zero.csv", matio.Options{NonNegative: true}, 0, 0, "one of 268"},
		{"noise-below-zero.csv", asZero, 30, 60, "268 negative values as zero, down to -0.0582"},
		{"table.biom", matio.Options{}, 0, 0, "biom convert"},
	} {
		table, err := matio.ReadFile[float64](samples+"/"+c.name, c.opts)
		rows, cols, said := 0, 0, fmt.Sprint(err)
		if err == nil {
			rows, cols = table.Matrix.Dims()
			said = strings.Trim(fmt.Sprint(table.Source.Notes, table.Source.Warnings), "[] ")
		}
		if rows != c.rows || cols != c.cols || !strings.Contains(said, c.says) || c.says == "" && said != "" {
			t.Errorf("%s is %d×%d, and says %s", c.name, rows, cols, said)
		}
	}

	table, err := matio.ReadFile[float64](samples+"/fractions-of-a-second.xlsx", matio.Options{})
	if want := strings.Fields("00:00:21.6 00:00:43.2 00:00:43 00:00:43.1 00:01:26.4 00:01:26"); err != nil || !slices.Equal(table.RowLabels, want) {
		t.Errorf("got %v, %v", table, err)
	}
}

// A study of many samples has more marked lines than detection looks at.
func TestALongPreambleIsSkipped(t *testing.T) {
	t.Parallel()
	const cols = 400
	text := strings.Repeat("!Sample_protocol"+strings.Repeat("\t\""+strings.Repeat("Washed, then dried. ", 5)+"\"", cols)+"\n", 50) + "!table_begin\n"
	text += "ID_REF\t" + strings.Join(numbered("GSM", cols), "\t") + "\n"
	for _, label := range numbered("probe", 3) {
		text += label + strings.Repeat("\t1.5", cols) + "\n"
	}
	if table := mustRead(t, text, matio.Options{}); len(table.RowLabels) != 3 || len(table.ColLabels) != cols || table.Source.TitleLines != 51 {
		t.Errorf("got %v", table.Source)
	}
	if _, err := read(text+"last\t1\n", matio.Options{}); err == nil || !strings.HasPrefix(err.Error(), "line 56") {
		t.Errorf("a short line gave %v", err)
	}
}

func TestWhichEdgesAreUnlike(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]bool{
		"9,1,2\n9,3,1\n9,2,7\n9,1,1\n":                      true,
		"1,2,9\n3,1,9\n2,7,9\n1,1,9\n":                      true,
		"1,9,2\n3,9,1\n2,9,7\n1,9,1\n":                      false,
		"0,1,2\n0,3,1\n0,2,7\n0,1,1\n":                      false,
		",SBS1,SBS2,SBS7a,SBS8,SBS9,SBS12\nr,1,2,3,4,5,9\n": false,
		"9,1\n9,1\n9,1\n9,1\n":                              false,
	} {
		if table := mustRead(t, text, matio.Options{}); (unlikeWarnings(table) != "") != want {
			t.Errorf("%q: got the warnings %v", text, table.Source.Warnings)
		}
		if table := mustRead(t, text, matio.Options{Labels: matio.No}); unlikeWarnings(table) != "" {
			t.Errorf("%q, said to be all data: got %v", text, table.Source.Warnings)
		}
	}
}

func TestBlankCellsOfASheetAreCounted(t *testing.T) {
	t.Parallel()
	path := folder(t, map[string]string{"x.xlsx": zipped(workbookParts(sheetOf("x|s|t\na||9\nb|7|\nc|1|2")))}) + "/x.xlsx"
	if _, err := matio.ReadFile[float64](path, matio.Options{}); err == nil || !strings.Contains(err.Error(), "one of 2") {
		t.Errorf("got %v", err)
	}
}
