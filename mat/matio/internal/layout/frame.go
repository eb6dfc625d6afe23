package layout

import (
	"bytes"
	"slices"
)

// findMargins drops the columns at either edge that are empty on every line:
// a trailing delimiter, or a table that starts in a sheet's second column.
func (d *detector) findMargins(sample []Record) {
	// Without a full header, an empty column may as well be an unobserved one.
	top := sample[0].Cells
	if d.opts.Gaps && (countKind(top, Text) == 0 || len(top) == d.End-1) {
		return
	}
	first, last := d.End-1, 0
	above := true // the table has not begun
	for n, r := range sample {
		above = above && n < len(sample)-1 && r.Cells[0].Kind() == Text && !slices.ContainsFunc(r.Cells[1:], Cell.Filled)
		if above || len(r.Cells) < d.End-1 {
			continue // a title
		}
		for k, c := range r.Cells[:min(len(r.Cells), d.End)] {
			if c.Filled() {
				first, last = min(first, k), max(last, k)
			}
		}
	}
	d.Start, d.End = first, max(first, last)+1
}

// cells returns the cells of r without its margins, or the # of a comment.
func (d *detector) cells(r Record) []Cell {
	cells := withoutHash(r.Cells[min(d.Start, len(r.Cells)-1):], d.opts.Delimiter)
	for len(cells) > d.Width() && !cells[len(cells)-1].Filled() {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func isComment(c Cell) bool { return !c.Quoted && bytes.HasPrefix(c.Text, []byte("#")) }

// withoutHash drops the cell that "# " makes at the start of a spaced header.
func withoutHash(cells []Cell, delimiter string) []Cell {
	if delimiter == Blanks && len(cells) > 1 && isComment(cells[0]) && len(cells[0].Text) == 1 {
		return cells[1:]
	}
	return cells
}

// fullRows returns the records that are as wide as the table, without margins.
func (d *detector) fullRows(sample []Record) (rows []Record) {
	for _, r := range sample {
		if len(r.Cells) >= d.End {
			rows = append(rows, Record{r.Cells[d.Start:d.End], r.Line})
		}
	}
	return rows
}

// isRemark reports whether a padded line holds at most a name and its value, such as "Author,X,,".
func isRemark(cells []Cell) bool {
	return len(cells) >= 4 && cells[0].Kind() == Text && !slices.ContainsFunc(cells[2:], Cell.Filled)
}

// isTitle reports whether r, with next below it, is above the table.
func (d *detector) isTitle(r, next Record) bool {
	if slices.ContainsFunc(r.Cells[:min(d.Start, len(r.Cells))], Cell.Filled) { // in the margin
		return true
	}
	cells, below := d.cells(r), d.cells(next)
	if cells[0].Kind() != Text && (len(cells) > 1 || d.Width() == 1) {
		return false
	}
	// A title must never cost a row of data or a header, so the more r could be
	// one of those, the more the line below has to look like the table's top.
	values := below[min(1, len(below)-1):]
	textBelow := !below[0].Filled() || countKind(values, Text) > 0
	headerBelow := !below[0].Filled() || textBelow && countKind(values, Number) == 0
	labelBelow := !textBelow && below[0].Kind() == Text
	alone := !slices.ContainsFunc(cells[1:], Cell.Filled)
	switch {
	case len(cells) > d.Width() || len(cells) < d.Width()-1:
		raggedRow := cells[0].Kind() != Text || labelBelow && !alone && countKind(cells[1:], Text) == 0
		return textBelow || !raggedRow
	case alone && len(cells) > 1: // padded by a spreadsheet, unless it is a row with nothing observed
		return !labelBelow || !d.opts.Gaps || titleOf(below[0], true) > titleOf(cells[0], true)
	case isRemark(cells):
		return isRemark(below) || countKind(below, Number) == 0 || labelBelow && titleOf(below[0], true) > titleOf(cells[0], true)
	case len(cells) == d.Width()-1: // perhaps a header without a corner
		return headerBelow || isComment(r.Cells[0]) || d.opts.Header == No || d.opts.Labels == No
	}
	return headerBelow && (d.Width() == 1 || d.opts.Delimiter == Blanks || isComment(r.Cells[0]))
}

// skipBetween leaves out the lines of text, such as units, between the header and the first numbers. It is
// given the records below the top line.
func (d *detector) skipBetween(below []Record) {
	below = slices.DeleteFunc(slices.Clone(below), func(r Record) bool { return r.Line < d.FirstLine })
	numbered := slices.IndexFunc(below, Record.HasNumber)
	if numbered < 0 {
		return
	}
	// A row with nothing observed has no number either. But its text is only above other text.
	isNoRow := func(r Record) bool {
		for k, c := range r.Cells[:min(len(r.Cells), len(below[numbered].Cells))] {
			if k > d.Start && c.Kind() == Text && below[numbered].Cells[k].Kind() == Number {
				return true
			}
		}
		return len(r.Cells) < d.End && isComment(r.Cells[0])
	}
	for _, r := range below[:numbered] {
		if !isNoRow(r) {
			break
		}
		d.Between, d.FirstLine = append(d.Between, r), r.Line+1
	}
	d.rows = slices.DeleteFunc(d.rows, func(r Record) bool { return r.Line < d.FirstLine })
}
