package xlsx

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"

	"github.com/go-nmf/nmf/mat/matio/internal/number"
)

// The size of a sheet.
const maxRows, maxColumns = 1 << 20, 1 << 14

// A Sheet reads as text with a line for each row, so that line numbers are row numbers.
// Text that could be taken for a number is quoted.
type Sheet struct {
	Name   string
	Others []string // the other sheets on show

	*workbook
	tokens      *tokens
	row, column int // of the last cell met, from 1
	line, cells int // the lines ended, and the tabs written on this one
	value       []byte
	pending     bytes.Buffer
	err         error
}

// Read implements [io.Reader].
func (s *Sheet) Read(p []byte) (int, error) {
	for s.pending.Len() < len(p) && s.err == nil {
		var token xml.Token
		if token, s.err = s.tokens.next(); s.err != nil {
			break
		}
		if e, ok := token.(xml.StartElement); ok && e.Name.Local == "row" {
			s.err = s.beginRow(attribute(e, "r"))
		} else if ok && e.Name.Local == "c" {
			s.err = s.readCell(e)
		}
	}
	if s.pending.Len() == 0 {
		return 0, s.err
	}
	return s.pending.Read(p)
}

func (s *Sheet) beginRow(reference string) error {
	row := s.row + 1
	if reference != "" {
		row, _ = strconv.Atoi(reference)
	}
	if row <= s.row || row > maxRows {
		return fmt.Errorf("row %q follows row %d", reference, s.row)
	}
	s.row, s.column = row, 0
	return nil
}

func (s *Sheet) readCell(e xml.StartElement) (err error) {
	column, reference := s.column+1, attribute(e, "r")
	if letters := strings.TrimRight(reference, "0123456789"); letters != "" {
		column = 0
		for _, c := range letters[:min(len(letters), 4)] {
			column = 26*column + int(c-'A') + 1
		}
	}
	if s.row == 0 || column <= s.column || column > maxColumns {
		return fmt.Errorf("cell %q is out of place in row %d", reference, s.row)
	}
	s.column = column
	if s.value, err = s.tokens.text(s.value[:0]); err != nil || len(s.value) == 0 {
		return err
	}
	for ; s.line < s.row-1; s.line, s.cells = s.line+1, 0 {
		s.pending.WriteByte('\n')
	}
	for ; s.cells < column-1; s.cells++ {
		s.pending.WriteByte('\t')
	}
	switch attribute(e, "t") {
	case "s":
		k, ok := number.Digits(s.value)
		if !ok || k >= int64(len(s.strings)) {
			return fmt.Errorf("cell %q refers to a string that is not there", reference)
		}
		s.writeText(s.strings[k])
	case "", "n", "b":
		style, _ := strconv.Atoi(attribute(e, "s"))
		if days, ok := number.Guess(s.value); !ok {
			s.writeText(string(s.value))
		} else if 0 <= style && style < len(s.isDate) && s.isDate[style] && 0 <= days && days < 3e6 {
			s.writeText(s.date(days))
		} else {
			s.pending.Write(s.value)
		}
	default:
		s.writeText(string(s.value))
	}
	return nil
}

func (s *Sheet) writeText(text string) {
	text = strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' }), " ")
	if _, isNumber := number.Guess([]byte(strings.TrimSpace(text))); isNumber || strings.ContainsAny(text, "\t\"") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	s.pending.WriteString(text)
}
