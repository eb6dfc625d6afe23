package layout

import "slices"

// joinLevels takes in the further lines of a header, as pandas writes for columns with several
// levels. It is given the records below the top line.
func (d *detector) joinLevels(below []Record) {
	for d.opts.Header == Auto && len(d.header) == d.Width() && len(d.rows) >= 2 && d.rows[0].Line == below[0].Line {
		level := d.rows[0]
		first := 1 // of the values
		for first < d.Width()-1 && !d.header[first].Filled() && !level.Cells[first].Filled() {
			first++
		}
		joined, ok := joinNames(d.header, level.Cells, first)
		if !ok {
			break
		}
		// pandas ends such a header with a line for the names of the index, which may be blank.
		next := d.rows[1]
		closed := !slices.ContainsFunc(next.Cells[first:], Cell.Filled)
		if !d.isLevel(first, closed || next.SetOffFrom(level)) {
			if names := level.Cells[first:]; countDistinct(joined[first:]) == len(names) && 2*countDistinct(names) <= len(names) && len(names) >= 4 {
				d.Warnings = append(d.Warnings, problemf(Ambiguous, level, "this line was read as data, but may be a second line of the header").see("Header"))
			}
			break
		}
		if level.HasNumber() {
			d.Warnings = append(d.Warnings, problemf(Ambiguous, level, "this line of numbers was joined to the header, and is not data; a header that is declared has one line").see("Header"))
		}
		taken := 1
		if closed && next.Line == below[1].Line {
			copy(joined, next.Cells[:first])
			taken = 2
		}
		d.header, d.FirstLine = joined, d.rows[taken-1].Line+1
		d.rows, below = d.rows[taken:], below[taken:]
	}
}

// isLevel reports whether the first row, which would complete the header's names, is no data.
func (d *detector) isLevel(first int, setOff bool) bool {
	level, rest := d.rows[0].Cells, d.rows[1:]
	corner := level[first-1]
	if !corner.Filled() {
		// Quotes that the header's corner does without mark a label that happens to be empty.
		isLabel := corner.Quoted && !d.header[first-1].Quoted
		return !isLabel && slices.ContainsFunc(column(rest, first-1), Cell.Filled)
	}
	// Rows that are all set off by blank lines, or all text, show nothing by it.
	last := rest[len(rest)-1]
	spaced := len(rest) > 1 && last.SetOffFrom(rest[len(rest)-2])
	return corner.Kind() == Text && (setOff && !spaced && len(rest) > 1 ||
		countKind(level[first:], Text) == len(level)-first && countKind(last.Cells[first:], Text) == 0 ||
		titleOf(corner, true) >= timeTitle && titleOf(corner, true) > titleOf(last.Cells[first-1], true))
}

// joinNames joins two lines of names, from the given column on. An empty name in the upper one
// repeats the last, as merged cells do. It fails if the upper needs no lower to tell the columns apart.
func joinNames(upper, lower []Cell, first int) (joined []Cell, ok bool) {
	joined = slices.Clone(upper)
	filled := slices.Clone(upper[first:])
	for k := range filled {
		if k > 0 && !filled[k].Filled() {
			filled[k] = filled[k-1]
		}
		if !filled[k].Filled() || !lower[first+k].Filled() && !upper[first+k].Filled() {
			return nil, false
		}
		joined[first+k] = filled[k]
		if name := lower[first+k]; name.Filled() {
			joined[first+k].Text = slices.Concat(filled[k].Text, []byte("_"), name.Text)
		}
	}
	return joined, countDistinct(filled) < len(filled)
}

func countDistinct(cells []Cell) int {
	texts := make(map[string]bool)
	for _, c := range cells {
		texts[string(c.Text)] = true
	}
	return len(texts)
}
