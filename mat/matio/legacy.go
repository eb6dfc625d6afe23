package matio

import (
	"cmp"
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
		if b.opts.Encoding == "" {
			const assumed = "the text is not UTF-8, so Windows-1252 was assumed; if this label is garbled, save the file as UTF-8"
			b.warn(errorf(ErrAmbiguous, assumed).quoting([]byte(fromWindows1252(invalid))).see("Encoding"))
		}
	}
	for _, labels := range lists {
		for k := 0; k < len(labels) && b.encoding == windowsName; k++ {
			labels[k] = fromWindows1252(labels[k])
		}
	}
	return nil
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
