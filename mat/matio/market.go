package matio

import (
	"bytes"
	"cmp"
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

func (b *builder[T]) readMarket(text *lines) error {
	b.source.Format = "mtx"
	if err := b.opts.checkUndelimited("mtx"); err != nil {
		return err
	}
	h, err := readMarketHeader(text)
	if err != nil {
		return err
	}
	if err := cmp.Or(b.setShape(h.rows, h.cols), b.promise(h.entries)); err != nil {
		return err.at(text.number, 0)
	}
	b.distinct = h.array

	var i, j int
	var sides [2]bool // whether entries were seen below and above the diagonal
	for read := range h.entries {
		if !nextMarketLine(text) {
			return cmp.Or(text.err(), error(errorf(ErrMalformed, "the file ends after %d of %d entries", read, h.entries).at(text.number, 0)))
		}
		rest, column := text.text, 1
		if !h.array {
			var ok bool
			if i, rest, ok = cutIndex(rest, b.rows); !ok {
				return indexError(text, 1, b.rows)
			}
			if j, rest, ok = cutIndex(rest, b.cols); !ok {
				return indexError(text, 2, b.cols)
			}
			column = 3
		}
		if err := b.addMarketValue(h, i, j, rest); err != nil {
			return err.at(text.number, column)
		}
		if h.symmetric {
			if sides = [2]bool{sides[0] || i > j, sides[1] || i < j}; sides[0] && sides[1] {
				return errorf(ErrMalformed, "a symmetric matrix lists entries on both sides of its diagonal").at(text.number, 0).quoting(text.text)
			}
		}
		if h.array {
			i, j = h.after(i, j)
		}
	}
	if nextMarketLine(text) {
		return errorf(ErrMalformed, "more entries than the %d announced", h.entries).at(text.number, 0).quoting(text.text)
	}
	return text.err()
}

// addMarketValue adds entry (i, j) given the part of its line after any indices.
func (b *builder[T]) addMarketValue(h marketHeader, i, j int, text []byte) (err *Error) {
	v, field := T(1), []byte(nil)
	if !h.pattern {
		if field, text = cutField(text); len(field) == 0 {
			return errorf(ErrMalformed, "the entry has no value")
		}
		if v, err = parseNumber[T](field); err != nil {
			return err
		}
	}
	if extra, _ := cutField(text); len(extra) > 0 {
		return errorf(ErrMalformed, "unexpected text after the entry").quoting(extra)
	}
	if err = b.add(i, j, v); err == nil && h.symmetric && i != j {
		err = b.add(j, i, v)
	}
	if err != nil {
		return err.quoting(field)
	}
	return nil
}

// after returns the position that follows (i, j) in an array file, which runs
// down the columns and, if symmetric, starts each at the diagonal.
func (h marketHeader) after(i, j int) (int, int) {
	switch {
	case int64(i+1) < h.rows:
		return i + 1, j
	case h.symmetric:
		return j + 1, j + 1
	}
	return 0, j + 1
}

// cutIndex parses a leading index from 1 to size, and returns it counted from 0.
func cutIndex(text []byte, size int) (index int, rest []byte, ok bool) {
	field, rest := cutField(text)
	n, ok := parseDigits(field)
	return int(n - 1), rest, ok && 1 <= n && n <= int64(size)
}

func indexError(text *lines, column, size int) error {
	return errorf(ErrMalformed, "expected an index from 1 to %d", size).at(text.number, column).quoting(text.text)
}

// nextMarketLine advances to a line that is neither blank nor a comment.
func nextMarketLine(text *lines) bool {
	for text.next() {
		for _, c := range text.text {
			if c == '%' {
				break
			}
			if !isBlank(c) {
				return true
			}
		}
	}
	return false
}

func readMarketHeader(text *lines) (h marketHeader, err error) {
	for text.next() && len(bytes.TrimSpace(text.text)) == 0 {
	}
	if err := h.parseBanner(text.text); err != nil {
		return h, err.at(text.number, 0).quoting(text.text)
	}
	if !nextMarketLine(text) {
		return h, cmp.Or(text.err(), error(errorf(ErrMalformed, "the file ends before its size line").at(text.number, 0)))
	}
	if err := h.parseSize(text.text); err != nil {
		return h, err.at(text.number, 0).quoting(text.text)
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
