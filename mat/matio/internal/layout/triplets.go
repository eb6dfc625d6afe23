package layout

import "slices"

// Triplets says where the parts of a list of triplets are.
type Triplets struct {
	Row, Col      int   // positions within a line
	Values        []int // that of the value, or nil for a list of pairs
	Width, Titles int
	Header        bool
	Doubt         *Problem // about the header, or nil

	delimiter string
	used      int // columns
}

// FindTriplets looks for the two or three named columns in the first records, of which there is
// at least one.
func FindTriplets(sample []Record, columns []string, opts *Options) (Triplets, *Problem) {
	for k, r := range sample {
		sample[k].Cells = withoutHash(r.Cells, opts.Delimiter)
	}
	l := Triplets{delimiter: opts.Delimiter, Width: usualWidth(sample), used: len(columns)}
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
	if slices.Max(places) >= l.Width || len(slices.Compact(slices.Sorted(slices.Values(places)))) < len(places) {
		return l, problemf(BadOption, top, "triplets need different columns of the data").see("Triplets")
	}
	l.Row, l.Col = places[0], places[1]
	above := func(position int) Cell { // in the top line
		if k := position - l.shortfall(top); 0 <= k && k < len(top.Cells) {
			return top.Cells[k]
		}
		return Cell{}
	}
	if len(places) == 3 {
		l.Values = places[2:]
	}
	switch {
	case f.named || opts.Header != Auto:
		l.Header = opts.Header != No
	case l.Values != nil:
		l.Header = above(l.Values[0]).Kind() == Text
	default:
		l.judgeTopOfPairs(top, above, sample[l.Titles+1:])
	}
	return l, nil
}

// judgeTopOfPairs tells a header from a first pair, where there is no value to go by.
func (l *Triplets) judgeTopOfPairs(top Record, above func(position int) Cell, rows []Record) {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r Record) bool { return len(r.Cells) < l.Width })
	named, isData := l.shortfall(top) > 0, false
	for position := range l.Width {
		name, cells := above(position), column(rows, position)
		switch used := position == l.Row || position == l.Col; {
		case name.Kind() == Text && len(cells) > 0 && countKind(cells, Number) == len(cells):
			l.Header = true // text above numbers
			return
		case !used:
		case name.Kind() == Number, isAmongItsLike(name, cells):
			isData = true
		default:
			named = named || isKeyName(name) || titleOf(name, true) >= keyTitle
		}
	}
	if l.Header = named && !isData; !named && !isData {
		l.Doubt = problemf(Ambiguous, top, "the first line was read as a pair, but may be a header").see("Header")
	}
}

// shortfall returns 1 if the header is one cell short, and otherwise 0.
func (l Triplets) shortfall(header Record) int {
	if len(header.Cells) == l.Width-1 && len(header.Cells) >= l.used {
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
	if l.used == 2 { // every line of pairs may be text
		return textBelow && isComment(r.Cells[0])
	}
	return textBelow && (len(r.Cells) != l.Width || l.delimiter == Blanks || isComment(r.Cells[0]))
}
