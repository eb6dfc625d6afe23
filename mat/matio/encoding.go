package matio

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"strings"

	"github.com/go-nmf/nmf/mat/matio/internal/utf16text"
)

const (
	utf8Name    = "utf-8"
	utf16LEName = "utf-16le"
	utf16BEName = "utf-16be"
	windowsName = "windows-1252"
)

// encodingNamed returns the usual spelling of name, or "" if it is unknown.
func encodingNamed(name string) string {
	switch strings.ReplaceAll(strings.ToLower(name), "-", "") {
	case "utf8":
		return utf8Name
	case "utf16le":
		return utf16LEName
	case "utf16be":
		return utf16BEName
	case "windows1252", "cp1252", "latin1":
		return windowsName
	}
	return ""
}

// openText returns the lines of r with any UTF-16 converted. The other two
// encodings agree on digits and delimiters, so decodeLabels tells them apart
// once the whole file has been seen.
func (b *builder[T]) openText(r *bufio.Reader) (*lines, error) {
	head, _ := r.Peek(512) // an error comes back with the next read
	given := encodingNamed(b.opts.Encoding)
	marked, size := byteOrderMark(head)
	if given != "" && marked != "" && given != marked {
		return nil, errorf(ErrOption, "the file's byte-order mark says %s", marked).see("Encoding")
	}
	if bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")) || bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")) {
		return nil, errorf(ErrUnsupported, "UTF-32 text cannot be read; save it as UTF-8")
	}
	b.encoding, b.asciiSoFar = cmp.Or(given, marked, unmarkedUTF16(head)), false
	r.Discard(size)
	switch {
	case b.encoding == utf16LEName:
		return newLines(utf16text.NewReader(r, binary.LittleEndian)), nil
	case b.encoding == utf16BEName:
		return newLines(utf16text.NewReader(r, binary.BigEndian)), nil
	case bytes.IndexByte(head, 0) >= 0:
		return nil, errorf(ErrUnsupported, "binary data in an unknown format").quoting(head[:min(len(head), 8)])
	}
	return newLines(r), nil
}

func byteOrderMark(head []byte) (encoding string, size int) {
	switch {
	case bytes.HasPrefix(head, []byte("\xef\xbb\xbf")):
		return utf8Name, 3
	case bytes.HasPrefix(head, []byte("\xff\xfe")):
		return utf16LEName, 2
	case bytes.HasPrefix(head, []byte("\xfe\xff")):
		return utf16BEName, 2
	}
	return "", 0
}

// unmarkedUTF16 recognises UTF-16 by the zero half of its ASCII characters.
func unmarkedUTF16(head []byte) string {
	var zeros [2]int
	for k, c := range head {
		if c == 0 {
			zeros[k%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/4 && zeros[0] <= zeros[1]/16:
		return utf16LEName
	case zeros[0] > len(head)/4 && zeros[1] <= zeros[0]/16:
		return utf16BEName
	}
	return ""
}
