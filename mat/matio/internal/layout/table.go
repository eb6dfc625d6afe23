package layout

import (
	"bytes"
	"slices"
	"strconv"
	"unicode/utf8"
)

// A Choice answers a question about a file, or leaves it to detection.
type Choice int

// The values of a Choice, as in package matio.
const (
	Auto Choice = iota
	Yes
	No
)

// Options are what the user has settled, named as in package matio.
type Options struct {
	Delimiter          string // as chosen by now
	Header, Labels     Choice
	LabelColumns, Drop []string
	Gaps               bool // missing values are allowed

	Legacy func(string) string // converts text that is not UTF-8
}

func (o *Options) inUTF8(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	return o.Legacy(text)
}

// A Table says where the parts of a table are. Positions are those of cells within a line.
type Table struct {
	Titles     int      // lines above the table
	FirstLine  int      // records that start above it are not data
	Between    []Record // lines between the header and the numbers, which are left out
	Start, End int      // the cells in use, without empty margins

	Names  []string // by position, or nil without a header
	Values []int    // the columns of the matrix
	// Keys are the columns that may label a row. As few as tell the rows apart are
	// to be joined, from the first on; or all, if they were Chosen.
	Keys   []int
	Chosen bool
	// Optional keys are used only if they do tell all the rows apart.
	Optional bool
	Aside    []int // the other columns that describe rows

	Wordy []int // those among Values that are mostly text, or classes, and will be refused

	Warnings []*Problem
}

// A detector fills in a Table.
type detector struct {
	*Table
	opts *Options

	top     Record   // the first line below the titles, without margins
	rows    []Record // those of full width below it, likewise; with it, once it is known to be data
	header  []Cell   // by column within the margins, or nil
	chosen  []int    // by the user as labels, within the margins
	dropped []int

	keyWidth int // how many of the first columns it takes to tell the rows apart
}

// Detect works out a table's layout from its first records that are not blank.
func Detect(sample []Record, opts *Options) (*Table, *Problem) {
	d := &detector{Table: &Table{End: max(1, usualWidth(sample))}, opts: opts}
	if len(sample) == 0 {
		d.Values = []int{0}
		return d.Table, nil
	}
	d.findMargins(sample)
	for len(sample) > 1 && d.isTitle(sample[0], sample[1]) {
		sample = sample[1:]
		d.Titles++
	}
	d.top, d.rows = Record{d.cells(sample[0]), sample[0].Line}, d.fullRows(sample[1:])
	hasHeader, p := d.findListed()
	if p == nil && !hasHeader {
		hasHeader, p = d.isHeader()
	}
	switch {
	case p != nil:
		return nil, p
	case hasHeader:
		d.header, d.FirstLine = d.top.Cells, d.top.Line+1
		d.joinLevels(sample[1:])
		d.skipBetween(sample[1:])
	case d.Titles > 0:
		d.rows, d.FirstLine = d.fullRows(sample), d.top.Line
	default: // the sample lacks any unobserved rows at the very top
		d.rows, d.FirstLine = d.fullRows(sample), 1
	}
	if opts.Labels == Auto && len(d.chosen)+len(d.dropped) == 0 {
		if p := d.checkForList(); p != nil {
			return nil, p
		}
	}
	if p := d.sortColumns(); p != nil {
		return nil, p
	}
	return d.Table, nil
}

// Declared returns the layout of a table whose format says that it has a header, so many
// columns that describe the rows, and so many of values.
func Declared(header Record, describing, values int, opts *Options) (*Table, *Problem) {
	d := &detector{Table: &Table{End: describing + values, FirstLine: header.Line + 1}, opts: opts}
	d.top = Record{d.cells(header), header.Line}
	d.header = d.top.Cells
	if len(d.header) != d.End {
		return nil, problemf(Malformed, d.top, "the header has %s where %d are announced", Count(len(d.header), "cell"), d.End)
	}
	if _, p := d.findListed(); p != nil {
		return nil, p
	}
	if p := d.assign(describing, d.End); p != nil {
		return nil, p
	}
	if !d.Chosen && len(d.Keys) > 2 { // an ID and a description tell apart all that can be
		d.Keys, d.Aside = d.Keys[:2], append(d.Aside, d.Keys[2:]...)
	}
	return d.Table, nil
}

// Width returns the number of cells in use.
func (t *Table) Width() int { return t.End - t.Start }

// Describe names the column at a position, for a message.
func (t *Table) Describe(position int) string {
	if t.Names == nil || t.Names[position] == "" {
		return "column " + strconv.Itoa(position+1)
	}
	return t.Names[position]
}

// findListed finds the columns that the options list. It reports whether that took a header.
func (d *detector) findListed() (named bool, p *Problem) {
	f := finder{top: d.top, width: d.End, shortfall: d.End - len(d.top.Cells), opts: d.opts}
	d.chosen, p = f.findAll("LabelColumns", d.opts.LabelColumns)
	if p == nil {
		d.dropped, p = f.findAll("Drop", d.opts.Drop)
	}
	for _, list := range []*[]int{&d.chosen, &d.dropped} {
		for k := range *list {
			(*list)[k] -= d.Start
		}
		*list = slices.DeleteFunc(*list, func(k int) bool { return k < 0 || k >= d.Width() }) // in a margin
	}
	return f.named, p
}

func (d *detector) listed(k int) bool {
	return slices.Contains(d.chosen, k) || slices.Contains(d.dropped, k)
}

// assign gives each column its part, given that the values lie from first up to end.
func (d *detector) assign(first, end int) *Problem {
	var leading, places, trailing []int
	for k := range d.Width() {
		switch position := d.Start + k; {
		case d.listed(k):
		case k >= end:
			trailing = append(trailing, position)
		case k >= first:
			d.Values = append(d.Values, position)
			if len(d.rows) > 0 && d.rows[0].Cells[k].Kind() == Text && isText(column(d.rows, k)) || d.holdsClasses(k) {
				d.Wordy = append(d.Wordy, position)
			}
		case d.isPlace(k):
			places = append(places, position)
		default:
			leading = append(leading, position)
		}
	}
	all := slices.Concat(leading, places, trailing)
	switch {
	case len(d.Values) == 0:
		return problemf(BadOption, d.top, "no column is left to hold the values").see("LabelColumns", "Drop")
	case len(d.chosen) > 0:
		for _, k := range d.chosen {
			d.Keys, d.Chosen = append(d.Keys, d.Start+k), true
		}
	case d.opts.Labels == No:
	case len(leading) > 0:
		d.Keys = leading
	case len(places) > 0:
		d.Keys = places[:min(3, len(places))]
		d.Chosen = true
	default:
		d.Keys, d.Optional = trailing, true
	}
	d.Aside = slices.DeleteFunc(all, func(position int) bool { return slices.Contains(d.Keys, position) })

	if d.header != nil {
		d.Names = make([]string, d.End)
		for k, c := range d.header {
			if k == 0 && !c.Quoted {
				c.Text = bytes.TrimPrefix(c.Text, []byte("# ")) // as numpy.savetxt writes
			}
			d.Names[d.Start+k] = string(c.Text)
		}
	}
	return nil
}
