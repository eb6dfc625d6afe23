package layout

import (
	"bytes"
	"slices"
	"strings"

	"github.com/go-nmf/nmf/mat/matio/internal/number"
)

// judgeFirst says whether the first column describes the rows.
func (d *detector) judgeFirst() verdict {
	first, full := column(d.rows, 0), len(d.header) == d.Width()
	switch {
	case d.listed(0), d.opts.Labels == Yes:
		return names
	case d.opts.Labels == No, d.Width() == 1, len(d.rows) == 0:
		return data
	case full && !d.header[0].Filled(): // pandas leaves the corner blank
		return names
	case len(d.header) == d.Width()-1:
		// Words of a title can split into as many cells as such a header has.
		plainly := isText(first) || first[0].Quoted || countsFrom(0, first) || countsFrom(1, first)
		if !plainly && (d.Width() == 2 || d.opts.Delimiter == Blanks) {
			return unclear
		}
		return names
	}
	t := noTitle
	if full {
		t = d.titleAt(0)
	}
	switch {
	case isText(first):
		if t < keyTitle && len(d.chosen) == 0 && areMarkedValues(first) {
			return guessed
		}
		return names
	case d.header != nil && !full:
		return data
	}
	verdict := d.weighColumn(0, t).verdict()
	beforeNames := d.Width() > 2 && d.holdsText(1) && !d.holdsText(d.Width()-1) && (integers(first) != nil || d.isConstant(0))
	underCorner := full && d.header[0].Kind() == Text && countKind(d.header, Text) == 1
	if beforeNames || underCorner {
		verdict = max(verdict, guessed)
	}
	return d.overrule(verdict)
}

// areMarkedValues reports whether cells may be values of which many are a mark such as "<LOD".
func areMarkedValues(cells []Cell) bool {
	texts := make(map[string]bool)
	for _, c := range cells {
		if c.Kind() == Text {
			texts[string(c.Text)] = true
		}
	}
	return countKind(cells, Number) > 0 && 2*len(texts) <= countKind(cells, Text)
}

// judgeLater says whether column k, which is not the first, describes the rows.
func (d *detector) judgeLater(k int, amongClasses bool) verdict {
	switch {
	case d.holdsText(k):
		return names
	case len(d.rows) == 0, d.opts.Labels == No:
		return data
	case d.header != nil && d.isEmpty(k) && strings.EqualFold(nameOf(d.header[k]), "description"):
		return names
	case amongClasses:
		return d.overrule(guessed)
	case d.header == nil:
		return data
	}
	e := d.weighColumn(k, d.titleAt(k))
	e.inner, e.completesKey = true, k < d.keyWidth
	return d.overrule(e.verdict())
}

// overrule lets the options end the guessing. An ID that is then kept still gets a warning.
func (d *detector) overrule(v verdict) verdict {
	switch {
	case v == names && len(d.chosen) > 0:
		return suspect
	case v < names && (len(d.chosen) > 0 || d.opts.Labels == Yes):
		return data
	}
	return v
}

// keyWidth returns how many of the first columns tell apart all the rows that can be.
func keyWidth(rows []Record) (width int) {
	type key struct {
		before int // the group of the row, by the columns before
		text   string
	}
	group, groups := make([]int, len(rows)), 1
	for k := 0; groups < len(rows) && k < len(rows[0].Cells); k++ {
		found := make(map[key]int)
		for i, r := range rows {
			at := key{group[i], string(r.Cells[k].Text)}
			if _, known := found[at]; !known {
				found[at] = len(found)
			}
			group[i] = found[at]
		}
		if len(found) > groups {
			groups, width = len(found), k+1
		}
	}
	return width
}

// holdsClasses reports whether column k has an open class, such as the "5+" of an indel's length.
func (d *detector) holdsClasses(k int) bool {
	return slices.ContainsFunc(d.rows, func(r Record) bool {
		digits, open := bytes.CutSuffix(r.Cells[k].Text, []byte("+"))
		return open && len(digits) > 0 && number.LeadingDigits(digits) == len(digits)
	})
}

// lastClass returns the last column of classes that the labels need to tell the rows apart, or 0.
func (d *detector) lastClass() int {
	k := min(d.keyWidth, d.Width()-1) - 1
	for k > 0 && !d.holdsClasses(k) {
		k--
	}
	return max(k, 0)
}

// titleAt judges the name of column k, among its neighbours.
func (d *detector) titleAt(k int) title {
	switch {
	case d.isPlace(k):
		return idTitle
	case d.isTimePart(k), d.isNamed(k, placeWords) && strings.HasPrefix(strings.ToLower(nameOf(d.header[0])), "gene") && isIDName(d.header[0]):
		return indexTitle
	}
	return titleOf(d.header[k], k == 0)
}

// isNamed reports whether there is a column k with one of the words as its name.
func (d *detector) isNamed(k int, words string) bool {
	return 0 <= k && k < len(d.header) && among(words, strings.ToLower(nameOf(d.header[k])))
}

// isTimePart reports whether column k and a neighbour are parts of a date.
func (d *detector) isTimePart(k int) bool {
	return d.isNamed(k, dateWords) && (d.isNamed(k-1, dateWords) || d.isNamed(k+1, dateWords))
}

// isPlace reports whether column k says where on a genome a row lies. Without a chromosome
// or a strand in the same run of such names, "start" and "length" are measurements.
func (d *detector) isPlace(k int) bool {
	const longestRun = 6
	for _, step := range []int{-1, 1} {
		for n, near := 0, k; n < longestRun && d.isNamed(near, placeWords); n, near = n+1, near+step {
			if d.isNamed(near, chromosomeWords+"strand ") && (near < 3 || d.isNamed(near-1, placeWords) || d.isNamed(near+1, placeWords)) {
				return true
			}
		}
	}
	return false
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
		if !d.listed(other) && !isText(cells) && (len(d.header) != d.Width() || d.titleAt(other) < keyTitle) {
			beside = append(beside, cells)
		}
	}
	return weigh(column(d.rows, k), beside, t)
}
