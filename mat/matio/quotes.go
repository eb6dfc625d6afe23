package matio

import (
	"bytes"
	"iter"
	"slices"

	"github.com/go-nmf/nmf/mat/matio/internal/layout"
)

// A quote that begins a cell opens a quoted cell if it closes where a cell ends, whatever lies between.
//
// Tab-separated text is the exception, as it is often written with no quoting at all, and text seldom
// holds tabs. There a quote is a character of its label if it would swallow cells or rows.

const quote = '"'

// A quoteRole is what a quote at the start of a cell turns out to be.
type quoteRole int

const (
	opensCell    quoteRole = iota // the cell is what lies within the quotes
	opensEscaped                  // the same, but its quotes follow a backslash, as R writes them
	opensPhrase                   // the cell goes on after they close, and keeps them
	isCharacter
)

// closingQuote returns the index of the first quote in text that is not doubled, or −1.
func closingQuote(text []byte) int {
	for at := 0; ; at += 2 {
		k := bytes.IndexByte(text[at:], quote)
		if k < 0 {
			return -1
		}
		if at += k; at+1 == len(text) || text[at+1] != quote {
			return at
		}
	}
}

// endsCell reports whether only padding comes before the next delimiter in text.
func (r *records) endsCell(text []byte) bool {
	rest, _, _ := r.cut(text)
	return len(bytes.TrimSpace(rest)) == 0
}

// roleOf judges the quote that begins text, the rest of the current line. It may set r.failure.
func (r *records) roleOf(text []byte) quoteRole {
	end := closingEscaped(text[1:])
	escaped := end >= 0 && r.quoting == maybeQuoted && r.endsCell(text[end+2:])
	role := r.roleUnescaped(text)
	if escaped && (role != opensCell || string(r.delimiter) == layout.Blanks) { // where "5\" disk" could be two cells
		r.failure = nil
		return opensEscaped
	}
	return role
}

// closingEscaped returns the index of the first quote in text that follows no backslash. It returns −1
// if there is none, or if no quote before it does follow one.
func closingEscaped(text []byte) int {
	for at := 0; ; at++ {
		k := bytes.IndexByte(text[at:], quote)
		if k < 0 {
			return -1
		}
		if k > 0 && text[at+k-1] == '\\' {
			at += k
			continue
		}
		if at == 0 {
			return -1
		}
		return at + k
	}
}

func (r *records) roleUnescaped(text []byte) quoteRole {
	end := closingQuote(text[1:])
	switch {
	case r.quoting == wellQuoted:
		return opensCell
	case r.quoting == neverQuoted && (end >= 0 || r.lineIsWhole()):
		return isCharacter
	case end < 0:
		return r.roleAcrossLines(bytes.Clone(text[:min(len(text), 100)]))
	case r.tabbed() && bytes.IndexByte(text[:end+1], '\t') >= 0 && r.lineIsWhole():
		return isCharacter
	case r.endsCell(text[end+2:]):
		return opensCell
	}
	return opensPhrase
}

// roleAcrossLines is for a quote that does not close on its own line. It is given
// the start of the cell, for a message.
func (r *records) roleAcrossLines(text []byte) quoteRole {
	const mostLines = 1 << 20
	whole, size := 0, 0
	for n := 1; n < mostLines && size < maxLine; n++ {
		line, found := r.text.ahead(n)
		if !found {
			break
		}
		size += len(line)
		if r.isWhole(line) {
			whole++
		}
		end := closingQuote(line)
		if end < 0 {
			continue
		}
		if !r.endsCell(line[end+1:]) {
			break
		}
		// Two halves of one row may each be as wide as a row, but then only one has the numbers.
		if !r.lineIsWhole() || 2*whole <= n || n == 1 && r.hasNumber(r.text.text) != r.hasNumber(line) {
			return opensCell
		}
		if r.tabbed() {
			return isCharacter
		}
		if r.doubt == nil && r.hasNumber(line) {
			r.doubt = errorf(ErrAmbiguous, "a quoted cell holds lines that look like rows; if they are, delete its quotes").at(r.Line, len(r.Cells)+1).quoting(text[1:])
		}
		return opensCell
	}
	if !r.tabbed() || !r.lineIsWhole() { // other delimiters occur in text, so their writers do quote
		r.failure = errorf(ErrMalformed, "a quote is never closed").at(r.Line, len(r.Cells)+1).quoting(text[1:])
	}
	return isCharacter
}

