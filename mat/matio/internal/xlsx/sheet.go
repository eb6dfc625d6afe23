package xlsx

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/go-nmf/nmf/mat/matio/internal/number"
)

// The size of a sheet.
const maxRows, maxColumns = 1 << 20, 1 << 14

// A Sheet reads as text with a line for each row, so that line numbers are row numbers.
// Text that could be taken for a number is quoted, and true numbers never are.
type Sheet struct {
	Name   string
	Others []string // the other sheets on show
	Merges []Merge

	*workbook
	tokens      *tokens
	row, column int // of the last cell met, from 1
	line, cells int // the lines ended, and the tabs written on this one
	cell        content
	uncomputed  map[int][2]Formula // the first and last of each column
	pending     bytes.Buffer
	err         error
}

// A Formula is one whose result the workbook does not hold, so that its cell reads as empty.
type Formula struct {
	Row, Column int    // from 1
	Text        string // empty if it is shared with another cell
}

// Uncomputed returns the first and last such formula so far in each column, from the top down.
func (s *Sheet) Uncomputed() (formulas []Formula) {
	for _, ends := range s.uncomputed {
		formulas = append(formulas, ends[:]...)
	}
	slices.SortFunc(formulas, func(a, b Formula) int { return cmp.Or(a.Row-b.Row, a.Column-b.Column) })
	return formulas
}

// Read implements [io.Reader].
func (s *Sheet) Read(p []byte) (int, error) {
	for s.pending.Len() < len(p) && s.err == nil {
		var token xml.Token
		token, s.err = s.tokens.next()
		if s.err != nil {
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

// columnNumber returns 1 for A, 27 for AA and so on.
func columnNumber(letters string) (column int) {
	for _, c := range letters[:min(len(letters), 4)] {
		column = 26*column + int(c-'A') + 1
	}
	return column
}

func (s *Sheet) readCell(e xml.StartElement) error {
	column, reference := s.column+1, attribute(e, "r")
	if letters := strings.TrimRight(reference, "0123456789"); letters != "" {
		column = columnNumber(letters)
	}
	if s.row == 0 || column <= s.column || column > maxColumns {
		return fmt.Errorf("cell %q is out of place in row %d", reference, s.row)
	}
	s.column = column
	if err := s.tokens.read(&s.cell); err != nil {
		return err
	}
	value, kind := s.cell.value, attribute(e, "t")
	if len(value) == 0 {
		if emptyString := kind == "str" && s.cell.hasValue; s.cell.hasFormula && !emptyString {
			s.noteUncomputed()
		}
		return nil
	}
	for ; s.line < s.row-1; s.line, s.cells = s.line+1, 0 {
		s.pending.WriteByte('\n')
	}
	for ; s.cells < column-1; s.cells++ {
		s.pending.WriteByte('\t')
	}
	switch kind {
	case "s":
		k, ok := number.Digits(value)
		if !ok || k >= int64(len(s.strings)) {
			return fmt.Errorf("cell %q refers to a string that is not there", reference)
		}
		s.writeText(s.strings[k])
	case "", "n", "b":
		k, _ := strconv.Atoi(attribute(e, "s"))
		s.writeNumber(value, s.style(k))
	default:
		s.writeText(unescape(string(value)))
	}
	return nil
}

func (s *Sheet) noteUncomputed() {
	f := Formula{s.row, s.column, string(s.cell.formula[:min(len(s.cell.formula), 100)])}
	s.uncomputed[f.Column] = [2]Formula{cmp.Or(s.uncomputed[f.Column][0], f), f}
}

// writeNumber gives a number its shortest spelling, as it may become a label. Workbooks
// hold 400.1 as 400.10000000000002.
func (s *Sheet) writeNumber(value []byte, style style) {
	if _, whole := number.Digits(value); whole && style == plain && value[0] != '0' {
		s.pending.Write(value) // it may be an ID with more digits than a float has
		return
	}
	v, err := strconv.ParseFloat(string(value), 64)
	switch size := math.Abs(v); {
	case err != nil:
		s.writeText(string(value))
	case style == elapsed && size < mostDays:
		s.writeText(duration(v))
	case style == calendar && 0 <= v && v < mostDays:
		s.writeText(s.date(v))
	case v == 0 || 1e-7 <= size && size < 1e21:
		s.pending.Write(strconv.AppendFloat(s.pending.AvailableBuffer(), v, 'f', -1, 64))
	default:
		s.pending.Write(strconv.AppendFloat(s.pending.AvailableBuffer(), v, 'e', -1, 64))
	}
}

func (s *Sheet) writeText(text string) {
	text = strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' }), " ")
	if _, isNumber := number.Guess([]byte(strings.TrimSpace(text))); isNumber || strings.ContainsAny(text, "\t\"") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	s.pending.WriteString(text)
}
