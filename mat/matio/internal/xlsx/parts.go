package xlsx

import (
	"archive/zip"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"path"
	"strings"
)

// Holds reports whether z is a workbook.
func Holds(z *zip.Reader) bool { return find(z, mainPart(z)) != nil }

// mainPart returns the name of the part that lists the sheets: the one that the archive
// names, unless that is another kind of document, and else the usual one.
func mainPart(z *zip.Reader) string {
	w := &workbook{zip: z, room: math.Inf(1)} // nothing is held
	named, root := "", ""
	// A part that cannot be read names nothing, so the errors do not matter.
	w.relations("", func(_, kind, target string) {
		if kind == "officeDocument" {
			named = target
		}
	})
	if t, err := w.open(named, false); err == nil {
		t.each(func(e xml.StartElement) error { root = e.Name.Local; return io.EOF })
	}
	if root == "workbook" {
		return named
	}
	return "xl/workbook.xml"
}

// relations visits the parts that a part refers to, or the archive itself if it is "".
func (w *workbook) relations(part string, visit func(id, kind, target string)) error {
	folder, name := path.Split(part)
	return w.scan(folder+"_rels/"+name+".rels", func(e xml.StartElement) {
		target, absolute := strings.CutPrefix(attribute(e, "Target"), "/")
		if !absolute {
			target = path.Join(folder, target)
		}
		visit(attribute(e, "Id"), path.Base(attribute(e, "Type")), target)
	})
}

func find(z *zip.Reader, name string) *zip.File {
	for _, f := range z.File {
		if strings.EqualFold(strings.ReplaceAll(f.Name, `\`, "/"), name) {
			return f
		}
	}
	return nil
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

func (w *workbook) scan(part string, visit func(xml.StartElement)) error {
	t, err := w.open(part, true)
	if err != nil {
		return err
	}
	return t.each(func(e xml.StartElement) error { visit(e); return nil })
}
