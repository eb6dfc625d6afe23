package matio_test

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/go-nmf/nmf/mat/matio"
)

// A madeTable is a generated file, and what it holds.
type madeTable struct {
	header   []string   // or nil
	columns  [][]string // of cells
	labelled bool       // the first column is labels
	unlike   int        // how many columns after that describe the rows too
	opts     matio.Options
	edges    []string // a message about the line that could be misread names one of these
}

// isIn reports whether the table has those numbers.
func (m madeTable) isIn(rows, cols int, at func(i, j int) float64) bool {
	columns := m.columns
	if m.labelled {
		columns = columns[1:]
	}
	columns = columns[m.unlike:]
	if rows != len(columns[0]) || cols != len(columns) {
		return false
	}
	for j, column := range columns {
		for i, cell := range column {
			if v, _ := strconv.ParseFloat(cell, 64); v != at(i, j) {
				return false
			}
		}
	}
	return true
}

func (m madeTable) isReadAs(table *matio.Table[float64]) bool {
	rows, cols := table.Matrix.Dims()
	return m.isIn(rows, cols, table.Matrix.At)
}

var everydayNames = strings.Split("length,width,height,energy,fat,time,mass,year,price,age,weight,count,index,number,users,words,cells,"+
	"sample size,frequency,angle,day,score,NO,species,start,end,quartz,Energy (kJ),time_s,depth,rank,volume", ",")

// randomColumns returns counts or measurements, each column of its own size.
func randomColumns(random *rand.Rand, rows, cols int) [][]float64 {
	columns, unit := make([][]float64, cols), []float64{1, 1, 10, 100}[random.IntN(4)]
	for j := range columns {
		size := 10 * math.Pow(30, random.Float64())
		for range rows {
			columns[j] = append(columns[j], math.Round(random.ExpFloat64()*size*unit)/unit)
		}
	}
	return columns
}

func spell(values []float64) (cells []string) {
	for _, v := range values {
		cells = append(cells, strings.TrimSuffix(strings.TrimRight(fmt.Sprintf("%.4f", v), "0"), "."))
	}
	return cells
}

func numbered(prefix string, n int) (cells []string) {
	for k := range n {
		cells = append(cells, fmt.Sprint(prefix, k+1))
	}
	return cells
}

// byColumns lays out a file. The header may be nil.
func byColumns(header []string, columns [][]string) string {
	var text strings.Builder
	if header != nil {
		fmt.Fprintln(&text, strings.Join(header, ","))
	}
	for i := range columns[0] {
		var cells []string
		for _, column := range columns {
			cells = append(cells, column[i])
		}
		fmt.Fprintln(&text, strings.Join(cells, ","))
	}
	return text.String()
}

// tableOfData has numbers that are all data. A column at an edge may be large, or sorted.
func tableOfData(random *rand.Rand) madeTable {
	rows, cols := 4+random.IntN(1<<random.IntN(7)), 3+random.IntN(6)
	values := randomColumns(random, rows, cols)
	edge := values[[]int{0, 0, cols - 1}[random.IntN(3)]]
	if random.IntN(2) == 0 {
		for i := range edge {
			edge[i] = math.Round(3000 + 6000*random.Float64())
		}
	}
	if order := random.IntN(3); order > 0 {
		slices.SortFunc(edge, func(a, b float64) int { return (2*order - 3) * cmp.Compare(a, b) })
	}
	var header []string
	var columns [][]string
	for j, k := range random.Perm(len(everydayNames))[:cols] {
		header, columns = append(header, everydayNames[k]), append(columns, spell(values[j]))
	}
	edges := []string{`"` + header[0] + `"`, `"` + header[cols-1] + `"`}
	labelled := random.IntN(2) == 0
	if labelled {
		header, columns = slices.Insert(header, 0, "food"), slices.Insert(columns, 0, numbered("r", rows))
	}
	if random.IntN(5) == 0 {
		header, edges = nil, []string{"column 1", "first line"}
	}
	return madeTable{header: header, columns: columns, labelled: labelled, edges: edges}
}

// randomNames returns n numbers that name things, and a title that people give them.
func randomNames(random *rand.Rand, n int) (title string, cells []string) {
	kinds := []struct {
		titles string
		next   func(k, last float64) float64
	}{
		{",id,ID,index,No.,row,sample,x", func(k, _ float64) float64 { return k + 1 }},
		{",gene,Gene ID,sample_id,userId,Patient No", func(_, _ float64) float64 { return float64(1000 + random.IntN(90000)) }},
		{"year,Year,x", func(k, _ float64) float64 { return 1950 + k }},
		{"date,Date", func(k, _ float64) float64 { return 20200101 + 100*math.Floor(k/10) + math.Mod(k, 10)*2 }},
		{"wavelength,nm,Energy (eV),mass,x", func(k, _ float64) float64 { return 400.5 + 2.5*k }},
		{"wavenumber,ppm,cm-1", func(k, _ float64) float64 { return math.Round(40000-19.28*k) / 10 }},
		{"time,Time (s),day,m/z", func(_, last float64) float64 { return last + float64(1+random.IntN(20)) }},
	}
	kind, values := kinds[random.IntN(len(kinds))], []float64{0}
	for k := range n {
		values = append(values, kind.next(float64(k), values[k]))
	}
	titles := strings.Split(kind.titles, ",")
	return titles[random.IntN(len(titles))], spell(values[1:])
}

