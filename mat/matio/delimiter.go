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
	rows := body(sampleRecords(head, delimiter, 64))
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
// a header: of those that hold a number, the later half.
func body(sample []record) []record {
	isNumber := func(c cell) bool { return c.kind() == numberCell }
	first := slices.IndexFunc(sample, func(r record) bool { return slices.ContainsFunc(r.cells, isNumber) })
	sample = sample[max(first, 0):]
	return sample[len(sample)/2:]
}

// usualWidth returns the most common number of cells in the body of a sample,
// and of several the one that the earliest record has.
func usualWidth(sample []record) int {
	votes := make(map[int]int)
	for _, r := range body(sample) {
		votes[len(r.cells)]++
	}
	width := 0
	for _, r := range body(sample) {
		if votes[len(r.cells)] > votes[width] {
			width = len(r.cells)
		}
	}
	return width
}
