package xlsx

import (
	"encoding/xml"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
)

// tokens are those of a part, each of limited size.
type tokens struct {
	source  io.LimitedReader
	decoder *xml.Decoder
	depth   int
}

func (t *tokens) next() (xml.Token, error) {
	const longest = 1 << 20 // a cell holds 32,767 characters
	t.source.N = longest
	token, err := t.decoder.RawToken()
	switch token.(type) {
	case xml.StartElement:
		t.depth++
	case xml.EndElement:
		t.depth--
	}
	switch {
	case t.source.N == 0:
		return nil, fmt.Errorf("%w: it has a tag or a text of over %d bytes", ErrTooLarge, longest)
	case err == io.EOF && t.depth != 0:
		return nil, io.ErrUnexpectedEOF
	}
	return token, err
}

// content is what a cell or a shared string holds.
type content struct {
	value, formula       []byte
	hasValue, hasFormula bool // even an empty one
}

// read fills c from the element just begun, leaving out phonetic readings.
func (t *tokens) read(c *content) error {
	*c = content{value: c.value[:0], formula: c.formula[:0]}
	var into *[]byte
	for outside, phonetic := t.depth-1, false; t.depth > outside; {
		token, err := t.next()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			switch into = nil; token.Name.Local {
			case "t", "v":
				into, c.hasValue = &c.value, true
			case "f":
				into, c.hasFormula = &c.formula, true
			case "rPh":
				phonetic = true
			}
		case xml.EndElement:
			into, phonetic = nil, phonetic && token.Name.Local != "rPh"
		case xml.CharData:
			if into != nil && !phonetic && len(*into) < 1<<20 {
				*into = append(*into, token...)
			}
		}
	}
	return nil
}

// each calls visit for the start of every element, until either fails.
func (t *tokens) each(visit func(xml.StartElement) error) error {
	for {
		token, err := t.next()
		if e, ok := token.(xml.StartElement); ok {
			err = visit(e)
		}
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// escapes match a run of UTF-16 units that are spelt as in _x000D_.
var escapes = regexp.MustCompile(`(_x[0-9A-Fa-f]{4}_)+`)

// unescape decodes the characters that XML cannot hold.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapes.ReplaceAllStringFunc(text, func(run string) string {
		var units []uint16
		for ; run != ""; run = run[len("_x000D_"):] {
			unit, _ := strconv.ParseUint(run[2:6], 16, 16)
			units = append(units, uint16(unit))
		}
		return string(utf16.Decode(units))
	})
}
