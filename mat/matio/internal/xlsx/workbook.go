// Package xlsx gives a sheet of an Office Open XML workbook (ECMA-376) as tab-separated text.
package xlsx

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"
)

// Errors that callers tell from damage.
var (
	ErrNoSheet  = errors.New("no such sheet")
	ErrTooLarge = errors.New("a part of the workbook is too large")
)

const workbookPart = "xl/workbook.xml"

// Holds reports whether z is a workbook.
func Holds(z *zip.Reader) bool { return find(z, workbookPart) != nil }

func find(z *zip.Reader, name string) *zip.File {
	for _, f := range z.File {
		if strings.EqualFold(strings.ReplaceAll(f.Name, `\`, "/"), name) {
			return f
		}
	}
	return nil
}

// A workbook is what its sheets share.
type workbook struct {
	zip     *zip.Reader
	room    float64 // the bytes that a part may have, if it is to be held
	strings []string
	isDate  []bool // by style
	in1904  bool   // the epoch of dates
}

// Open returns the sheet with the given name, or position from 1, or else the first that is
// not hidden. Room limits the memory for the workbook's strings.
func Open(z *zip.Reader, name string, room float64) (*Sheet, error) {
	w := &workbook{zip: z, room: room}
	var names, ids, visible []string
	targets, parts := map[string]string{}, map[string]string{} // by ID, and by type
	err := w.scan(workbookPart, func(e xml.StartElement) {
		switch e.Name.Local {
		case "workbookPr":
			w.in1904, _ = strconv.ParseBool(attribute(e, "date1904"))
		case "sheet":
			names, ids = append(names, attribute(e, "name")), append(ids, attribute(e, "id"))
			if state := attribute(e, "state"); state == "" || state == "visible" {
				visible = append(visible, attribute(e, "name"))
			}
		}
	})
	err = cmp.Or(err, w.scan("xl/_rels/workbook.xml.rels", func(e xml.StartElement) {
		target, absolute := strings.CutPrefix(attribute(e, "Target"), "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		targets[attribute(e, "Id")], parts[path.Base(attribute(e, "Type"))] = target, target
	}))
	if err != nil {
		return nil, err
	}
	if len(visible) == 0 {
		return nil, errors.New("the workbook shows no sheet")
	}
	k := slices.IndexFunc(names, func(n string) bool { return strings.EqualFold(n, name) || name == "" && n == visible[0] })
	if position, _ := strconv.Atoi(name); k < 0 && 1 <= position && position <= len(names) {
		k = position - 1
	}
	if k < 0 {
		return nil, fmt.Errorf("%w as %q; there are %q", ErrNoSheet, name, names[:min(len(names), 20)])
	}
	if part := parts["sharedStrings"]; part != "" {
		err = w.readStrings(part)
	}
	if part := parts["styles"]; part != "" && err == nil {
		err = w.readStyles(part)
	}
	if err != nil {
		return nil, err
	}
	others := slices.DeleteFunc(visible, func(n string) bool { return n == names[k] })
	tokens, err := w.open(targets[ids[k]], false)
	return &Sheet{Name: names[k], Others: others[:min(len(others), 20)], workbook: w, tokens: tokens}, err
}

// open returns the tokens of a part. Real ones shrink some 5 to 30 times, so one that expands
// far more is refused. Package zip holds a part to the size that it declares.
func (w *workbook) open(name string, held bool) (*tokens, error) {
	f := find(w.zip, name)
	if f == nil {
		return nil, fmt.Errorf("the workbook has no %q", name)
	}
	const mostExpansion, anyway = 200, 16 << 20
	if size := float64(f.UncompressedSize64); size > anyway+mostExpansion*float64(f.CompressedSize64) || held && 4*size > w.room {
		return nil, fmt.Errorf("%w: %q expands from %d to %d bytes", ErrTooLarge, name, f.CompressedSize64, f.UncompressedSize64)
	}
	r, err := f.Open() // holds only memory, so it needs no closing
	t := &tokens{source: io.LimitedReader{R: r}}
	t.decoder = xml.NewDecoder(&t.source)
	return t, err
}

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

// text appends the value within the element just begun, leaving out formulas and
// phonetic readings.
func (t *tokens) text(to []byte) ([]byte, error) {
	for outside, inValue, phonetic := t.depth-1, false, false; t.depth > outside; {
		token, err := t.next()
		if err != nil {
			return nil, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			inValue, phonetic = token.Name.Local == "t" || token.Name.Local == "v", phonetic || token.Name.Local == "rPh"
		case xml.EndElement:
			inValue, phonetic = false, phonetic && token.Name.Local != "rPh"
		case xml.CharData:
			if inValue && !phonetic && len(to) < 1<<20 {
				to = append(to, token...)
			}
		}
	}
	return to, nil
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

func (w *workbook) scan(part string, visit func(xml.StartElement)) error {
	t, err := w.open(part, true)
	if err != nil {
		return err
	}
	return t.each(func(e xml.StartElement) error { visit(e); return nil })
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (w *workbook) readStrings(part string) error {
	t, err := w.open(part, true)
	if err != nil {
		return err
	}
	return t.each(func(e xml.StartElement) error {
		if e.Name.Local != "si" {
			return nil
		}
		text, err := t.text(nil)
		w.strings = append(w.strings, string(text))
		return err
	})
}