// tableWithNames has numbers for names in its first column, or in its first line.
func tableWithNames(random *rand.Rand) madeTable {
	long, short := 4+random.IntN(1<<random.IntN(7)), 3+random.IntN(6)
	title, names := randomNames(random, long)
	if random.IntN(2) == 0 {
		columns := [][]string{names}
		for _, values := range randomColumns(random, long, short) {
			columns = append(columns, spell(values))
		}
		return madeTable{header: append([]string{title}, numbered("s", short)...), columns: columns, labelled: true, edges: []string{`"` + title + `"`}}
	}
	columns := [][]string{numbered("r", short)}
	for _, values := range randomColumns(random, short, long) {
		columns = append(columns, spell(values))
	}
	return madeTable{header: append([]string{title}, names...), columns: columns, labelled: true, edges: []string{"first line"}}
}

// tableUnderIDs has a first line of IDs in no order and of any size, beside any kind of corner and of
// labels. Some come with an option that names the labels.
func tableUnderIDs(random *rand.Rand) madeTable {
	rows, cols := 3+random.IntN(10), 1+random.IntN(1<<random.IntN(5))
	corners := strings.Split(",month,day,week,year,time,hour,position,channel,mass,gene,sample,id,name,store,x,Sales 2020,#", ",")
	m := madeTable{header: []string{corners[random.IntN(len(corners))]}, labelled: true, edges: []string{"first line", "first cell"}}
	least := []int{1, 100, 1000, 100_000}[random.IntN(4)]
	for _, id := range random.Perm(20 + 8*min(least, 1000))[:cols] {
		m.header = append(m.header, strconv.Itoa(least+id))
	}
	labels := [][]string{strings.Fields("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec")[:rows], numbered("r", rows), numbered("", rows)}
	kind := random.IntN(len(labels))
	m.columns = [][]string{labels[kind]}
	for _, values := range randomColumns(random, rows, cols) {
		m.columns = append(m.columns, spell(values))
	}
	if kind == 2 || random.IntN(3) == 0 {
		m.opts = []matio.Options{{Labels: matio.Yes}, {LabelColumns: columns("1")}}[random.IntN(2)]
	}
	return m
}

// tableOfASeries has columns whose titles share a pattern. Before them may stand some that describe
// the rows, whose numbers are like any others or constant.
func tableOfASeries(random *rand.Rand, unlike int) madeTable {
	rows, cols := 4+random.IntN(1<<random.IntN(7)), 3+random.IntN(1<<random.IntN(6))
	patterns := []func(j int) string{
		func(j int) string { return fmt.Sprintf("Otu%03d", j+1) },
		func(j int) string { return fmt.Sprintf("S%d.mzML Peak area", j) },
		func(j int) string { return fmt.Sprint(400 + 2.5*float64(j)) },
		func(j int) string { return fmt.Sprint([]string{"ctrl_", "treated_"}[min(1, j/2*(cols/4))], j) },
		func(j int) string { return "LFQ intensity " + string(rune('A'+j%26)) + string(rune('a'+j/26)) },
	}
	m := madeTable{header: []string{"sample"}, columns: [][]string{numbered("r", rows)}, labelled: true, unlike: unlike}
	titles, pattern := random.Perm(len(everydayNames)), patterns[random.IntN(len(patterns))]
	for j, values := range randomColumns(random, rows, unlike+cols) {
		title := pattern(max(0, j-unlike))
		if j < unlike {
			title = everydayNames[titles[j]]
			m.edges = append(m.edges, strconv.Quote(title))
			if random.IntN(3) == 0 {
				values = slices.Repeat([]float64{30}, rows)
			}
		}
		m.header, m.columns = append(m.header, title), append(m.columns, spell(values))
	}
	return m
}

// Each column that is unlike the rest is set aside, or a warning names it and Drop. The others get no such warning.
func TestUnlikeColumnsAreNeverDataInSilence(t *testing.T) {
	t.Parallel()
	random, refused := rand.New(rand.NewPCG(9, 10)), 0
	const tables = 1500
	for k := range tables {
		made := tableOfASeries(random, k%3)
		if k%2 == 1 { // they come last
			rotate := func(n int) int { return (n + made.unlike) % (len(made.header) - 1) }
			header, columns := slices.Clone(made.header), slices.Clone(made.columns)
			for n := range header[1:] {
				made.header[1+n], made.columns[1+n] = header[1+rotate(n)], columns[1+rotate(n)]
			}
		}
		text := byColumns(made.header, made.columns)
		table, err := read(text, matio.Options{})
		if err != nil {
			refused++
			continue
		}
		warned := unlikeWarnings(table)
		for _, title := range table.ColLabels {
			if quoted := strconv.Quote(title); slices.Contains(made.edges, quoted) != strings.Contains(warned, quoted) {
				t.Errorf("%s, with the warnings %v:\n%.300s", title, table.Source.Warnings, text)
			}
		}
	}
	if refused > tables/50 {
		t.Errorf("%d of %d were refused", refused, tables)
	}

	for _, g := range generators {
		for range tables {
			made := g.generate(random)
			text := byColumns(made.header, made.columns)
			if table, err := read(text, made.opts); err == nil && made.isReadAs(table) && unlikeWarnings(table) != "" {
				t.Errorf("an ordinary table got %v:\n%.300s", table.Source.Warnings, text)
			}
		}
	}
}

