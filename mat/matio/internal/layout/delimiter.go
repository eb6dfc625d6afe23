package layout

import (
	"bytes"
	"slices"
)

// A Sampler splits the first lines of a text by a delimiter, and returns up to limit
// records that are not blank.
type Sampler func(delimiter string, limit int) []Record

// Delimiter returns the one that turns the largest share of the first lines into
// numbers. Decimal is the mark that the user gave, if any. A list of pairs need have no numbers.
func Delimiter(head [][]byte, sampler Sampler, decimal string, pairs bool) string {
	if len(head) > 0 && bytes.HasPrefix(head[0], []byte(",")) {
		return "," // a blank corner, whatever the labels hold
	}
	candidates := []string{"\t", ";", "::", ",", "|"}
	hasQuote := func(line []byte) bool { return bytes.IndexByte(line, '"') >= 0 }
	if decimal == "," && !slices.ContainsFunc(head, hasQuote) {
		candidates = slices.DeleteFunc(candidates, func(d string) bool { return d == "," })
	}
	best, bestShare := "", -1.0
	for _, delimiter := range candidates {
		if share, splits := numberShare(sampler, delimiter); splits && share > bestShare && (!pairs || best == "") {
			best, bestShare = delimiter, share
		}
	}
	// Cutting 3,5 in two makes a number too, and so raises the share of a comma.
	for _, other := range candidates {
		if !pairs && best == "," && other != "," && hasDecimalCommas(sampler(other, 64)) && !quotesHold(sampler(",", 64), other) {
			return other
		}
	}
	// Spaces are common within labels and after delimiters, so they come last.
	if share, splits := numberShare(sampler, Blanks); splits && bestShare <= 0 && share > bestShare && (!pairs || best == "") {
		return Blanks
	}
	if best == "" {
		return singleColumnDelimiter(decimal)
	}
	return best
}

// quotesHold reports whether some quoted cell holds the text, which is then no delimiter.
func quotesHold(sample []Record, text string) bool {
	holds := func(c Cell) bool { return c.Quoted && bytes.Contains(c.Text, []byte(text)) }
	return slices.ContainsFunc(sample, func(r Record) bool { return slices.ContainsFunc(r.Cells, holds) })
}

// hasDecimalCommas reports whether a sample that was split at something else is a table
// whose commas belong to its cells.
func hasDecimalCommas(sample []Record) bool {
	first := slices.IndexFunc(sample, Record.HasNumber)
	if first < 0 {
		return false
	}
	rows := sample[len(sample)/2:] // below any title
	found, headed := false, first > 0
	for _, r := range rows {
		if len(r.Cells) < 2 || len(r.Cells) != len(rows[0].Cells) || slices.ContainsFunc(r.Cells, endsInValue) {
			return false
		}
		found = found || slices.ContainsFunc(r.Cells, func(c Cell) bool { return commas(c) > 0 && c.Kind() == Number })
		headed = headed && commas(r.Cells...) == commas(sample[first-1].Cells...)
	}
	return found && !headed // a header with as many commas as every row shows that they separate
}

// endsInValue reports whether c is text that a comma separates from a last number.
func endsInValue(c Cell) bool {
	at := bytes.LastIndexByte(c.Text, ',')
	return at >= 0 && !c.Quoted && c.Kind() == Text && Cell{Text: c.Text[at+1:]}.Kind() == Number
}

func commas(cells ...Cell) (n int) {
	for _, c := range cells {
		n += bytes.Count(c.Text, []byte(","))
	}
	return n
}

// HasNumber reports whether some cell holds a number.
func (r Record) HasNumber() bool {
	return slices.ContainsFunc(r.Cells, func(c Cell) bool { return c.Kind() == Number })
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
func numberShare(sampler Sampler, delimiter string) (share float64, splits bool) {
	var split, values, cells int
	sample := sampler(delimiter, 64)
	rows := sample[len(sample)/2:] // below any title
	for _, r := range rows {
		if len(r.Cells) > 1 {
			split++
		}
		some := r.Cells[:min(len(r.Cells), 256)]
		values += len(some) - countKind(some, Text)
		cells += len(some)
	}
	return float64(values) / float64(max(cells, 1)), split > 0 && 2*split >= len(rows)
}

// body returns the records of a sample that are least likely to be a title or
// a header: those that hold a number, if any do.
func body(sample []Record) []Record {
	rows := slices.DeleteFunc(slices.Clone(sample), func(r Record) bool { return !r.HasNumber() })
	if len(rows) == 0 {
		return sample
	}
	return rows
}

// usualWidth returns the most common number of cells in the body of a sample,
// the largest if there is a tie.
func usualWidth(sample []Record) (width int) {
	votes := make(map[int]int)
	for _, r := range body(sample) {
		n := len(r.Cells)
		votes[n]++
		if votes[n] > votes[width] || votes[n] == votes[width] && n > width {
			width = n
		}
	}
	return width
}
