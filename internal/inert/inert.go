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
