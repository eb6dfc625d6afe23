package matio

import (
	"bufio"
	"bytes"
	"io"
)

// maxLine bounds the memory that a file without line breaks can take.
const maxLine = 64 << 20

// lines yields the lines of a text, ended by LF, CRLF or CR.
type lines struct {
	scanner  *bufio.Scanner // nil if there are only peeked lines
	searched int            // bytes of the next line known to hold no break
	peeked   [][]byte
	text     []byte // the current line, valid until the next
	number   int    // of the current line, from 1
	skipped  int    // lines that held no data
}

func newLines(r io.Reader) *lines {
	l := &lines{scanner: bufio.NewScanner(r)}
	l.scanner.Buffer(make([]byte, 64<<10), maxLine)
	l.scanner.Split(l.split)
	return l
}

// split is a bufio.SplitFunc. It searches a window at a time and never goes
// back, so that neither a huge line nor a lack of LF takes quadratic time.
func (l *lines) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	for l.searched < len(data) {
		window := data[l.searched:min(l.searched+1024, len(data))]
		k := indexBreak(window)
		if k < 0 {
			l.searched += len(window)
			continue
		}
		end := l.searched + k
		advance = end + 1
		if data[end] == '\r' {
			if advance == len(data) && !atEOF {
				return 0, nil, nil // an LF may follow
			}
			if advance < len(data) && data[advance] == '\n' {
				advance++
			}
		}
		l.searched = 0
		return advance, data[:end], nil
	}
	if !atEOF || len(data) == 0 {
		return 0, nil, nil
	}
	l.searched = 0
	return len(data), data, nil
}

// indexBreak is bytes.IndexAny(text, "\r\n"), on vector instructions.
func indexBreak(text []byte) int {
	lf := bytes.IndexByte(text, '\n')
	if lf >= 0 {
		text = text[:lf]
	}
	if cr := bytes.IndexByte(text, '\r'); cr >= 0 {
		return cr
	}
	return lf
}

func (l *lines) next() bool {
	switch {
	case l.mostlyEmpty():
		return false
	case len(l.peeked) > 0:
		l.text, l.peeked = l.peeked[0], l.peeked[1:]
	case l.scanner != nil && l.scan():
		l.text = l.scanner.Bytes()
	default:
		return false
	}
	l.number++
	return true
}

// ahead returns the nth line after the current one, without consuming it.
func (l *lines) ahead(n int) (line []byte, found bool) {
	for len(l.peeked) < n {
		if l.scanner == nil {
			return nil, false
		}
		if len(l.peeked) == 0 { // the scanner is about to overwrite it
			l.text = bytes.Clone(l.text)
		}
		if !l.scan() {
			return nil, false
		}
		l.peeked = append(l.peeked, bytes.Clone(l.scanner.Bytes()))
	}
	return l.peeked[n-1], true
}

// skip counts the current line as one without data.
func (l *lines) skip() { l.skipped++ }

// mostlyEmpty bounds the time that a file of blank lines or comments can take. It allows
// for a sheet's million empty rows, and for a few between any two of data.
func (l *lines) mostlyEmpty() bool {
	return l.skipped > 1<<22 && l.skipped-1<<22 > 4*(l.number-l.skipped)
}

// scan withholds the fragment that a failed read leaves, so that the failure
// is reported and not a syntax error that follows from it.
func (l *lines) scan() bool { return l.scanner.Scan() && l.scanner.Err() == nil }

// err returns the reason why next returned false, or nil at the end of the text.
func (l *lines) err() error {
	if l.scanner == nil {
		return nil
	}
	if l.mostlyEmpty() {
		return errorf(ErrTooLarge, "%d lines hold no data", l.skipped).at(l.number, 0)
	}
	if l.scanner.Err() == bufio.ErrTooLong {
		return errorf(ErrTooLarge, "a line is longer than %d MiB", maxLine>>20).at(l.number+len(l.peeked)+1, 0)
	}
	return l.scanner.Err()
}

// blame places err at the current line.
func (l *lines) blame(err *Error) *Error { return err.at(l.number, 0).quoting(l.text) }

// endedEarly explains why next returned false when a line was due.
func (l *lines) endedEarly(format string, args ...any) error {
	if err := l.err(); err != nil {
		return err
	}
	return errorf(ErrMalformed, "the file ends "+format, args...).at(l.number, 0)
}

// peek returns the first lines without consuming them: enough to detect a
// layout from, but fewer when they are long.
func (l *lines) peek() [][]byte {
	if l.peeked == nil {
		l.peekFrom(0)
	}
	return l.peeked
}

// peekFrom makes the peeked lines enough, not counting so many at their start.
func (l *lines) peekFrom(start int) {
	for n, size := 1, 0; ; n++ {
		line, found := l.ahead(start + n)
		size += len(line)
		if !found || n >= 10_000 || n >= 32 && size > 1<<20 || n >= 4 && size > 8<<20 {
			return
		}
	}
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func skipBlanks(text []byte) []byte {
	for len(text) > 0 && isBlank(text[0]) {
		text = text[1:]
	}
	return text
}

// cutField returns the first run of nonblank bytes in text, and what follows.
func cutField(text []byte) (field, rest []byte) {
	text = skipBlanks(text)
	end := 0
	for end < len(text) && !isBlank(text[end]) {
		end++
	}
	return text[:end], text[end:]
}
