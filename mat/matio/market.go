package matio

import (
	"bytes"

	"github.com/go-nmf/nmf/mat/matio/internal/number"
)

func (b *builder[T]) readMarket(text *lines) error {
	if err := b.admit("mtx"); err != nil {
		return err
	}
	h, err := b.readMarketHeader(text)
	if err != nil {
		return err
	}
	return b.readMarketEntries(text, h, nil)
}

// readMarketEntries reads all that follows the header. Keep, if set, gives each row's new
// index, or −1 to leave it out.
func (b *builder[T]) readMarketEntries(text *lines, h marketHeader, keep []int32) error {
	h.keep = keep
	if h.symmetric || h.array && !b.opts.Transpose {
		b.holdWhole()
	}
	if err := b.announce(h); err != nil {
		return err.at(text.number, 0)
	}
	var i, j int
	var below, above bool // whether entries were seen on that side of the diagonal
	for read := range h.entries {
		if !nextMarketLine(text) {
			return text.endedEarly("after %d of %d entries", read, h.entries)
		}
		rest, column := text.text, 1
		if !h.array {
			var ok bool
			if i, rest, ok = cutIndex(rest, int(h.rows)); !ok {
				return indexError(text, 1, int(h.rows))
			}
			if j, rest, ok = cutIndex(rest, b.cols); !ok {
				return indexError(text, 2, b.cols)
			}
			column = 3
		}
		if err := b.addMarketValue(&h, i, j, rest); err != nil {
			return err.at(text.number, column)
		}
		below, above = below || i > j, above || i < j
		if h.symmetric && below && above {
			return text.blame(errorf(ErrMalformed, "a symmetric matrix lists entries on both sides of its diagonal"))
		}
		if h.array {
			i, j = h.after(i, j)
		}
	}
	if nextMarketLine(text) {
		return text.blame(errorf(ErrMalformed, "more entries than the %d announced", h.entries))
	}
	return text.err()
}

func (b *builder[T]) announce(h marketHeader) *Error {
	rows, most := h.rows, h.entries
	if h.symmetric {
		most *= 2
	}
	if h.keep != nil {
		rows, most = int64(len(b.labels[0])), 0
	}
	if err := b.setShape(rows, h.cols); err != nil {
		return err
	}
	if h.array && !h.symmetric && h.keep == nil {
		return b.promiseCells()
	}
	return b.promise(h.entries, most)
}

// row returns the index that the file's row i has in the result, or −1.
func (h *marketHeader) row(i int) int {
	if h.keep == nil {
		return i
	}
	return int(h.keep[i])
}

// addMarketValue adds entry (i, j) given the part of its line after any indices.
func (b *builder[T]) addMarketValue(h *marketHeader, i, j int, text []byte) (err *Error) {
	v := T(1)
	switch text = bytes.TrimSpace(text); {
	case h.pattern && len(text) > 0:
		err = errorf(ErrMalformed, "a pattern entry has a value")
	case !h.pattern && len(text) == 0:
		err = errorf(ErrMalformed, "the entry has no value")
	case !h.pattern:
		v, err = parseNumber[T](text)
	}
	if row := h.row(i); err == nil && row >= 0 {
		err = b.add(row, j, v)
	}
	if h.symmetric && i != j && err == nil && h.row(j) >= 0 {
		err = b.add(h.row(j), i, v)
	}
	if err != nil && err.Kind != ErrMemory {
		err.quoting(text)
	}
	return err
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
	text = skipBlanks(text)
	n, rest := number.FoldDigits(0, text)
	whole := len(text)-len(rest) <= 18 && (len(rest) == 0 || isBlank(rest[0]))
	return int(n - 1), rest, whole && 1 <= n && n <= uint64(size)
}

func indexError(text *lines, column, size int) error {
	return errorf(ErrMalformed, "expected an index from 1 to %d", size).at(text.number, column).quoting(text.text)
}

// nextMarketLine advances to a line that is neither blank nor a comment.
func nextMarketLine(text *lines) bool {
	for text.next() {
		if line := skipBlanks(text.text); len(line) > 0 && line[0] != '%' {
			return true
		}
		text.skip()
	}
	return false
}
