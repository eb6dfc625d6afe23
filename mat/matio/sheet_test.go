package matio_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat/matio"
)

// sheetOf returns the rows of a sheet with the given lines and merged ranges. Bars separate
// cells, of which those with a leading digit are numbers, and those with @ have that style.
func sheetOf(lines string, merges ...string) string {
	var out strings.Builder
	for _, line := range strings.Split(lines, "\n") {
		out.WriteString("<row>")
		for _, cell := range strings.Split(line, "|") {
			switch value, style, _ := strings.Cut(cell, "@"); {
			case cell == "":
				out.WriteString("<c/>")
			case cell[0] == '<':
				out.WriteString(cell)
			case cell[0] == '=':
				fmt.Fprintf(&out, "<c><f>%s</f><v/></c>", cell[1:])
			case '0' <= cell[0] && cell[0] <= '9':
				fmt.Fprintf(&out, `<c s="%s"><v>%s</v></c>`, style, value)
			default:
				fmt.Fprintf(&out, `<c t="inlineStr"><is><t>%s</t></is></c>`, strings.TrimPrefix(cell, "'"))
			}
		}
		out.WriteString("</row>")
	}
	for _, merge := range merges {
		fmt.Fprintf(&out, `<mergeCell ref="%s"/>`, merge)
	}
	return out.String()
}

// The texts of these readings are the rows of a sheet.
var sheetReadings = []reading{
	{name: "a header of text", text: sheetOf("Counts\nx|'2019|'2017\na|5|9\nb|7|1"), want: "[a b] [2019 2017] [[5 9] [7 1]]"},
	{name: "two lines of header", text: sheetOf("|A||B\n|1|2|1\n\nr|5|9|4\ns|7|1|3", "B1:C1"), want: "[r s] [A_1 A_2 B_1] [[5 9 4] [7 1 3]]"},
	{name: "all text", text: sheetOf("'5|'9\n'7|'1\n'3|'6"), want: "[] [] [[5 9] [7 1] [3 6]]"},
	{name: "codes", text: sheetOf("x|s|t\n'007|5|9\n'003|7|1"), want: "[007 003] [s t] [[5 9] [7 1]]"},
	{name: "true points", text: sheetOf("x|s|t\na|1.234|9\nb|7|1"), want: "[a b] [s t] [[1.234 9] [7 1]]"},
	{name: "decimal commas", text: sheetOf("x|s|t\na|0.5|'1.590\nb|'1,5|1.234"), want: "[a b] [s t] [[0.5 1590] [1.5 1.234]]"},
	{"a given mark", sheetOf("x|s|t\na|1.234|'1.590"), matio.Options{Decimal: ","}, "[a] [s t] [[1.234 1590]]"},
	{name: "shortest", text: sheetOf("|2019.0|1E6\n400.10000000000002|5|9\n1.0E-5|7|1"), want: "[400.1 0.00001] [2019 1000000] [[5 9] [7 1]]"},
	{"shortest in triplets", sheetOf("2019.0|0.10000000000000001|5\n2019|0.1|2"), triplets("1,2,3"), "[2019] [0.1] [[7]]"},
	{name: "times", text: sheetOf("t|s\n43831.416667@1|5\n0.5000028935185@1|7\n1.5000028935185@3|2"), want: "[2020-01-01T10:00:00 12:00:00.25 36:00:00.25] [s] [[5] [7] [2]]"},
	{name: "escapes", text: sheetOf(`x|<c t="str"><f>A</f><v>_x0041__xD83D__xDE00_</v></c>|<c t="s"><v>2</v></c>` + "\n_x41_|5|9"), want: "[_x41_] [A😀 _x0042_] [[5 9]]"},
	{name: "merged across", text: sheetOf("Counts\ng|i|s|\nA|p|5|9\nA|q|7|1\nB||3|6\n\nBy hand", "A1:XFD1", "C2:D2", "A5:B5", "A7:D7"), want: "[A_p A_q B_B] [s s] [[5 9] [7 1] [3 6]]"},
	{name: "merged numbers", text: sheetOf("year|i|s|t\n2019|p|5|9\n|q|7|1\n2020|p|3|6", "A2:A3"), want: "[2019_p 2019_q 2020_p] [s t] [[5 9] [7 1] [3 6]]"},
	{"merged values", sheetOf("x|s|t\na|5|\nb|7|1\nc||2", "B2:C2", "B3:B4"), withGaps, "[a b c] [s t] [[5 NaN] [7 1] [NaN 2]]"},
	{"merged triplets", sheetOf("a|s|5\n|t|9", "A1:A1048576", "A1:XFD1048576"), triplets("1,2,3"), "[a] [s t] [[5 9]]"},
	{"an empty result", sheetOf("x|s|t\na|5|9\nb|7|" + `<c t="str"><f>""</f><v></v></c>`), withGaps, "[a b] [s t] [[5 9] [7 NaN]]"},
	{"dropped formulas", sheetOf("x|s|t\na|5|=B2\nb|7|=B3"), matio.Options{Drop: []string{"t"}}, "[a b] [s] [[5] [7]]"},
}

