package matio_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat/matio"
)

const samples = "../../testdata/files"

func TestSampleFiles(t *testing.T) {
	t.Parallel()
	const genes = "[G1 G2] [AAAC-1 AAAG-1] [[2 0] [0 1]]"
	for name, want := range map[string]string{
		"spectra_float_header.csv":      "[a b c d] [400.5 402.5 404.5 406.5] [[0.86 0.03 0.73 0.18] ",
		"years_rising.csv":              "[a b c] [2019 2020 2021] [[10 25 41] [3 8 12] [50 61 90]]",
		"r_quoted_header.csv":           "[] [400.5 402.5 404.5 406.5] [[1 4 7 10] [2 5 8 11] [3 6 9 12]]",
		"numeric_gene_ids.csv":          "[7157 1956 4609 3845] [s1 s2 s3] [[4 3 2] [0 0 0] [2 3 4] [2 4 1]]",
		"spectra_axis_column.csv":       "[400.5 402.5 404.5 406.5] [a b c d] [[0.86 0.03 0.73 0.18] ",
		"pmf_numeric_date.csv":          "[1 2 3 4] [Na K Ca] [[1.5 2 3] [1 2 3] [1 2 3] [1 2 3]]",
		"comment_before_banner.mtx":     "[] [] [[5 0 0 0] [0 0 1 0] [0 0 0 2]]",
		"htseq.tsv":                     "[g1 g2 g3] [] [[5 7] [3 0] [1 9]]",
		"tenx_multimodal":               genes,
		"tenx_two_samples/A_matrix.mtx": genes,
		"tenx_atac":                     "[chr1:10-90 chr1:200-300 chr2:5-70] [AAAC-1 AAAG-1] [[2 0] [0 1] [900 700]]",
		"tiny.gct":                      "[g1 g2 g3] [s1 s2] [[1 2] [3 0] [5 6]]",
		"type_context.csv":              "[C>A_ACA C>A_ACC C>G_ACA] [s1 s2 s3 s4 s5] [[1 2 3 4 5] [3 0 1 1 1] [5 6 2 2 2]]",
		"featurecounts.tsv":             "[g1 g2] [a.bam b.bam] [[3 4] [0 9]]",
		"otu_taxonomy.tsv":              "[101 57] [s1 s2 s3] [[1 0 4] [2 5 0]]",
		"docword.txt":                   "[] [] [[2 0 1 0] [0 4 0 0] [1 0 0 2]]",
		"ldac.txt":                      "[] [0 1 2 3] [[1 0 0 2] [0 4 1 1] [2 0 0 0]]",
		"svmlight.txt":                  "[] [1 2 3 4] [[2 0 0 1] [0 3 1 0] [1 5 0 0]]",
		"thousands.csv":                 "[r1 r2] [a b] [[1 1200.5] [2300.25 4]]",
		"fortran_exponent.mtx":          "[] [] [[1.5 0] [0 0.2]]",
		"empty_first_cell.csv":          "the corner of a header or a missing value",
		"tenx_mixed_prefixes":           "different prefixes",
	} {
		table, err := matio.ReadFile[float64](filepath.Join(samples, name), matio.Options{})
		got := fmt.Sprint(err)
		if err == nil {
			got = describe(table)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func columns(list string) []string { return strings.Split(list, ",") }

var layoutReadings = []reading{
	{name: "falling wavenumbers", text: "x,4000,3998.1,3996.1,3994.2\na,1,5,2,4\nb,2,1,3,1\n", want: "[a b] [4000 3998.1 3996.1 3994.2] [[1 5 2 4] [2 1 3 1]]"},
	{name: "years under a title", text: "Report,,\nx,2019,2020\na,5,1\n", want: "[a] [2019 2020] [[5 1]]"},
	{name: "remarks", text: "By,X,,\nYear,2020,,\ng,a,b,c\nr,1,2,3\n", want: "[r] [a b c] [[1 2 3]]"},
	{name: "a title in the margin", text: "Report,,,\n,g,a,b\n,r,1,2\n", want: "[r] [a b] [[1 2]]"},
	{name: "every fifth year", text: "geo,1952,1957,1962\na,9000,1,50\n", want: "[a] [1952 1957 1962] [[9000 1 50]]"},
	{name: "a date in parts", text: "year,month,day,a\n2020,1,1,5\n2020,1,2,3\n", want: "[2020_1_1 2020_1_2] [a] [[5] [3]]"},
	{name: "two years", text: "x,2019,2020\na,5,1\n", want: "[a] [2019 2020] [[5 1]]"},
	{name: "years under large counts", text: "country,2019,2020\na,5000,9000\nb,7000,100\n", want: "[a b] [2019 2020] [[5000 9000] [7000 100]]"},
	{name: "numbered samples", text: "gene,103,101,207\ng1,5,1,2\n", want: "[g1] [103 101 207] [[5 1 2]]"},
	{name: "both axes", text: "nm,0,5,10\n400,9,1,2\n410,3,4,1\n", want: "[400 410] [0 5 10] [[9 1 2] [3 4 1]]"},
	{name: "unnamed axis", text: "x,a,b\n0,9,1\n2,3,4\n4,7,1\n6,1,1\n8,2,5\n", want: "[0 2 4 6 8] [a b] [[9 1] [3 4] [7 1] [1 1] [2 5]]"},
	{name: "axis with a unit", text: "Time (s),a,b\n0,9,1\n0.5,3,4\n2,7,1\n", want: "[0 0.5 2] [a b] [[9 1] [3 4] [7 1]]"},
	{name: "quoted IDs", text: "x,a\n\"7\",9\n\"3\",1\n", want: "[7 3] [a] [[9] [1]]"},
	{name: "a word that could be an axis", text: "time,money,year\n1,0,2\n0,3,0\n1,1,2\n", want: "[] [time money year] [[1 0 2] [0 3 0] [1 1 2]]"},
	{name: "a word that could be an ID", text: ",name,b,index\nr,1,0,2\ns,1,3,2\n", want: "[r s] [name b index] [[1 0 2] [1 3 2]]"},
	{name: "samples that begin alike", text: "sample a,sample b\n1,2\n5,3\n7,1\n", want: "[] [sample a sample b] [[1 2] [5 3] [7 1]]"},
	{name: "multiples", text: "a,1,2,3,4,5\nb,2,4,6,8,10\n", want: "[a b] [] [[1 2 3 4 5] [2 4 6 8 10]]"},
	{name: "a large first row", text: "a,900,700,800\nb,2,4,1\n", want: "[a b] [] [[900 700 800] [2 4 1]]"},
	{name: "plain numbers", text: "400,402,404,406,408\n1,5,2,4,3\n", want: "[] [] [[400 402 404 406 408] [1 5 2 4 3]]"},

	{name: "a further ID", text: "Hugo_Symbol,Entrez_Gene_Id,a,b\nTP53,7157,1,2\nEGFR,,3,4\n", want: "[TP53 EGFR] [a b] [[1 2] [3 4]]"},
	{name: "an ID, then a name", text: "7157,TP53,1,2\n1956,EGFR,3,4\n", want: "[7157 1956] [] [[1 2] [3 4]]"},
	{name: "a panel", text: "country,year,a,b\nx,2001,1,2\nx,2002,3,4\ny,2001,5,6\n", want: "[x_2001 x_2002 y_2001] [a b] [[1 2] [3 4] [5 6]]"},
	{name: "classes last", text: "a,b,class\n1,2,x\n3,4,x\n", want: "[] [a b] [[1 2] [3 4]]"},
	{name: "names last", text: "1,2,x\n3,4,y\n", want: "[x y] [] [[1 2] [3 4]]"},
	{name: "descriptions, some empty", text: "g,Description,a\nx,,1\ny,kinase,2\n", want: "[x y] [a] [[1] [2]]"},
	{name: "numbered chromosomes", text: "Geneid,Chr,Start,End,Strand,Length,s\ng,1,5,9,+,5,3\nh,X,2,4,-,3,1\n", want: "[g h] [s] [[3] [1]]"},
	{name: "lengths alone", text: "Geneid,Length,s,t\ng,50,300,1\nh,70,2,3\n", want: "[g h] [s t] [[300 1] [2 3]]"},
	{name: "intervals", text: "chr,start,end,s\n1,5,9,3\n1,20,40,1\n", want: "[1_5_9 1_20_40] [s] [[3] [1]]"},
	{name: "STAR", text: "N_unmapped,9,9\ng,1,2\n__init__,3,4\n", want: "[g __init__] [] [[1 2] [3 4]]"},
	{name: "lengths", text: "length,width\n120,80\n95,60\n210,100\n60,40\n150,90\n", want: "[] [length width] [[120 80] [95 60] [210 100] [60 40] [150 90]]"},
	{name: "sorted by a large column", text: "quartz,mica\n910,12\n740,45\n655,3\n420,27\n", want: "[] [quartz mica] [[910 12] [740 45] [655 3] [420 27]]"},
	{name: "a little larger, in steps", text: "a,b\n12,9\n14,1\n16,4\n", want: "[] [a b] [[12 9] [14 1] [16 4]]"},
	{name: "a leading zero is no thousand", text: "0,123;1\n", want: "[] [] [[0.123 1]]"},
	{name: "places without a genome", text: "start,end,length\n1,9,8\n5,7,2\n", want: "[] [start end length] [[1 9 8] [5 7 2]]"},
	{name: "a size of a thing", text: "sample size,a\n700,1\n300,2\n", want: "[] [sample size a] [[700 1] [300 2]]"},
	{name: "years of cars", text: "car,year,km\na,2015,9\nb,2012,3\nc,2019,5\n", want: "[a b c] [year km] [[2015 9] [2012 3] [2019 5]]"},
	{name: "open classes", text: "Type,Size,Repeats,s,t\nDEL,1,0,4,3\nDEL,1,5+,9,0\nDEL,2,0,1,1\n", want: "[DEL_1_0 DEL_1_5+ DEL_2_0] [s t] [[4 3] [9 0] [1 1]]"},
	{"a chosen label ends the guessing", "food,day,x_id\na,1,7\nb,2,3\nc,3,5\n", matio.Options{LabelColumns: columns("food")}, "[a b c] [day x_id] [[1 7] [2 3] [3 5]]"},
	{"so does a label column", "food,day,x\na,1,7\nb,2,3\nc,3,5\n", matio.Options{Labels: matio.Yes}, "[a b c] [day x] [[1 7] [2 3] [3 5]]"},
	{"line numbers beside a chosen label", ",food,x\n0,a,7\n1,b,3\n", matio.Options{LabelColumns: columns("food")}, "[a b] [x] [[7] [3]]"},
	{"a chosen label", "a,b,c,d\nx,7,1,2\ny,8,3,4\n", matio.Options{LabelColumns: columns("b")}, "[7 8] [c d] [[1 2] [3 4]]"},
	{"chosen labels", "1,x,2,p\n3,y,4,q\n", matio.Options{LabelColumns: columns("4,2")}, "[p_x q_y] [] [[1 2] [3 4]]"},
	{"dropped columns", ",a,b,c,d\nr,1,x,2,3\n", matio.Options{Drop: columns("B,5")}, "[r] [a c] [[1 2]]"},
	{"dropped under R's header", "a,b,c\nr,1,2,3\n", matio.Options{Drop: columns("a")}, "[r] [b c] [[2 3]]"},
	{"a dropped year", "x,2019,2020\nr,1,2\n", matio.Options{Drop: columns("2019")}, "[r] [2020] [[2]]"},
	{"a dropped label column", "g,a,b\nr,1,2\n", matio.Options{Drop: columns("1")}, "[] [a b] [[1 2]]"},
	{"an ID kept", "g,a_id,b\nr,1,2\n", matio.Options{LabelColumns: columns("g"), Labels: matio.No}, "[r] [a_id b] [[1 2]]"},

	{name: "thousands settled later", text: "\"1,234\",2\n0.5,1\n", want: "[] [] [[1234 2] [0.5 1]]"},
	{name: "millions", text: "\"1,234\",\"1,234,567\"\n", want: "[] [] [[1234 1.234567e+06]]"},
	{name: "European thousands", text: "1.234,5;2\n", want: "[] [] [[1234.5 2]]"},
	{name: "Fortran", text: "1.5D+00 2.0d1 0.1-105\n", want: "[] [] [[1.5 20 1e-106]]"},
	{name: "not Fortran", text: "1D66,1\n2D10,2\n", want: "[1D66 2D10] [] [[1] [2]]"},
	{name: "a comment on the source", text: "# From a MatrixMarket coordinate file\n1,2\n", want: "[] [] [[1 2]]"},
	{name: "times of day", text: "t a\n12:30 1\n", want: "[12:30] [a] [[1]]"},
}

func TestLayouts(t *testing.T) { checkReadings(t, layoutReadings) }

var layoutRefusals = []refusal{
	{name: "uneven times", text: "x,0,0.5,1,2,4,8,24\na,9,1,70,2,1,1,3\n", kind: matio.ErrAmbiguous, line: 1, option: "Header"},
	{name: "a short axis", text: "x,1,2,3,4\na,9,1,7,2\nb,5,5,1,3\n", kind: matio.ErrAmbiguous, line: 1, option: "Header"},
	{name: "large distinct numbers", text: "x,a\n7157,1\n1956,2\n4609,1\n3845,0\n", kind: matio.ErrAmbiguous, line: 2, column: 1, option: "Labels"},
	{name: "text in the middle", text: ",a,b,c\nr,1,x,2\ns,3,y,4\n", kind: matio.ErrMalformed, line: 2, column: 3, option: "Drop"},
	{name: "a class among values", text: ",a,b\nr,1,2\ns,5+,3\n", kind: matio.ErrMalformed, line: 3, column: 2, option: "Drop"},
	{name: "marks among the last values", text: ",a,b\nr,1,<LOD\ns,3,<LOD\nt,1,2\n", kind: matio.ErrMalformed, line: 2, column: 3},
	{name: "thousands or decimals", text: "\"1,234\",2\n", kind: matio.ErrAmbiguous, line: 1, column: 1, option: "Decimal"},
	{name: "a late banner", text: "2 2 1\n" + coordinate + "1 1 1\n", kind: matio.ErrMalformed, line: 1},
	{name: "no banner", text: "% counts\n2 2 1\n1 1 1\n", kind: matio.ErrAmbiguous, option: "Labels"},
	{name: "half a banner", text: "%%MatrixMarket\n2 2 1\n1 1 1\n", kind: matio.ErrMalformed, line: 1},
	{"no such column", "a,b\n1,2\n", matio.Options{Drop: columns("c")}, matio.ErrOption, 1, 0, "Drop"},
	{"nothing left", "a,b\n1,2\n", matio.Options{Drop: columns("a,b")}, matio.ErrOption, 1, 0, "Drop"},
	{"a sheet of a table", "1,2\n", matio.Options{Sheet: "1"}, matio.ErrOption, 0, 0, "Sheet"},
}

func TestLayoutRefusals(t *testing.T) { checkRefusals(t, layoutRefusals) }

func TestMisspeltBanners(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"%MatrixMarket", "%%Matrix Market", "%%MatrixMarkt", "MatrixMarket", "%% MatrixMarket", "##MatrixMarket", "%%matrix_market", "title\n%%MatrixMarket"} {
		if got := describe(mustRead(t, name+" matrix coordinate real general\n1 2 1\n1 2 5\n", matio.Options{})); got != "[] [] [[0 5]]" {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestNotes(t *testing.T) {
	t.Parallel()
	got := mustRead(t, "t,c,a,tax\nx,p,1,k\nx,q,2,k\n__ambiguous,,9,\n", matio.Options{}).Source.Notes
	want := []string{"left out 1 row of reads that HTSeq or STAR could not assign", "joined t, c to label the rows", "set aside as not data: tax"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestHintsCanHelp(t *testing.T) {
	t.Parallel()
	for text, want := range map[string][]string{
		"1,2\n3,4\n5\n6,7\n":          nil,
		",a,b\nr,1,2\ns,3,see note\n": nil,
		"1,2,3\n4,5,6\n7,8;9\n":       {"Delimiter"},
	} {
		var e *matio.Error
		if _, err := read(text, matio.Options{}); !errors.As(err, &e) || !slices.Equal(e.Options, want) {
			t.Errorf("%q: got %v, want the options %v", text, err, want)
		}
	}
}

func TestTotalAsAWord(t *testing.T) {
	t.Parallel()
	if warnings := mustRead(t, ",the,total,of\nr,9,1,5\ns,7,0,6\n", matio.Options{}).Source.Warnings; len(warnings) > 0 {
		t.Errorf("got %v", warnings)
	}
}

func TestAnAssumedEncodingIsNamed(t *testing.T) {
	t.Parallel()
	for _, label := range []string{"Zo\xeb", "\xcc\xee\xf1\xea\xe2\xe0"} {
		warnings := mustRead(t, label+",1\n", matio.Options{}).Source.Warnings
		if len(warnings) != 1 || !strings.Contains(warnings[0].Reason, "Windows-1252") || warnings[0].Options[0] != "Encoding" {
			t.Errorf("%q: got the warnings %v", label, warnings)
		}
		if warnings := mustRead(t, label+",1\n", matio.Options{Encoding: "windows-1252"}).Source.Warnings; warnings != nil {
			t.Errorf("%q: with the encoding given, got %v", label, warnings)
		}
	}
}
