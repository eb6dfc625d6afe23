package matio

import (
	"bytes"
	"iter"
	"regexp"
	"slices"

	"github.com/go-nmf/nmf/mat/matio/internal/layout"
)

// noteMark matches the ways in which footnotes begin and labels hardly do.
var noteMark = regexp.MustCompile(`^(?i:[*†‡§¹²³©]|#+( |$)|![a-z]|(data )?(source|note|footnote|abbreviation)s? ?:)`)

// A footer tells the notes below a table from its rows.
type footer struct {
	width  int  // of the table
	gaps   bool // missing values are allowed
	spaced bool // blank lines lie between the rows too
}

// isProse reports whether r is a lone text, or a marked one that runs on into other cells.
func (f footer) isProse(r layout.Record) bool {
	filled := 0
	for _, c := range slices.Backward(r.Cells) { // a row of data shows itself soonest at its end
		if !c.Filled() {
			continue
		}
		if c.Kind() != layout.Text {
			return false
		}
		filled++
	}
	return filled != f.width && (filled == 1 || filled > 1 && noteMark.Match(firstText(r)))
}

// begins reports whether r may be the first note. A lone text may also be the label of a
// row with nothing observed, so it takes more to call it a note where such a row is allowed.
func (f footer) begins(r layout.Record, belowBlank bool) bool {
	if !f.isProse(r) {
		return false
	}
	text := firstText(r)
	words, marked := len(bytes.Fields(text)), noteMark.Match(text)
	if f.gaps && len(r.Cells) >= f.width {
		return (words > 1 || bytes.HasSuffix(text, []byte(":"))) && (marked || belowBlank && !f.spaced)
	}
	return marked || belowBlank || words >= 4
}

func firstText(r layout.Record) []byte {
	return r.Cells[slices.IndexFunc(r.Cells, layout.Cell.Filled)].Text
}

// withoutFootnotes returns a sample without the notes that end it, which would mislead detection.
func (b *builder[T]) withoutFootnotes(sample []layout.Record) []layout.Record {
	last := len(sample) - 1
	for last >= 0 && !sample[last].HasNumber() {
		last--
	}
	if last < 0 {
		return sample
	}
	f, end := footer{width: len(sample[last].Cells), gaps: b.opts.allowsGaps()}, len(sample)
	for k := end - 1; k > last && f.isProse(sample[k]); k-- {
		if f.begins(sample[k], sample[k].SetOffFrom(sample[k-1])) {
			end = k
		}
	}
	return sample[:end]
}

// aboveFootnotes yields the records of a table of the given width and first line, less any
// notes that end it. Lines that may be notes are held back, and are rows if a row follows.
func (b *builder[T]) aboveFootnotes(r *records, width, firstLine int) iter.Seq[layout.Record] {
	return func(yield func(layout.Record) bool) {
		f := footer{width: width, gaps: b.opts.allowsGaps()}
		var held heldLines
		begun, belowBlank := false, false
		for r.next() {
			hold := false
			switch blank := r.IsBlank(); {
			case !begun:
				begun = !blank && r.Line >= firstLine
			case blank && len(r.Cells) == 1 && !r.Cells[0].Quoted: // it is never a row, so it need not wait
				belowBlank = true
				if !yield(r.Record) {
					return
				}
				continue
			case blank:
				hold, belowBlank = true, true
			case held.notes > 0 && f.isProse(r.Record) || f.begins(r.Record, belowBlank):
				hold = true
				held.notes++
			default:
				f.spaced, belowBlank = f.spaced || belowBlank, false
			}
			if hold && held.add(r.Record) {
				continue
			}
			if !held.release(yield) || !yield(r.Record) {
				return
			}
		}
		if r.doubt != nil {
			b.warn(r.doubt)
		}
		if held.notes == 0 {
			held.release(yield)
			return
		}
		first := held.records[slices.IndexFunc(held.records, func(r layout.Record) bool { return !r.IsBlank() })]
		b.notef("left out %s of notes below the table, from line %d: %q", count(held.notes, "line"), first.Line, new(Error).quoting(firstText(first)).Text)
	}
}

// heldLines are copies of the blank lines and notes since the last row.
type heldLines struct {
	records     []layout.Record
	notes, size int
}

// add holds r, unless that would be more than any footnotes take.
func (h *heldLines) add(r layout.Record) bool {
	const most, perCell = 16 << 20, 32
	for _, c := range r.Cells {
		h.size += perCell + len(c.Text)
	}
	if h.size > most {
		return false
	}
	r.Cells = slices.Clone(r.Cells)
	for k, c := range r.Cells {
		r.Cells[k].Text = bytes.Clone(c.Text)
	}
	h.records = append(h.records, r)
	return true
}

// release yields all that is held, and reports whether more is wanted.
func (h *heldLines) release(yield func(layout.Record) bool) bool {
	for _, r := range h.records {
		if !yield(r) {
			return false
		}
	}
	h.records, h.notes, h.size = h.records[:0], 0, 0
	return true
}
