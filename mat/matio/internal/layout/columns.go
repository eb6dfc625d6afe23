package layout

import (
	"slices"
	"strings"
)

// sortColumns tells the columns of values from those at either edge that describe the rows.
func (d *detector) sortColumns() *Problem {
	labelled, p := d.firstIsLabel()
	if p != nil {
		return p
	}
	switch {
	case d.header == nil || len(d.header) == d.Width():
	case labelled && len(d.header) == d.Width()-1:
		d.header = slices.Concat([]Cell{{}}, d.header)
	default:
		p := problemf(Malformed, d.top, "the header has %s above rows of %d", Count(len(d.header), "cell"), d.Width())
		if len(d.header) == d.Width()-1 {
			p.see("Labels")
		}
		return p
	}
	first, end := d.span(func(k int) bool {
		if k == 0 {
			return labelled || d.opts.Labels == No && d.holdsText(0)
		}
		return d.describesRows(k)
	})
	if labelled {
		first = max(first, 1)
	}
	return d.assign(first, end)
}

// span returns the columns between those at either edge that are listed or that describe
// the rows. If that would leave none, the text will have to be refused as values.
func (d *detector) span(describes func(k int) bool) (first, end int) {
	for end = d.Width(); first < end; first++ {
		// An empty column counts if the next one shows that the values have not begun.
		if !d.listed(first) && !describes(first) && !(first > 0 && first+1 < end && d.isEmpty(first) && describes(first+1)) {
			break
		}
	}
	for end-1 > first && (d.listed(end-1) || describes(end-1)) {
		end--
	}
	if first == end {
		return 0, end
	}
	return first, end
}

// holdsText reports whether column k is text. Beyond the first, a few numbers are enough to
// make it values with marks such as "<LOD" among them.
func (d *detector) holdsText(k int) bool {
	cells := column(d.rows, k)
	if k == 0 {
		return isText(cells)
	}
	return countKind(cells, Text) > 10*countKind(cells, Number)
}

func (d *detector) isEmpty(k int) bool { return countKind(column(d.rows, k), Missing) == len(d.rows) }

// firstIsLabel reports whether the first column describes the rows.
func (d *detector) firstIsLabel() (bool, *Problem) {
	switch first := column(d.rows, 0); {
	case d.listed(0):
		return true, nil
	case d.opts.Labels != Auto:
		return d.opts.Labels == Yes, nil
	case d.Width() == 1 || len(d.rows) == 0:
		return false, nil
	case isText(first):
		return true, nil
	case len(d.header) == d.Width()-1:
		// Words of a title can split into as many cells as such a header has.
		numbered := countsFrom(0, first) || countsFrom(1, first)
		if (d.Width() == 2 || d.opts.Delimiter == Blanks) && !first[0].Quoted && !numbered {
			return false, d.doubtOfFirst("the line above is one cell short, so it may be a title, or a header over row labels")
		}
		return true, nil
	case d.header != nil && len(d.header) != d.Width():
		return false, nil
	case d.Width() > 2 && d.holdsText(1) && !d.holdsText(d.Width()-1) && integers(first) != nil: // an ID, then a name
		return true, nil
	}
	t := noTitle
	if d.header != nil {
		corner := d.header[0]
		if !corner.Filled() || corner.Kind() == Text && countKind(d.header, Text) == 1 || d.isPlace(0) {
			return true, nil
		}
		t = d.titleAt(0)
	}
	verdict := d.weighColumn(0, t).verdict()
	switch verdict {
	case unclear:
		return false, d.doubtOfFirst("the first column may hold labels that are numbers, or data")
	case suspect:
		d.Warnings = append(d.Warnings, d.doubtOfFirst("the first column was read as data, but may hold labels"))
	}
	return verdict == names, nil
}

func (d *detector) doubtOfFirst(reason string) *Problem {
	p := problemf(Ambiguous, Record{d.rows[0].Cells[:1], d.rows[0].Line}, "%s", reason).see("Labels")
	p.Column = d.Start + 1
	return p
}

// describesRows reports whether column k, which is not the first, holds no values.
func (d *detector) describesRows(k int) bool {
	switch {
	case len(d.rows) == 0:
		return false
	case d.holdsText(k):
		return true
	case d.header == nil || d.opts.Labels == No:
		return false
	case d.isPlace(k), d.isEmpty(k) && strings.EqualFold(nameOf(d.header[k]), "description"):
		return true
	}
	e := d.weighColumn(k, d.titleAt(k))
	e.inner = true
	return e.verdict() == names
}

// titleAt judges the name of column k. One that begins as its neighbour's does, like
// cell_a beside cell_b, names one of many.
func (d *detector) titleAt(k int) title {
	stem := func(k int) string {
		name := strings.ToLower(nameOf(d.header[k]))
		return name[:max(0, strings.IndexAny(name, "_-. "))]
	}
	if d.isTimePart(k) {
		return idTitle
	}
	t, middle := titleOf(d.header[k], k == 0), d.Width()/2
	if middle == k {
		middle = d.Width() - 1
	}
	if t == keyTitle && middle != k && stem(k) != "" && stem(k) == stem(middle) {
		return plainTitle
	}
	return t
}

// isTimePart reports whether column k and a neighbour are parts of a date.
func (d *detector) isTimePart(k int) bool {
	isPart := func(k int) bool {
		return 0 <= k && k < len(d.header) && among(timeWords, strings.ToLower(nameOf(d.header[k])))
	}
	return isPart(k) && (isPart(k-1) || isPart(k+1))
}

// isPlace reports whether column k says where on a genome a row lies.
func (d *detector) isPlace(k int) bool {
	name := func(k int) string { return strings.ToLower(nameOf(d.header[k])) }
	if d.header == nil || !among(placeWords, name(k)) {
		return false
	}
	places := 0
	for near := max(0, k-3); near < min(len(d.header), k+4); near++ {
		if among(placeWords, name(near)) {
			places++
		}
	}
	return places >= 3 || strings.HasPrefix(name(k), "chr") && k < 3 || strings.HasPrefix(name(0), "gene") && isIDName(d.header[0])
}

// weighColumn compares column k with the columns of numbers that are nearest to it.
func (d *detector) weighColumn(k int, t title) evidence {
	var beside [][]Cell
	step, end := 1, d.Width()
	if k == end-1 {
		step = -1
	}
	for other := k + step; 0 < other && other < end && len(beside) < glimpse; other += step {
		rows := d.rows
		if len(beside) >= 2 {
			rows = rows[:min(len(rows), glimpse)]
		}
		cells := column(rows, other)
		if !d.listed(other) && !isText(cells) && (len(d.header) != d.Width() || !d.namesKey(other)) {
			beside = append(beside, cells)
		}
	}
	return weigh(column(d.rows, k), beside, t)
}

// namesKey reports whether the header suggests that column k holds no values either.
func (d *detector) namesKey(k int) bool { return d.titleAt(k) >= keyTitle || d.isPlace(k) }
