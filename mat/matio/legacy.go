package matio

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// decodeLabels converts labels to UTF-8 in place. If the encoding is still open, labels that
// are not UTF-8 make the file Windows-1252.
func (b *builder[T]) decodeLabels(lists ...[]string) error {
	var invalid, multibyte string
	for _, labels := range lists {
		for _, label := range labels {
			if !utf8.ValidString(label) {
				invalid = cmp.Or(invalid, label)
			} else if utf8.RuneCountInString(label) < len(label) {
				multibyte = label
			}
		}
	}
	switch open := b.encoding == "" || b.asciiSoFar; {
	case invalid == "" && open:
		b.encoding, b.asciiSoFar = utf8Name, multibyte == ""
	case invalid == "":
	case open && multibyte != "":
		return errorf(ErrAmbiguous, "some labels are UTF-8 but one is not").quoting([]byte(invalid)).see("Encoding")
	case !open && b.encoding == utf8Name:
		return errorf(ErrMalformed, "a label is not UTF-8").quoting([]byte(invalid)).see("Encoding")
	default:
		b.encoding, b.asciiSoFar = windowsName, false
	}
	for _, labels := range lists {
		for k := 0; k < len(labels) && b.encoding == windowsName; k++ {
			labels[k] = fromWindows1252(labels[k])
			if b.opts.Encoding == "" && isGarbled(labels[k]) {
				b.warn(errorf(ErrAmbiguous, "the labels are not UTF-8, and look garbled as Windows-1252; save the file as UTF-8").quoting([]byte(labels[k])))
			}
		}
	}
	return nil
}

// isGarbled reports whether a label shows the signs of another code page: words of nothing
// but accented letters, or symbols and capitals in the middle of a word.
func isGarbled(label string) bool {
	runes, run := []rune(label), 0
	for k, r := range runes {
		if r < utf8.RuneSelf {
			run = 0
			continue
		}
		afterLower := k > 0 && unicode.IsLower(runes[k-1])
		beforeLetter := k+1 < len(runes) && unicode.IsLetter(runes[k+1])
		oddCapital := unicode.IsUpper(r) && (afterLower || k > 0 && unicode.IsLetter(runes[k-1]) && beforeLetter && unicode.IsLower(runes[k+1]))
		oddSymbol := !unicode.IsLetter(r) && !strings.ContainsRune("’´–—·×°…\u00a0\u00ad", r)
		run++
		foreignWord := run >= 4 || run >= 2 && run == len(runes) && !strings.ContainsAny(label, "°µ€£²³")
		if unicode.IsControl(r) || foreignWord || oddCapital || oddSymbol && afterLower && beforeLetter {
			return true
		}
	}
	return false
}

func fromWindows1252(s string) string {
	// The code page departs from Unicode only from 0x80 to 0x9f.
	departures := []rune("€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ")
	runes := make([]rune, len(s))
	for k, c := range []byte(s) {
		runes[k] = rune(c)
		if 0x80 <= c && c <= 0x9f {
			runes[k] = departures[c-0x80]
		}
	}
	return string(runes)
}
