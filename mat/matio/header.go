package matio

import (
	"bytes"
	"slices"
	"strings"
)

// isHeader reports whether top, the first line of the table, names its columns.
func (l *layout) isHeader(top record, rows []record) (bool, error) {
	if l.opts.Header != Auto {
		return l.opts.Header == Yes, nil
	}
	cells := l.cells(top)
	corner, names := cells[0], cells[1:]
	texts, numbers := countKind(names, textCell), countKind(names, numberCell)
	labelled := l.opts.Labels == Yes || l.opts.Labels == Auto && isText(column(rows, 0))
	doubt := func(reason string) *Error {
		return errorf(ErrAmbiguous, "%s", reason).at(top.line, 0).quoting(joinCells(cells)).see("Header")
	}
	const mixed = "the first line may be a header or a row with text in it"
	switch {
	case len(cells) == l.width()-1: // R leaves out the corner
		numbered := countsFrom(0, cells) && countsFrom(0, column(rows, 0))
		return labelled || numbered || corner.quoted || countKind(cells, textCell) > 0, nil
	case len(cells) != l.width():
		return false, nil
	case len(rows) == 0:
		return texts > 0 || len(names) == 0 && corner.kind() == textCell, nil

	case !corner.filled() && len(names) > 0: // pandas leaves it blank
		marked := labelled || texts > 0 || names[0].quoted && !rows[0].cells[1].quoted || countsFrom(0, names)
		if !marked && (l.opts.Missing != MissingNone || !areDistinctIntegers(column(rows, 0))) {
			return false, doubt("the empty first cell may be the corner of a header or a missing value")
		}
		return true, nil
	case corner.kind() == textCell && !labelled:
		if len(names) > 0 && texts == 0 && !isIDName(corner) {
			return false, doubt(mixed)
		}
		return true, nil
	case texts > 0:
		if texts <= numbers && !isIDName(corner) {
			return false, doubt(mixed)
		}
		return true, nil
	case corner.kind() == textCell && numbers > 0 && isIDName(corner) && !isIDName(rows[0].cells[0]):
		return true, nil
	}
	// Numbers throughout are data, though they may be years or pandas' defaults.
	if len(names) > 1 && len(rows) > 1 && (countsFrom(0, cells) || labelled && ascend(names)) &&
		!slices.ContainsFunc(rows[:2], func(r record) bool { return ascend(r.cells[1:]) }) {
		l.warnings = append(l.warnings, doubt("the first line was read as data, but may be a header"))
	}
	return false, nil
}

// hasLabels reports whether the first cell of each row is its label.
func (l *layout) hasLabels(header []cell, rows []record) (bool, error) {
	first := column(rows, 0)
	switch {
	case l.width() == 1 || len(rows) == 0:
		return false, nil
	case isText(first):
		return true, nil
	case header == nil:
		return false, nil
	}
	doubt := func(reason string) *Error {
		return errorf(ErrAmbiguous, "%s", reason).at(rows[0].line, l.start+1).quoting(first[0].text).see("Labels")
	}
	if len(header) == l.width()-1 {
		// Words of a title can split into as many cells as such a header has.
		numbered := countsFrom(0, first) || countsFrom(1, first)
		if (l.width() == 2 || l.delimiter == blanks) && !first[0].quoted && !numbered {
			return false, doubt("the line above is one cell short, so it may be a title, or a header over row labels")
		}
		return true, nil
	}
	corner := header[0]
	if !corner.filled() || isIDName(corner) || corner.kind() == textCell && countKind(header, textCell) == 1 {
		return true, nil
	}
	if len(first) >= 4 && ascend(first) {
		l.warnings = append(l.warnings, doubt("the first column was read as data, but may hold labels"))
	}
	return false, nil
}

// isIDName reports whether a column's name says that it identifies things.
func isIDName(c cell) bool {
	name := strings.TrimLeft(string(c.text), "# ")
	lower := strings.ToLower(name)
	switch lower {
	case "id", "index", "name", "label", "unnamed: 0", "userid", "itemid", "movieid", "geneid":
		return true
	}
	// userId and user_id, but neither lipid nor COVID.
	stem, ok := strings.CutSuffix(lower, "id")
	camelCase := strings.HasSuffix(name, "Id") || strings.HasSuffix(name, "ID") && name != strings.ToUpper(name)
	return ok && (camelCase || strings.TrimRight(stem, "_-. ") != stem)
}

func column(rows []record, k int) []cell {
	cells := make([]cell, len(rows))
	for i, r := range rows {
		cells[i] = r.cells[k]
	}
	return cells
}

// isText reports whether text is at least as common in cells as numbers are, so
// that a slip in a column of numbers stays an error.
func isText(cells []cell) bool {
	texts := countKind(cells, textCell)
	return texts > 0 && texts >= countKind(cells, numberCell)
}

// integers returns the cells as whole numbers, or nil if any is not one.
func integers(cells []cell) []int64 {
	values := make([]int64, len(cells))
	for k, c := range cells {
		var ok bool
		if values[k], ok = parseDigits(c.text); !ok {
			return nil
		}
	}
	return values
}

// ascend reports whether cells are whole numbers in strictly rising order.
func ascend(cells []cell) bool {
	return areDistinctIntegers(cells) && slices.IsSorted(integers(cells))
}

// countsFrom reports whether cells are start, start+1 and so on.
func countsFrom(start int64, cells []cell) bool {
	values := integers(cells)
	return ascend(cells) && values[0] == start && values[len(values)-1] == start+int64(len(values)-1)
}

func areDistinctIntegers(cells []cell) bool {
	values := integers(cells)
	slices.Sort(values)
	return len(values) > 0 && len(slices.Compact(values)) == len(cells)
}

// joinCells returns the start of a line for a message.
func joinCells(cells []cell) []byte {
	var texts [][]byte
	for _, c := range cells[:min(len(cells), 64)] {
		texts = append(texts, c.text)
	}
	return bytes.Join(texts, []byte(", "))
}
