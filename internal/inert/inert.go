// Package inert makes text from a file safe to show.
package inert

import (
	"strconv"
	"strings"
	"unicode"
)

// Text returns s with every character that could steer a terminal, reorder a
// line or break an XML document spelled as a Go escape, such as \x1b.
func Text(s string) string {
	var b strings.Builder
	for _, r := range s { // an invalid byte arrives as U+FFFD
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control, unicode.Noncharacter_Code_Point) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Clip is [Text] cut to at most limit characters, the last an ellipsis.
func Clip(s string, limit int) string {
	runes := []rune(Text(s))
	if len(runes) > limit {
		runes = append(runes[:limit-1], '…')
	}
	return string(runes)
}

// Cell returns s with an apostrophe before it, if a spreadsheet could otherwise evaluate it.
func Cell(s string) string {
	if IsFormula(s) {
		return "'" + s
	}
	return s
}

// IsFormula reports whether Cell guards s. It looks past apostrophes, so that adding and
// removing one are exact inverses.
func IsFormula(s string) bool {
	s = strings.TrimLeft(s, "' \t\r\n")
	return s != "" && strings.Contains("=+-@", s[:1])
}
