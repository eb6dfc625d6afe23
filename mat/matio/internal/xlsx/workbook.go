// Package xlsx gives a sheet of an Office Open XML workbook (ECMA-376) as tab-separated text.
package xlsx

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Errors that callers tell from damage.
var (
	ErrNoSheet  = errors.New("no such sheet")
	ErrTooLarge = errors.New("a part of the workbook is too large")
)

// A workbook is what its sheets share.
type workbook struct {
	zip     *zip.Reader
	room    float64 // the bytes that a part may have, if it is to be held
	strings []string
	styles  []style
	in1904  bool // the epoch of dates
}

// Open returns the sheet with the given name, or position from 1, or else the first that is
// neither hidden nor a chart. Room limits the memory for the workbook's strings.
func Open(z *zip.Reader, name string, room float64) (*Sheet, error) {
	w := &workbook{zip: z, room: room}
	targets, kinds, parts := map[string]string{}, map[string]string{}, map[string]string{} // by ID, by ID, and by kind
	main := mainPart(z)
	err := w.relations(main, func(id, kind, target string) { targets[id], kinds[id], parts[kind] = target, kind, target })
	holdsCells := func(id string) bool { return kinds[id] != "chartsheet" && kinds[id] != "dialogsheet" }
	var names, ids, visible []string
	err = cmp.Or(w.scan(main, func(e xml.StartElement) {
		switch e.Name.Local {
		case "workbookPr":
			w.in1904, _ = strconv.ParseBool(attribute(e, "date1904"))
		case "sheet":
			name, id := unescape(attribute(e, "name")), attribute(e, "id")
			names, ids = append(names, name), append(ids, id)
			if state := attribute(e, "state"); (state == "" || state == "visible") && holdsCells(id) {
				visible = append(visible, name)
			}
		}
	}), err)
	if err != nil {
		return nil, err
	}
	if len(visible) == 0 {
		return nil, errors.New("the workbook shows no sheet of cells")
	}
	k := slices.IndexFunc(names, func(n string) bool { return strings.EqualFold(n, name) || name == "" && n == visible[0] })
	if position, _ := strconv.Atoi(name); k < 0 && 1 <= position && position <= len(names) {
		k = position - 1
	}
	if k < 0 {
		return nil, fmt.Errorf("%w as %q; there are %q", ErrNoSheet, name, names[:min(len(names), 20)])
	}
	if !holdsCells(ids[k]) {
		return nil, fmt.Errorf("%w of cells as %q, which is a chart; there are %q", ErrNoSheet, names[k], visible[:min(len(visible), 20)])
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
	s := &Sheet{Name: names[k], Others: others[:min(len(others), 20)], workbook: w, uncomputed: map[int][2]Formula{}}
	if s.Merges, err = w.readMerges(targets[ids[k]]); err != nil {
		return nil, err
	}
	s.tokens, err = w.open(targets[ids[k]], false)
	return s, err
}

func (w *workbook) readStrings(part string) error {
	t, err := w.open(part, true)
	if err != nil {
		return err
	}
	var c content
	return t.each(func(e xml.StartElement) error {
		if e.Name.Local != "si" {
			return nil
		}
		err := t.read(&c)
		w.strings = append(w.strings, unescape(string(c.value)))
		return err
	})
}
