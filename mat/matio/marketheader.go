package matio

import (
	"bytes"
	"strings"
)

// marketHeader is the banner and the size line of a Matrix Market file.
type marketHeader struct {
	array, pattern, symmetric bool
	rows, cols, entries       int64
}

// isMarket reports whether the first line with text is a Matrix Market banner.
// Some programs write it with a single percent sign.
func isMarket(head [][]byte) bool {
	for _, line := range head {
		if word, _ := cutField(line); len(word) > 0 {
			return word[0] == '%' && bytes.EqualFold(bytes.TrimLeft(word, "%"), []byte("MatrixMarket"))
		}
	}
	return false
}

func readMarketHeader(text *lines) (h marketHeader, err error) {
	for len(bytes.TrimSpace(text.text)) == 0 {
		if !text.next() {
			return h, text.endedEarly("before its banner")
		}
	}
	if err := h.parseBanner(text.text); err != nil {
		return h, text.blame(err)
	}
	if !nextMarketLine(text) {
		return h, text.endedEarly("before its size line")
	}
	if err := h.parseSize(text.text); err != nil {
		return h, text.blame(err)
	}
	return h, nil
}

func (h *marketHeader) parseBanner(line []byte) *Error {
	words := strings.Fields(strings.ToLower(string(line[:min(len(line), 1024)])))
	if len(words) != 5 {
		return errorf(ErrMalformed, "the banner must give an object, a format, a field and a symmetry")
	}
	object, format, field, symmetry := words[1], words[2], words[3], words[4]
	h.array, h.pattern, h.symmetric = format == "array", field == "pattern", symmetry == "symmetric"
	switch {
	case object != "matrix" || !h.array && format != "coordinate":
		return errorf(ErrUnsupported, "only coordinate and array matrices can be read")
	case !h.pattern && field != "real" && field != "double" && field != "integer" && field != "unsigned-integer":
		return errorf(ErrUnsupported, "only real, integer and pattern matrices can be read")
	case !h.symmetric && symmetry != "general":
		return errorf(ErrUnsupported, "only general and symmetric matrices can be read")
	case h.array && h.pattern:
		return errorf(ErrMalformed, "an array cannot be a pattern")
	}
	return nil
}

func (h *marketHeader) parseSize(line []byte) *Error {
	sizes := []*int64{&h.rows, &h.cols, &h.entries}
	if h.array {
		sizes = sizes[:2]
	}
	ok := true
	for k := 0; k < len(sizes) && ok; k++ {
		var field []byte
		field, line = cutField(line)
		*sizes[k], ok = parseDigits(field)
	}
	switch {
	case !ok || len(bytes.TrimSpace(line)) > 0:
		return errorf(ErrMalformed, "the size line must hold %d whole numbers", len(sizes))
	case h.symmetric && h.rows != h.cols:
		return errorf(ErrMalformed, "a symmetric matrix must be square")
	case h.array && h.symmetric:
		h.entries = h.rows * (h.rows + 1) / 2
	case h.array:
		h.entries = h.rows * h.cols // overflows only for shapes that are refused
	}
	return nil
}
