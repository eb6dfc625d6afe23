package matio_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/go-nmf/nmf/mat/matio"
)

func zipped(parts map[string]string) string {
	var file bytes.Buffer
	z := zip.NewWriter(&file)
	for name, part := range parts {
		w, _ := z.Create(name)
		w.Write([]byte(part))
	}
	z.Close()
	return file.String()
}

// sheetRows has a title, a table that starts in B3, a date, a formula and a gap.
const sheetRows = `<row r="1"><c r="A1" t="inlineStr"><is><t>Counts</t></is></c></row>
<row r="3"><c r="C3" t="s"><v>0</v></c><c r="D3" t="s"><v>1</v></c></row>
<row><c r="B4" s="1"><v>43831</v></c><c><f>1+1</f><v>2</v></c><c s="2"><v>1.5E-2</v></c></row>
<row><c r="B5" t="str"><v>a"b</v></c><c t="b"><v>1</v></c><c s="1"/></row>`

func workbookParts(rows string) map[string]string {
	return map[string]string{
		"_rels/.rels":     `<Relationships><Relationship Type="x/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/workbook.xml": `<workbook><sheets><sheet name="Old" state="hidden" r:id="b"/><sheet name="Data" r:id="a"/><sheet name="More" r:id="b"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Target="a.xml"/><Relationship Id="b" Target="/xl/b.xml"/>
			<Relationship Id="s" Type="x/sharedStrings" Target="s.xml"/><Relationship Id="t" Type="x/styles" Target="t.xml"/></Relationships>`,
		"xl/s.xml": `<sst><si><r><t>N</t></r><r><t>a</t></r><rPh><t>sound</t></rPh></si><si><t>K &amp; Ca</t></si><si><t>_x005F_x0042_</t></si></sst>`,
		"xl/t.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[Red]0.0&quot; days&quot;"/></numFmts>
			<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="46"/></cellXfs></styleSheet>`,
		"xl/a.xml": `<worksheet><sheetData>` + rows + `</sheetData></worksheet>`,
		"xl/b.xml": `<x:worksheet><x:row><x:c><x:v>7</x:v></x:c><x:c><x:v>8</x:v></x:c><x:c><x:v>9</x:v></x:c></x:row></x:worksheet>`,
	}
}

func TestWorkbooks(t *testing.T) {
	t.Parallel()
	book := func(rows string) string { return zipped(workbookParts(rows)) }
	checkReadings(t, []reading{
		{"first on show", book(sheetRows), matio.Options{Missing: matio.MissingNaN}, `[2020-01-01 a"b] [Na K & Ca] [[2 0.015] [1 NaN]]`},
		{"by name", book(""), matio.Options{Sheet: "more"}, "[] [] [[7 8 9]]"},
		{"by position", book(""), matio.Options{Sheet: "3"}, "[] [] [[7 8 9]]"},
		{"triplets", book(""), matio.Options{Sheet: "3", Triplets: columns("1,2,3")}, "[7] [8] [[9]]"},
	})
	cut := workbookParts("")
	cut["xl/a.xml"] = "<worksheet><row><c><v>1</v></c></row>"
	checkRefusals(t, []refusal{
		{name: "gap", text: book(sheetRows), kind: matio.ErrValue, line: 5, column: 4, option: "Missing"},
		{name: "a cover", text: book(""), kind: matio.ErrMalformed, option: "Sheet"},
		{name: "no such string", text: book(`<row><c t="s"><v>9</v></c></row>`), kind: matio.ErrMalformed},
		{name: "beyond the last row", text: book(`<row r="99999999"/>`), kind: matio.ErrMalformed},
		{name: "beyond the last column", text: book(`<row><c r="ZZZZ1"/></row>`), kind: matio.ErrMalformed},
		{name: "cut short", text: zipped(cut), kind: matio.ErrMalformed},
		{name: "a vast text", text: book(strings.Repeat(" ", 2<<20)), kind: matio.ErrTooLarge},
		{"no such sheet", book(""), matio.Options{Sheet: "x"}, matio.ErrOption, 0, 0, "Sheet"},
	})
	if !testing.Short() {
		checkRefusals(t, []refusal{{name: "a bomb", text: book(strings.Repeat("<a/>", 10<<20)), kind: matio.ErrTooLarge}})
	}
}

func TestWorkbooksAsOtherProgramsSaveThem(t *testing.T) {
	t.Parallel()
	changed := func(rows string, change func(parts map[string]string)) string {
		parts := workbookParts(sheetOf(rows))
		change(parts)
		return zipped(parts)
	}
	replace := func(part string, pairs ...string) func(map[string]string) {
		return func(parts map[string]string) { parts[part] = strings.NewReplacer(pairs...).Replace(parts[part]) }
	}
	inUTF16 := func(order binary.AppendByteOrder, mark string) func(map[string]string) {
		return func(parts map[string]string) {
			for name, text := range parts {
				var encoded []byte
				for _, unit := range utf16.Encode([]rune(mark + `<?xml version="1.0" encoding="UTF-16"?>` + text + `<mergeCell ref="A2:A3"/>`)) {
					encoded = order.AppendUint16(encoded, unit)
				}
				parts[name] = string(encoded)
			}
		}
	}
	chart := changed("", replace("xl/_rels/workbook.xml.rels", `Id="a"`, `Id="a" Type="x/chartsheet"`))
	readings := []reading{
		{name: "1904", want: "[2020-01-01] [s] [[5]]", text: changed("t|s\n42369@1|5", replace("xl/workbook.xml",
			"<sheets>", `<workbookPr date1904="1"/><sheets>`, "</sheets>", `</sheets><extLst><ext><x15:workbookPr chartTrackingRefBase="1"/></ext></extLst>`))},
		{name: "UTF-16", text: changed("x|s\né|5\n|7", inUTF16(binary.LittleEndian, "\ufeff")), want: "[é é] [s] [[5] [7]]"},
		{name: "UTF-16 with no mark", text: changed("x|s\né|5\n|7", inUTF16(binary.BigEndian, "")), want: "[é é] [s] [[5] [7]]"},
		{name: "a chart first", text: chart, want: "[] [] [[7 8 9]]"},
	}
	for code, want := range map[string]string{"[h]": "[36:00:00] [s] [[5]]", "[MM]": "[36:00:00] [s] [[5]]", "[Red][ss].0": "[36:00:00] [s] [[5]]", "0&quot;[h]&quot;": "[] [t s] [[1.5 5]]"} {
		readings = append(readings, reading{name: code, want: want, text: changed("t|s\n1.5@2|5", replace("xl/t.xml", "[Red]0.0&quot; days&quot;", code))})
	}
	checkReadings(t, readings)
	checkRefusals(t, []refusal{{"a chart by name", chart, matio.Options{Sheet: "Data"}, matio.ErrOption, 0, 0, "Sheet"}})
}
