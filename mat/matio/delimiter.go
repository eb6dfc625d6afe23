package matio

import (
	"bytes"
	"slices"
)

// chooseDelimiter returns the delimiter that the options give, or else the one
// that turns the largest share of the first lines into numbers.
func (o *Options) chooseDelimiter(head [][]byte) string {
	if o.Delimiter != "" {
		return o.Delimiter
	}
	if len(head) > 0 && bytes.HasPrefix(head[0], []byte(",")) {
		return "," // a blank corner, whatever the labels hold
	}
	candidates := []string{"\t", ";", "::", ",", "|"}
	hasQuote := func(line []byte) bool { return bytes.IndexByte(line, '"') >= 0 }
	if o.Decimal == "," && !slices.ContainsFunc(head, hasQuote) {
		candidates = slices.DeleteFunc(candidates, func(d string) bool { return d == "," })
	}
	best, bestShare := "", -1.0
	for _, delimiter := range candidates {
		if share, splits := numberShare(head, delimiter); splits && share > bestShare {
			best, bestShare = delimiter, share
		}
	}
	// Spaces are common within labels and after delimiters, so they come last.
	if share, splits := numberShare(head, blanks); splits && bestShare <= 0 && share > bestShare {
		return blanks
	}
	if best == "" {
		return singleColumnDelimiter(o.Decimal)
	}
	return best
}

// singleColumnDelimiter is one that leaves a lone column and its name whole.
func singleColumnDelimiter(decimal string) string {
	if decimal == "," {
		return ";"
	}
	return ","
}

// numberShare returns the share of cells that are values under delimiter, and
// whether it splits most lines at all.
func numberShare(head [][]byte, delimiter string) (share float64, splits bool) {
	var split, values, cells int
	sample := sampleRecords(head, delimiter, 64)
	rows := sample[len(sample)/2:] // below any title
	for _, r := range rows {
		if len(r.cells) > 1 {
			split++
		}
		some := r.cells[:min(len(r.cells), 256)]
		values += len(some) - countKind(some, textCell)
		cells += len(some)
	}
	return float64(values) / float64(max(cells, 1)), split > 0 && 2*split >= len(rows)
}

// body returns the records of a sample that are least likely to be a title or
// a header: those that hold a number, if any do.
func body(sample []record) []record {
	isNumber := func(c cell) bool { return c.kind() == numberCell }
	rows := slices.DeleteFunc(slices.Clone(sample), func(r record) bool { return !slices.ContainsFunc(r.cells, isNumber) })
	if len(rows) == 0 {
		return sample
	}
	return rows
}

// usualWidth returns the most common number of cells in the body of a sample,
// the largest if there is a tie.
func usualWidth(sample []record) (width int) {
	votes := make(map[int]int)
	for _, r := range body(sample) {
		n := len(r.cells)
		if votes[n]++; votes[n] > votes[width] || votes[n] == votes[width] && n > width {
			width = n
		}
	}
	return width
}