func unlikeWarnings(table *matio.Table[float64]) (text string) {
	for _, w := range table.Source.Warnings {
		if slices.Index(w.Options, "Drop") == 0 {
			text += w.Reason
		}
	}
	return text
}

// generators lists them with the share of their tables that must be read rightly. Nothing
// tells a small ID beside an everyday word from a count.
var generators = []struct {
	name     string
	generate func(*rand.Rand) madeTable
	right    float64
}{{"data", tableOfData, 0.9}, {"names", tableWithNames, 0.9}, {"IDs", tableUnderIDs, 0.7}}

// Each table is read rightly, or a message names the numbers in doubt.
func TestNoTableIsMisreadInSilence(t *testing.T) {
	t.Parallel()
	const tables = 1500
	for _, g := range generators {
		random := rand.New(rand.NewPCG(5, 6))
		var right, warned, refused int
		for range tables {
			made := g.generate(random)
			text := byColumns(made.header, made.columns)
			table, err := read(text, made.opts)
			message := fmt.Sprint(err)
			if err != nil {
				refused++
			} else if !made.isReadAs(table) {
				warned, message = warned+1, fmt.Sprint(table.Source.Warnings)
			} else {
				right++
				continue
			}
			if !slices.ContainsFunc(made.edges, func(edge string) bool { return strings.Contains(message, edge) }) {
				t.Errorf("misread with the message %s:\n%s", message, text)
			}
		}
		t.Logf("of %d tables with %s, %d are read rightly, %d otherwise with a warning, and %d refused", tables, g.name, right, warned, refused)
		if float64(right) < tables*g.right {
			t.Errorf("only %d of %d tables with %s are read rightly", right, tables, g.name)
		}
	}
}

// The option that a warning names must bring the numbers back.
func TestGuessesAreWarnedOfAndCanBeUndone(t *testing.T) {
	t.Parallel()
	undo := map[string]matio.Options{"Header": {Header: matio.No}, "Labels": {Labels: matio.No}, "LabelColumns": {LabelColumns: columns("1")}}
	for text, named := range map[string]string{
		"gene,a\n7157,1\n1956,2\n":               `"gene"`,
		"x,a\n0,9\n2,3\n4,7\n6,1\n8,2\n":         `"x"`,
		"x,a\n\"7\",9\n\"3\",1\n":                `"x"`,
		"total,2019,2020\n7,5,2\n3,1,2\n":        `"total"`,
		"age,who,a\n31,ann,1\n25,bob,2\n":        "",
		"x,year,a\nr,2001,1\nr,2002,3\n":         `"year"`,
		"a,b,date\n1,5,20200101\n3,2,20200101\n": `"date"`,
		"x,2019,2020\na,5,1\n":                   "first line",
	} {
		table := mustRead(t, text, matio.Options{})
		warnings := table.Source.Warnings
		if len(warnings) != 1 || !errors.Is(warnings[0], matio.ErrSetAside) || !strings.Contains(warnings[0].Error(), named) {
			t.Errorf("%q: got the warnings %v", text, warnings)
		} else if named != "" && mustRead(t, text, undo[warnings[0].Options[0]]).Source.Nonzeros <= table.Source.Nonzeros {
			t.Errorf("%q: %v keeps no more", text, warnings[0].Options)
		}
	}
}

func TestWhatIsWarnedOf(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]bool{
		",a\n7,1\n3,2\n":                               false,
		"sample_id,a\n7,1\n3,2\n":                      false,
		"chr,start,end,s\n1,5,9,3\n":                   false,
		"w,a\nof,1\n10,2\nthe,3\n":                     false,
		"Pb,Zn\n<LOD,1\n0.5,2\n<LOD,3\n":               true,
		"store,12,7,30\nJan,5,40,1\n":                  true,
		"r1,12,7,30\nr2,5,40,1\n":                      false,
		"fig,12,7,12\npear,5,40,1\n":                   false,
		"g,A,A,B,B\nx,1,2,1,2\nr,5,4,1,8\ns,3,0,1,8\n": true,
		"g,A,A,B,B\nx,1,2,7,4\nr,5,4,1,8\ns,3,0,1,8\n": false,
		"year,a\n2015,1\n2012,2\n2019,3\n":             true,
	} {
		if warnings := mustRead(t, text, matio.Options{}).Source.Warnings; len(warnings) > 0 != want {
			t.Errorf("%q: got the warnings %v", text, warnings)
		}
	}
}
