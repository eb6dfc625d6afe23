package layout

import (
	"bytes"
	"slices"
	"strings"
)

// Instruments and pipelines write a series of columns that are alike, such as samples or wavelengths,
// beside a few that describe each row. Those few may hold numbers too, under any title at all. They
// show only in being unlike the rest.

// A series is the columns from first up to end, whose titles share a pattern. The zero value is none.
type series struct{ first, end int }

func (s series) excludes(k int) bool { return s.end > 0 && (k < s.first || k >= s.end) }

// findSeries returns the longest run of titles that share a pattern, if it has three or more and is at least
// half of the columns that could be values.
func (d *detector) findSeries(describes func(k int) bool) (longest series) {
	patterned, start := patternedTitles(d.header), 0
	for k := range patterned {
		if !patterned[k] && !d.listed(k) {
			start = k + 1
		} else if k+1-start > longest.end-longest.first {
			longest = series{start, k + 1}
		}
	}
	length, others := len(d.between(longest.first, longest.end)), 0
	if length < 3 || d.Width()-length > length+mostDescribing {
		return series{}
	}
	for _, k := range slices.Concat(d.between(0, longest.first), d.between(longest.end, d.Width())) {
		if !describes(k) {
			others++
		}
	}
	if others > length {
		return series{}
	}
	return longest
}

// mostDescribing is more columns than ever describe a row. It spares a wide table the judging of each.
const mostDescribing = 200

// patternedTitles marks those that are numbers, that are numbered as another is, or that begin or
// end as two others do.
func patternedTitles(header []Cell) []bool {
	const end = 5 // bytes, which chance hardly gives to three words
	stems, prefixes, suffixes := map[string]int{}, map[string]int{}, map[string]int{}
	for _, c := range header {
		stems[stemOf(c)]++
		if n := len(c.Text); n >= end {
			prefixes[string(c.Text[:end])]++
			suffixes[string(c.Text[n-end:])]++
		}
	}
	patterned := make([]bool, len(header))
	for k, c := range header {
		stem, n := stemOf(c), len(c.Text)
		numbered := stem != "" && stems[stem] > 1
		sharesEnd := n >= end && max(prefixes[string(c.Text[:end])], suffixes[string(c.Text[n-end:])]) >= 3
		patterned[k] = c.Kind() == Number || numbered || sharesEnd
	}
	return patterned
}

// stemOf returns what a title has before its number or, if it begins with that, beside it. It is empty if there is no number.
func stemOf(c Cell) string {
	switch at := bytes.IndexAny(c.Text, "0123456789"); {
	case at < 0:
		return ""
	case at > 0:
		return string(c.Text[:at])
	}
	return withoutDigits(c)
}

func withoutDigits(c Cell) string {
	return strings.Map(func(r rune) rune {
		if '0' <= r && r <= '9' {
			return -1
		}
		return r
	}, string(c.Text))
}

// outerEdges returns the series with the columns beside it that could be values. Those end at a column
// of text or, on the left, at one without a title. Whatever lies beyond describes the rows.
func (d *detector) outerEdges(s series) series {
	if s.end == 0 {
		return s
	}
	untitled := func(k int) bool { return !d.header[k].Filled() && !d.header[k].Quoted }
	for s.first > 0 && (d.listed(s.first-1) || !d.holdsText(s.first-1) && !untitled(s.first-1)) {
		s.first--
	}
	for s.end < d.Width() && (d.listed(s.end) || !d.holdsText(s.end)) {
		s.end++
	}
	return s
}

// unlikeColumns returns those at the edges of the values that are outside the series, or constant.
func (d *detector) unlikeColumns(values []int, s series) []int {
	isUnlike := func(k int) bool { return s.excludes(k) || d.isConstant(k) }
	first, end := 0, len(values)
	for first < end && isUnlike(values[first]) {
		first++
	}
	for first < end && isUnlike(values[end-1]) {
		end--
	}
	if first == end { // then none is unlike the rest
		return nil
	}
	return slices.Concat(values[:first], values[end:])
}

// isConstant reports whether column k has one number throughout, and too many rows for that to be chance.
// Zeros do not count, as sparse data is full of such columns, and they add nothing to a fit.
func (d *detector) isConstant(k int) bool {
	const fewestRows = 4
	if len(d.rows) < fewestRows {
		return false
	}
	top := d.rows[0].Cells[k]
	value := numbers([]Cell{top})
	return value != nil && value[0] != 0 && !slices.ContainsFunc(d.rows, func(r Record) bool { return !bytes.Equal(r.Cells[k].Text, top.Text) })
}