func TestSheets(t *testing.T) {
	t.Parallel()
	for _, c := range sheetReadings {
		table, err := read(zipped(workbookParts(c.text)), c.opts)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
			continue
		}
		if got := describe(table); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
		for _, warning := range table.Source.Warnings {
			if strings.Contains(warning.Reason, "decimal") {
				t.Errorf("%s: %v", c.name, warning)
			}
		}
	}
}

func TestSheetWarnings(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ lines, want, warning string }{
		{"x|s|t\na|0.5|'1.590", "[a] [s t] [[0.5 1.59]]", "may separate thousands"},
		{"x|s|t\na|0.5|'1,590", "[a] [s t] [[0.5 1590]]", "may be a decimal mark"},
		{"=TODAY()\nx|s|t\na|5|9", "[a] [s t] [[5 9]]", "never computed"},
	} {
		table := mustRead(t, zipped(workbookParts(sheetOf(c.lines))), matio.Options{Sheet: "Data"})
		if got, warnings := describe(table), table.Source.Warnings; got != c.want || len(warnings) != 1 || !strings.Contains(warnings[0].Reason, c.warning) {
			t.Errorf("%q: got %s with warnings %v", c.lines, got, warnings)
		}
	}
}

func TestFormulasNeverComputed(t *testing.T) {
	t.Parallel()
	for lines, want := range map[string]string{
		"x|s|t\na|5|=B2\nb|7|1":             "line 2, column 3",
		"x|s\na|5|=B2\nb|7|=B3":             "line 2, column 3",
		"x|s|t\na|5|9\n\nAll of it|=B2|=C2": "line 4, column 2",
		"x|s|t\n=B2|5|9\nb|7|1":             "line 2, column 1",
	} {
		for _, opts := range []matio.Options{{}, withGaps} {
			_, err := read(zipped(workbookParts(sheetOf(lines))), opts)
			if text := fmt.Sprint(err); !strings.Contains(text, want) || !strings.Contains(text, "never computed") || !strings.Contains(text, "=B2") {
				t.Errorf("%q: got %v, want a formula at %s", lines, err, want)
			}
		}
	}
}

func TestWorkbookParts(t *testing.T) {
	t.Parallel()
	parts := map[string]string{}
	for name, part := range workbookParts(sheetOf("5|9")) {
		parts[strings.NewReplacer("xl/", "data/", "workbook", "main").Replace(name)] = strings.Replace(part, `"Data"`, `"D_x0061_ta"`, 1)
	}
	parts["_rels/.rels"] = `<Relationships><Relationship Type="x/officeDocument" Target="/data/main.xml"/></Relationships>`
	checkReadings(t, []reading{{"named otherwise", zipped(parts), matio.Options{Sheet: "Data"}, "[] [] [[5 9]]"}})
	parts["data/main.xml"] = "<document/>"
	checkRefusals(t, []refusal{{name: "another document", text: zipped(parts), kind: matio.ErrUnsupported}})
}

func TestSampleWorkbooks(t *testing.T) {
	t.Parallel()
	const counts, series = " [[5 9 2] [7 1 8] [3 6 4] [9 2 6]]", " [x y] [[1 7] [4 6] [2 5] [5 4]]"
	for name, want := range map[string]string{
		"col1text":       "[a b c d] [s1 s2 s3]" + counts,
		"col1text_nolab": "[] [s1 s2 s3]" + counts,
		"foot":           "[a b c d] [s1 s2 s3]" + counts,
		"wb2":            "[a b c d] [s1 s2 s3]" + counts,
		"wave17":         "[a b c d] [400.1 400.2 400.3]" + counts,
		"xesc":           "[a_x0041_ b c d] [Lead (ppm) s2 s3]" + counts,
		"multi":          "[A_p A_q B_p B_q] [x y z] [[0 7 3] [10 6 2] [9 5 1] [8 4 0]]",
		"dur":            "[00:00:00 12:00:00 24:00:00 36:00:00]" + series,
		"ms":             "[2020-01-01T10:00:00 2020-01-01T10:00:00.1 2020-01-01T10:00:00.2 2020-01-01T10:00:00.3]" + series,
	} {
		file, err := os.ReadFile(filepath.Join(samples, name+".xlsx"))
		if err != nil {
			t.Fatal(err)
		}
		checkReadings(t, []reading{{name, string(file), matio.Options{}, want}, {name + " with gaps", string(file), withGaps, want}})
	}
}
