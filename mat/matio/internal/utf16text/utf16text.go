// Package utf16text converts UTF-16 to UTF-8, for text files and for the parts of a workbook.
package utf16text

import (
	"bytes"
	"encoding/binary"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

// An Error says why a text is not UTF-16.
type Error string

// Error implements the error interface.
func (e Error) Error() string { return string(e) }

// NewReader returns the text of r in UTF-8. It reads two bytes at a time, so r should be buffered.
func NewReader(r io.Reader, order binary.ByteOrder) io.Reader { return &reader{r: r, order: order} }

type reader struct {
	r       io.Reader
	order   binary.ByteOrder
	unit    [2]byte
	decoded bytes.Buffer
	err     error
}

func (u *reader) Read(p []byte) (int, error) {
	for u.decoded.Len() < len(p) && u.err == nil {
		c := u.readUnit()
		if utf16.IsSurrogate(c) {
			c = utf16.DecodeRune(c, u.readUnit())
			if c == utf8.RuneError {
				u.err = Error("UTF-16 text has half a surrogate pair")
			}
		}
		if u.err == nil {
			u.decoded.WriteRune(c)
		}
	}
	if u.decoded.Len() == 0 {
		return 0, u.err
	}
	return u.decoded.Read(p)
}

func (u *reader) readUnit() rune {
	_, u.err = io.ReadFull(u.r, u.unit[:])
	if u.err == io.ErrUnexpectedEOF {
		u.err = Error("UTF-16 text ends within a character")
	}
	if u.err != nil {
		return 0
	}
	return rune(u.order.Uint16(u.unit[:]))
}
