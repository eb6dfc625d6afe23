package matio

import (
	"errors"
	"slices"

	"github.com/go-nmf/nmf/mat"
	"github.com/go-nmf/nmf/mat/matio/internal/layout"
	"github.com/go-nmf/nmf/mat/matio/internal/number"
	"github.com/go-nmf/nmf/mat/matio/internal/xlsx"
)

// A sheetReader adds to the reading of text what only a sheet has: cells with types, merged
// cells and formulas.
type sheetReader[T mat.Float] struct {
	*builder[T]
	sheet   *xlsx.Sheet
	records *records
	sample  []layout.Record
	numbers *decimals[T]

	top    int          // the first line below the titles, once that is known
	unused map[int]bool // the columns of the table that are not read
}

// setSample restores the empty cells that end a row, which a sheet leaves out.
func (s *sheetReader[T]) setSample(sample []layout.Record) {
	width := 0
	for _, r := range sample {
		width = max(width, len(r.Cells))
	}
	sample = sample[:min(len(sample), max(32, maxCells/4/max(1, width)))]
	for k, r := range sample {
		sample[k].Cells = append(r.Cells, make([]layout.Cell, width-len(r.Cells))...)
	}
	s.sample, s.records.width = s.withoutFootnotes(sample), width
}

// shown returns the sample that the layout is judged by. Quotes would make names of numbers
// that are merely stored as text, so they stay only on codes such as 007, and on a line of
// text above true numbers, which is how Excel's tables store a header of years.
func (s *sheetReader[T]) shown() []layout.Record {
	isTrue := func(c layout.Cell) bool { return !c.Quoted && c.Kind() == layout.Number }
	isStored := func(c layout.Cell) bool { return c.Quoted && c.Kind() == layout.Number }
	shown, m, seeking := slices.Clone(s.sample), merged{ahead: s.sheet.Merges}, true
	for i, r := range s.sample {
		header := false
		if seeking && slices.ContainsFunc(r.Cells, isStored) && !slices.ContainsFunc(r.Cells, isTrue) {
			header, seeking = i+1 < len(shown) && slices.ContainsFunc(s.sample[i+1].Cells, isTrue), false
		}
		shown[i].Cells = slices.Clone(r.Cells)
		for k, c := range r.Cells {
			if isCode := number.LeadingDigits(c.Text) > 1 && c.Text[0] == '0'; isStored(c) && !header && !isCode {
				shown[i].Cells[k].Quoted = false
			}
		}
		// Numbers with gaps between them would not pass for labels.
		m.fill(shown[i], func(k int, c cover) bool { return k == c.Left-1 && c.cell.Kind() == layout.Number })
	}
	return shown
}

func (s *sheetReader[T]) readTable(opts *layout.Options) error {
	l, problem := layout.Detect(s.shown(), opts)
	if problem != nil {
		return fromProblem(problem)
	}
	s.use(l.Titles, l.Start, l.End, l.Keys, l.Values)
	if l.Names != nil {
		s.nameMerged(l)
	}
	s.numbers.preview(s.sample, l.FirstLine, l.Values)
	_, err := s.readRows(s.records, l, s.numbers)
	return err
}

func (s *sheetReader[T]) readTriplets(opts *layout.Options) error {
	l, err := s.findTriplets(s.shown(), opts)
	if err != nil {
		return err
	}
	s.use(l.Titles, 0, l.Width, []int{l.Row, l.Col}, l.Values)
	return s.readListed(s.records, s.sample, l, s.numbers)
}

// use records the parts that the columns from start up to end play. Merged cells repeat a
// label but never a value, which would then be counted twice.
func (s *sheetReader[T]) use(titles, start, end int, labels, values []int) {
	if len(s.sample) > 0 {
		s.top = s.sample[titles].Line
	}
	s.unused = map[int]bool{}
	for k := start; k < end; k++ {
		s.unused[k] = true
	}
	isLabel := map[int]bool{}
	for n, k := range slices.Concat(labels, values) {
		s.unused[k], isLabel[k] = false, n < len(labels)
	}
	m := merged{ahead: s.sheet.Merges}
	s.records.amend = func(r layout.Record) { m.fill(r, func(k int, _ cover) bool { return isLabel[k] }) }
}

// nameMerged names the columns below a merged cell of the header.
func (s *sheetReader[T]) nameMerged(l *layout.Table) {
	m := merged{ahead: s.sheet.Merges}
	var header layout.Record
	for _, r := range s.sample[:l.Titles+1] {
		header = layout.Record{Cells: slices.Clone(r.Cells), Line: r.Line}
		m.fill(header, func(int, cover) bool { return true })
	}
	for k := l.Start; k < l.End; k++ {
		if l.Names[k] == "" {
			l.Names[k] = string(header.Cells[k].Text)
		}
	}
}

// blameFormulas returns the outcome of reading, given that formulas without a result were
// read as empty cells. One in the table is an error, and the likely cause of any other.
func (s *sheetReader[T]) blameFormulas(err error) error {
	if errors.Is(err, errStopped) || errors.Is(err, ErrTooLarge) || errors.Is(err, ErrUnordered) || errors.Is(err, ErrOption) {
		return err
	}
	for _, f := range s.sheet.Uncomputed() {
		if s.unused[f.Column-1] {
			continue
		}
		e := errorf(ErrValue, "a formula was never computed; open the workbook in a spreadsheet program and save it").at(f.Row, f.Column)
		if f.Text != "" {
			e.quoting([]byte("=" + f.Text))
		}
		if f.Row >= s.top {
			return e
		}
		s.warn(e)
	}
	return err
}
