package layout

import (
	"bytes"
	"slices"
)

// isHeader reports whether the top line names the columns.
func (d *detector) isHeader() (bool, *Problem) {
	if d.opts.Header != Auto {
		return d.opts.Header == Yes, nil
	}
	cells, width := d.top.Cells, d.Width()
	corner := cells[0]
	labelled := d.opts.Labels == Yes || d.listed(0) || d.opts.Labels == Auto && isText(column(d.rows, 0))
	switch {
	case len(cells) == width-1: // R leaves out the corner
		numbered := countsFrom(0, cells) && countsFrom(0, column(d.rows, 0))
		return labelled || numbered || corner.Quoted || countKind(cells, Text) > 0, nil
	case len(cells) != width:
		return false, nil
	case len(d.rows) == 0:
		return countKind(cells[1:], Text) > 0 || width == 1 && corner.Kind() == Text, nil
	}

	// Text above text says nothing, so only the cells above numbers count.
	first, end := d.span(d.holdsText)
	above := slices.DeleteFunc(d.between(max(first, 1), end), func(k int) bool { return k == 1 && d.holdsText(k) })
	texts, numbers := countKind(pick(cells, above), Text), countKind(pick(cells, above), Number)
	doubt := func(reason string) *Problem { return problemf(Ambiguous, d.top, "%s", reason).see("Header") }
	const mixed = "the first line may be a header or a row with text in it"
	switch {
	case !corner.Filled() && width > 1: // pandas leaves it blank
		if !labelled && texts == 0 && !d.blankIsCorner(above) {
			return false, doubt("the empty first cell may be the corner of a header or a missing value")
		}
		return true, nil
	case corner.Kind() == Text && !labelled: // text above numbers
		if len(above) > 0 && texts == 0 && titleOf(corner, true) < measureTitle && d.weighTop(above, plainTitle).verdict() < unclear {
			return false, doubt(mixed)
		}
		return true, nil
	case texts > 0:
		if texts <= numbers && titleOf(corner, true) < measureTitle && !d.weighTop(above, plainTitle).isAxis() {
			return false, doubt(mixed)
		}
		return true, nil
	}

	// All of the line is numbers, but for the corner: the cell above the labels.
	t, labels := noTitle, column(d.rows, 0)
	switch {
	case corner.Kind() == Text:
		t = titleOf(corner, true)
		if titleOf(labels[0], true) >= t { // it is one label among its like
			t = plainTitle
		}
	case !labelled:
		above = d.between(first, end)
		if end < width {
			t, corner, labels = plainTitle, cells[end], column(d.rows, end)
		}
	}
	e := d.weighTop(above, t)
	e.loneCorner = corner.Kind() == Text && !isAmongItsLike(corner, labels)
	verdict := e.verdict()
	if corner.Kind() == Text && countKind(labels, Number) == len(labels) && e.n > 0 { // text above numbers
		verdict = max(verdict, guessed)
	}
	switch verdict {
	case unclear:
		return false, doubt("the first line may be a header of numbers or the first row of data")
	case suspect:
		d.Warnings = append(d.Warnings, doubt("the first line was read as data, but may be a header"))
	case guessed:
		d.Warnings = append(d.Warnings, problemf(SetAside, d.top, "the first line holds numbers, but was taken for a header and is not data").see("Header"))
	}
	return verdict >= guessed, nil
}

// isAmongItsLike reports whether c is plainly one of the labels below it: it occurs there, or
// most of them differ from it only in their digits, or it is the letter before the first.
func isAmongItsLike(c Cell, labels []Cell) bool {
	stem, alike := withoutDigits(c), 0
	for _, label := range labels {
		if bytes.Equal(label.Text, c.Text) {
			return true
		}
		if len(stem) < len(c.Text) && withoutDigits(label) == stem {
			alike++
		}
	}
	return 2*alike > len(labels) || len(labels) > 0 && len(c.Text) == 1 && string(labels[0].Text) == string(c.Text[0]+1)
}

// blankIsCorner reports whether numbers beside and below an empty first cell are names.
// Where no value may be missing, a slight sign of that is enough.
func (d *detector) blankIsCorner(above []int) bool {
	top, first := d.weighTop(above, keyTitle), column(d.rows, 0)
	if d.top.Cells[1].Quoted && !d.rows[0].Cells[1].Quoted || countsFrom(0, pick(d.top.Cells, above)) {
		return true
	}
	left := d.weighColumn(0, keyTitle)
	if d.opts.Gaps {
		return top.isAxis() || left.isAxis()
	}
	numbered := countsFrom(0, first) || countsFrom(1, first) || countsFrom(1, pick(d.top.Cells, above))
	rising := left.whole && direction(numbers(first)) > 0
	return numbered || rising || top.verdict() >= guessed || top.isAxis() || left.verdict() >= guessed
}

func (d *detector) weighTop(columns []int, t title) evidence {
	const enough = 10_000 // as many as the lines that a column is judged by
	columns = columns[:min(len(columns), enough)]
	var beside [][]Cell
	for k, r := range d.rows[:min(len(d.rows), glimpse)] {
		if k >= 2 {
			beside = append(beside, pick(r.Cells, columns[:min(len(columns), glimpse)]))
		} else {
			beside = append(beside, pick(r.Cells, columns))
		}
	}
	e := weigh(pick(d.top.Cells, columns), beside, t)
	e.top = true
	return e
}

// between returns the columns from first up to end that the options do not list.
func (d *detector) between(first, end int) (columns []int) {
	for k := first; k < end; k++ {
		columns = append(columns, k)
	}
	return slices.DeleteFunc(columns, d.listed)
}

func pick(cells []Cell, columns []int) []Cell {
	picked := make([]Cell, len(columns))
	for n, k := range columns {
		picked[n] = cells[k]
	}
	return picked
}
