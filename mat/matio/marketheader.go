package matio

import (
	"bytes"
	"math"
	"strings"
	"unicode"

	"github.com/go-nmf/nmf/mat/matio/internal/number"
)

// marketHeader is the banner and the size line of a Matrix Market file.
type marketHeader struct {
	array, pattern, symmetric bool
	rows, cols, entries       int64
	keep                      []int32 // by row, if some are left out
}

// isBanner reports whether a line is meant as a Matrix Market banner, though it may be
// misspelt. A comment that just mentions the format is none.
func isBanner(line []byte) bool {
	if len(line) > 200 || len(line) == 0 || '0' <= line[0] && line[0] <= '9' {
		return false
	}
	words := bannerWords(line)
	kinds := 0
	for _, word := range words {
		if strings.Contains(" matrix coordinate array real integer pattern complex general symmetric ", " "+word+" ") {
			kinds++
		}
	}
	joined, marked := strings.Join(words, ""), bytes.HasPrefix(bytes.TrimLeft(line, " \t\""), []byte("%"))
	named := strings.HasPrefix(joined, "matrixmarket")
	return marked && named && (kinds > 1 || words[0] == "matrixmarket") || (marked || named) && kinds >= 3 || kinds >= 4 && len(words) <= 6 && !bytes.ContainsAny(line, ",;\t")
}

func bannerWords(line []byte) []string {
	return strings.FieldsFunc(strings.ToLower(string(line[:min(len(line), 200)])), func(r rune) bool { return !unicode.IsLetter(r) && r != '-' })
}

// lacksBanner reports whether head would be a Matrix Market file if it had one: a size line
// and entries within it, after a comment in that style or else exactly as many as announced.
func lacksBanner(head [][]byte) bool {
	text := &lines{peeked: head}
	var h marketHeader
	if !nextMarketLine(text) || h.parseSize(text.text) != nil || max(h.rows, h.cols) > math.MaxInt32 {
		return false
	}
	commented, entries := bytes.HasPrefix(head[0], []byte("%")), int64(0)
	for ; nextMarketLine(text); entries++ {
		_, rest, isRow := cutIndex(text.text, int(h.rows))
		if _, rest, isCol := cutIndex(rest, int(h.cols)); !isRow || !isCol || len(bytes.Fields(rest)) > 1 {
			return false
		}
	}
	return entries == h.entries && (commented || entries >= 8) || entries < h.entries && entries > 5000 && commented
}

func (b *builder[T]) readMarketHeader(text *lines) (h marketHeader, err error) {
	for !isBanner(text.text) {
		if line := skipBlanks(text.text); len(line) > 0 && '0' <= line[0] && line[0] <= '9' {
			return h, text.blame(errorf(ErrMalformed, "the Matrix Market banner must come before the numbers"))
		}
		text.skip()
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
	words := bannerWords(line)
	if len(words) < 4 || len(words) == 4 && words[0] != "matrix" {
		return errorf(ErrMalformed, "the banner must give an object, a format, a field and a symmetry")
	}
	words = words[len(words)-4:] // however the name before them is spelt
	object, format, field, symmetry := words[0], words[1], words[2], words[3]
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
		*sizes[k], ok = number.Digits(field)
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
