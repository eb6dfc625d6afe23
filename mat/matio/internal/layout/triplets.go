package layout

import "slices"

// Triplets says where the parts of a list of triplets are.
type Triplets struct {
	Row, Col, Value int // positions within a line
	Width, Titles   int
	Header          bool

	delimiter string
}

// FindTriplets looks for the three named columns in the first records, of which there is
// at least one.
func FindTriplets(sample []Record, columns []string, opts *Options) (Triplets, *Problem) {
	for k, r := range sample {
		sample[k].Cells = withoutHash(r.Cells, opts.Delimiter)
	}
	l := Triplets{delimiter: opts.Delimiter, Width: usualWidth(sample)}
	for l.Titles < len(sample)-1 && l.isTitle(sample[l.Titles], sample[l.Titles+1]) {
		l.Titles++
	}
	top := sample[l.Titles]
	// R's header has no cell for the row names that start each line.
	f := finder{top: top, width: l.Width, shortfall: l.shortfall(top), opts: opts}
	places, p := f.findAll("Triplets", columns)
	if p != nil {
		if l.Width == 1 {
			p.see("Delimiter")
		}
		return l, p
	}
	l.Row, l.Col, l.Value = places[0], places[1], places[2]
	if l.Row == l.Col || l.Row == l.Value || l.Col == l.Value || slices.Max(places) >= l.Width {
		return l, problemf(BadOption, top, "triplets need three different columns of the data").see("Triplets")
	}
	k := l.Value - l.shortfall(top)
	l.Header = f.named || opts.Header == Yes || opts.Header == Auto && 0 <= k && k < len(top.Cells) && top.Cells[k].Kind() == Text
	return l, nil
}

// shortfall returns 1 if the header is one cell short, and otherwise 0.
func (l Triplets) shortfall(header Record) int {
	if len(header.Cells) == l.Width-1 && len(header.Cells) >= 3 {
		return 1
	}
	return 0
}

// isTitle reports whether r, with next below it, is above the list.
func (l Triplets) isTitle(r, next Record) bool {
	textBelow := countKind(next.Cells[1:], Text) == len(next.Cells)-1
	switch {
	case r.Cells[0].Kind() != Text:
		return false
	case !slices.ContainsFunc(r.Cells[1:], Cell.Filled):
		return true
	case len(r.Cells)+l.shortfall(r) != l.Width:
		return textBelow || countKind(r.Cells, Number) == 0
	}
	return textBelow && (len(r.Cells) != l.Width || l.delimiter == Blanks || isComment(r.Cells[0]))
}
