package layout

import (
	"slices"
	"strings"

	"github.com/go-nmf/nmf/mat/matio/internal/number"
)

// maxTripletWidth is the most columns that a table suspected of listing triplets has.
const maxTripletWidth = 6

// looksLikeTriplets reports whether a table seems to list one entry per line,
// in which case its IDs and timestamps would make a meaningless matrix.
func (d *detector) looksLikeTriplets(header []Cell, rows []Record) bool {
	if d.Width() < 3 || d.Width() > maxTripletWidth || len(rows) == 0 {
		return false
	}
	// Under a blank corner, a list has line numbers where a matrix has labels.
	labelled := len(header) > 0 && !header[0].Filled() && integers(column(rows, 0)) == nil
	if d.opts.Delimiter == "::" || !labelled && namesTwoKeys(header) {
		return true
	}
	// The keys come first, or after a column that numbers the lines.
	for k := range min(2, d.Width()-2) {
		first, second := column(rows, k), column(rows, k+1)
		timed := d.Width() == k+4 && areTimedRatings(column(rows, k+2), column(rows, k+3))
		if isKey(first) && isKey(second) && (timed || avoidRepeats(first, second)) {
			return true
		}
	}
	return false
}

// namesTwoKeys reports whether a header names two identifying columns, and a
// value that they could be the keys of.
func namesTwoKeys(header []Cell) bool {
	var ids, keys, values int
	for _, c := range header {
		switch strings.ToLower(string(c.Text)) {
		case "user", "item", "movie", "product", "row", "col", "column", "i", "j", "doc", "document", "term", "word":
			keys++
		case "rating", "value", "count", "score", "weight", "x", "v":
			values++
		case "index", "name", "label", "unnamed: 0":
		default:
			if isIDName(c) {
				ids++
			}
		}
	}
	return ids >= 2 || ids+keys >= 2 && values == 1
}

func isKey(cells []Cell) bool { return integers(cells) != nil || isText(cells) }

// avoidRepeats reports whether no pair of cells occurs twice, although each
// column repeats itself so much that chance would have made ten pairs do so.
// That holds for the keys of a matrix, and hardly ever for columns of counts.
func avoidRepeats(first, second []Cell) bool {
	firsts, seconds, pairs := make(map[string]int), make(map[string]int), make(map[[2]string]bool)
	var sameFirst, sameSecond float64 // pairs of lines that agree in one column
	for k := range first {
		a, b := string(first[k].Text), string(second[k].Text)
		if pairs[[2]string{a, b}] {
			return false
		}
		pairs[[2]string{a, b}] = true
		sameFirst += float64(firsts[a])
		sameSecond += float64(seconds[b])
		firsts[a]++
		seconds[b]++
	}
	n := float64(len(first))
	return sameFirst*sameSecond > 10*n*(n-1)/2
}

// areTimedRatings reports whether small numbers stand beside Unix times.
func areTimedRatings(ratings, times []Cell) bool {
	seconds := integers(times)
	isLong := func(c Cell) bool { return number.LeadingDigits(c.Text) > 2 }
	return seconds != nil && slices.Min(seconds) > 5e8 && !slices.ContainsFunc(ratings, isLong)
}
