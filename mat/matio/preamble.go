package matio

import (
	"bytes"
	"regexp"

	"github.com/go-nmf/nmf/mat/matio/internal/layout"
)

// lineMark matches the ways in which programs mark the lines that are not part of a table.
var lineMark = regexp.MustCompile(`^ *"?[#!^%]`)

// skipPreamble blanks out the marked lines that begin a text, and returns how many. They may be as wide as the table,
// hold numbers, and be more than detection would look at.
//
// A label may begin with such a mark too. So they must end in a line that is only words, which no row is.
// That one stays, as it may be a header.
func skipPreamble(text *lines) (skipped int) {
	last, size := 0, 0
	for n := 1; size < maxLine && n < 1<<16; n++ {
		line, found := text.ahead(n)
		opensCell := bytes.Count(line, []byte{quote})%2 == 1 // which the next lines may be part of
		if !found || opensCell || len(bytes.Trim(line, padding)) > 0 && !lineMark.Match(line) {
			break
		}
		if size += len(line); lineMark.Match(line) {
			last = n
		}
	}
	if last == 0 || !isOnlyWords(text.peeked[last-1]) {
		return 0
	}
	for k := range last - 1 {
		if len(bytes.Trim(text.peeked[k], padding)) > 0 {
			skipped++
		}
		text.peeked[k] = nil
	}
	text.peekFrom(last)
	return skipped
}

// padding is what a spreadsheet adds to a short line.
const padding = " \t,;"

func isOnlyWords(line []byte) bool {
	line = bytes.TrimRight(line, padding+`"`)
	for word := range bytes.FieldsSeq(line) {
		if (layout.Cell{Text: word}).Kind() != layout.Text {
			return false
		}
	}
	return !bytes.ContainsAny(line, "\t,;|")
}
