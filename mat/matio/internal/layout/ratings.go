package layout

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/go-nmf/nmf/mat/matio/internal/number"
)

// maxTripletWidth is the most columns that a table suspected of listing triplets has.
const maxTripletWidth = 6

// checkForList refuses a table that seems to list one entry on each line, since its IDs and
// timestamps would make a meaningless matrix. Where the signs are slight, it warns.
func (d *detector) checkForList() *Problem {
	if d.Width() < 2 || d.Width() > maxTripletWidth || len(d.rows) == 0 || d.isTimePart(1) {
		return nil
	}
	verdict, keys := d.judgeList()
	reason := "this looks like a list of triplets such as ratings, not a matrix; name its row, column and value columns"
	if d.Width() == keys+2 || d.Width() == keys+3 && areTimes(column(d.rows, keys+2)) {
		reason = fmt.Sprintf("this looks like a list of pairs, not a matrix; to count each as 1, give Triplets %d,%d", d.Start+keys+1, d.Start+keys+2)
	}
	p := problemf(Ambiguous, d.top, "%s, or say whether it has a label column to read it as it is", reason).see("Triplets", "Labels")
	if verdict == suspect {
		d.Warnings = append(d.Warnings, p)
	}
	if verdict != unclear {
		return nil
	}
	return p
}

// judgeList returns data, suspect or unclear, and the first of the two columns that would be the keys.
func (d *detector) judgeList() (_ verdict, keys int) {
	// Under a blank corner, a list has line numbers where a matrix has labels.
	blankCorner := len(d.header) > 0 && !d.header[0].Filled()
	labelled := blankCorner && integers(column(d.rows, 0)) == nil
	if blankCorner && d.Width() == 2 {
		return data, 0
	}
	if blankCorner && !labelled || len(d.header) == d.Width()-1 && d.Width() > 2 {
		keys = 1
	}
	if d.opts.Delimiter == "::" || !labelled && namesTwoKeys(d.header) {
		return unclear, keys
	}
	// The keys come first, or after a column that numbers the lines.
	for k := range min(2, d.Width()-1) {
		first, second, values := column(d.rows, k), column(d.rows, k+1), d.Width()-k-2
		switch {
		case !isKey(first) || !isKey(second) || values == 0 && k != keys:
		case values == 2 && areRatings(column(d.rows, k+2)) && areTimes(column(d.rows, k+3)):
			return unclear, k
		case values == 0 && isText(first) && isText(second) && countKind(second, Number) == 0:
			return unclear, k
		case !avoidRepeats(first, second):
			if values == 0 && mayBePairs(first, second) {
				return suspect, k
			}
		case values > 0 && isText(first) && isText(second) && d.holdsShares(k+2):
			return data, k // a catalogue with two columns of labels
		case values > 1 && isText(first) && isText(second) && isBalanced(first):
			return suspect, k // or counts by the same
		default:
			return unclear, k
		}
	}
	return data, 0
}

func isKeyName(c Cell) bool {
	return among(" user item movie product row col column i j doc document term word ", strings.ToLower(string(c.Text)))
}

// namesTwoKeys reports whether a header names two identifying columns, and nothing else
// or a value that they could be the keys of.
func namesTwoKeys(header []Cell) bool {
	var ids, keys, values, others int
	for _, c := range header {
		switch name := strings.ToLower(string(c.Text)); {
		case isKeyName(c):
			keys++
		case among(" rating value count score weight x v ", name):
			values++
		case among(indexWords+"timestamp ", name), name == "", name == "unnamed: 0":
		case isIDName(c):
			ids++
		default:
			others++
		}
	}
	return ids >= 2 || ids+keys >= 2 && (values == 1 || values+others == 0 && ids+keys == 2)
}

// mayBePairs reports whether two columns repeat themselves as the keys in a log do, and
// lack the zeros that counts with so few values would have.
func mayBePairs(first, second []Cell) bool {
	isZero := func(c Cell) bool { return string(c.Text) == "0" }
	n := len(first)
	return n >= 6 && 3*countDistinct(first) <= 2*n && countDistinct(first) > 1 && countDistinct(second) > 2 &&
		!slices.ContainsFunc(first[n/2:], isZero) && (isText(first) || !slices.ContainsFunc(second, isZero) || countDistinct(second) > n/2)
}

// holdsShares reports whether each column, from the given one on, sums to about 1 or 100.
func (d *detector) holdsShares(first int) bool {
	for k := first; k < d.Width(); k++ {
		cells, sum := column(d.rows, k), 0.0
		for _, v := range numbers(cells) {
			sum += v
		}
		if math.Abs(sum-1) > 0.02 && (math.Abs(sum-100) > 2 || integers(cells) != nil) {
			return false
		}
	}
	return true
}

// isBalanced reports whether every text occurs equally often.
func isBalanced(cells []Cell) bool {
	counts := make(map[string]int)
	for _, c := range cells {
		counts[string(c.Text)]++
	}
	return slices.Max(slices.Collect(maps.Values(counts)))*len(counts) == len(cells)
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

// areRatings reports whether cells are small numbers.
func areRatings(cells []Cell) bool {
	return !slices.ContainsFunc(cells, func(c Cell) bool { return number.LeadingDigits(c.Text) > 2 })
}

// areTimes reports whether cells are Unix times.
func areTimes(cells []Cell) bool {
	seconds := integers(cells)
	return seconds != nil && slices.Min(seconds) > 5e8
}
