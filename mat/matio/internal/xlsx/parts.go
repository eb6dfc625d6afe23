package xlsx

import (
	"archive/zip"
	"bufio"
	"encoding/binary"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"strings"

	"github.com/go-nmf/nmf/mat/matio/internal/utf16text"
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
	if err != nil {
		return nil, err
	}
	t := &tokens{source: io.LimitedReader{R: inUTF8(r)}}
	t.decoder = xml.NewDecoder(&t.source)
	t.decoder.CharsetReader = func(name string, r io.Reader) (io.Reader, error) {
		if !strings.HasPrefix(strings.ToLower(name), "utf-16") { // which inUTF8 has dealt with
			return nil, errors.New("a workbook must be in UTF-8 or UTF-16")
		}
		return r, nil
	}
	return t, nil
}

// inUTF8 converts a part that is in UTF-16, with or without a byte-order mark.
func inUTF8(part io.Reader) io.Reader {
	r := bufio.NewReader(part)
	switch start, _ := r.Peek(2); string(start) { // an error comes back with the next read
	case "\xff\xfe", "<\x00":
		return utf16text.NewReader(r, binary.LittleEndian)
	case "\xfe\xff", "\x00<":
		return utf16text.NewReader(r, binary.BigEndian)
	}
	return r
}

// scan visits the elements of a part, but not those of its extensions, which reuse their names.
func (w *workbook) scan(part string, visit func(xml.StartElement)) error {
	t, err := w.open(part, true)
	if err != nil {
		return err
	}
	return t.each(func(e xml.StartElement) error {
		if e.Name.Local == "extLst" {
			return t.read(new(content))
		}
		visit(e)
		return nil
	})
}