func (r *records) tabbed() bool { return string(r.delimiter) == "\t" }

// pieces yields the cells that line has if quotes are characters.
func (r *records) pieces(line []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for rest, more := r.skipPadding(line), true; more; {
			var piece []byte
			if piece, rest, more = r.cut(rest); !yield(piece) {
				return
			}
		}
	}
}

func (r *records) hasNumber(line []byte) bool {
	for piece := range r.pieces(line) {
		if (layout.Cell{Text: bytes.TrimSpace(piece)}).Kind() == layout.Number {
			return true
		}
	}
	return false
}

// measure returns the number of pieces in line, and whether each has its quotes in pairs.
func (r *records) measure(line []byte) (width int, paired bool) {
	paired = true
	for piece := range r.pieces(line) {
		width++
		paired = paired && bytes.Count(piece, []byte{quote})%2 == 0
	}
	return width, paired
}

// isWhole reports whether line is as wide as a row, if quotes are characters.
func (r *records) isWhole(line []byte) bool {
	if r.declared == 0 {
		r.declared = r.usualWidth()
	}
	width, _ := r.measure(line)
	return width > 1 && width == r.declared
}

// lineIsWhole is isWhole for the current line, which may have many quotes to ask about.
func (r *records) lineIsWhole() bool {
	if r.measured != r.text.number {
		r.measured, r.whole = r.text.number, r.isWhole(r.text.text)
	}
	return r.whole
}

// usualWidth returns the commonest among the first lines, or −1. Lines in which quotes may hide a
// delimiter or a line break count only if there are no others.
func (r *records) usualWidth() int {
	votes, usual := map[int]int{}, -1
	for _, line := range r.head {
		width, paired := r.measure(line)
		if votes[width]++; paired && width > 1 {
			votes[width] += len(r.head)
		}
		if votes[width] > votes[usual] || votes[width] == votes[usual] && width > usual {
			usual = width
		}
	}
	return usual
}

// A quoting is what is known of how a text was written.
type quoting int

const (
	maybeQuoted quoting = iota
	wellQuoted
	neverQuoted
)

// quotingOf tells from its first lines whether tab-separated text was written without quoting,
// so that a label such as "Heroes" keeps its quotes. That shows in a row with a quote that any
// quoting would have protected, if the cells within quotes are few and have no need of them.
func quotingOf(head [][]byte, delimiter string) quoting {
	if delimiter != "\t" || !slices.ContainsFunc(head, func(line []byte) bool { return bytes.IndexByte(line, quote) >= 0 }) {
		return maybeQuoted
	}
	r := &records{text: &lines{peeked: head}, head: head, delimiter: []byte(delimiter)}
	var bare, quoted, texts int
	for r.next() {
		for _, c := range r.Cells {
			switch {
			case len(r.Cells) == 1: // a title
			case c.Quoted && (c.Kind() != layout.Text || bytes.ContainsAny(c.Text, "\"\t\n")):
				return maybeQuoted
			case c.Quoted:
				quoted++
			case c.Kind() == layout.Text:
				texts++
				if bytes.IndexByte(c.Text, quote) >= 0 && !bytes.Contains(c.Text, []byte(`\"`)) { // which is R's escape
					bare++
				}
			}
		}
	}
	if bare > 0 && 2*quoted < texts {
		return neverQuoted
	}
	return maybeQuoted
}
