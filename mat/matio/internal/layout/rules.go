package layout

// A verdict is what to make of numbers along an edge of a table.
type verdict int

const (
	data    verdict = iota
	suspect         // data, with a warning
	unclear         // an error that names both readings
	guessed         // names, with a warning
	names
)

// rules decide whether the numbers of a first line, or of a column at an edge, name things.
// The first that applies wins, and if none does they are data. The manual repeats this table.
var rules = []struct {
	verdict verdict
	applies func(e evidence) bool
}{
	{names, func(e evidence) bool { return e.title == idTitle }},
	{guessed, func(e evidence) bool { return e.quoted || e.title == indexTitle && (e.whole || e.top) }},
	{guessed, evidence.fitsTitle},
	{guessed, func(e evidence) bool { return e.title != noTitle && !e.inner && e.isAxis() }},
	{unclear, func(e evidence) bool { return e.title != noTitle && !e.inner && e.isToss() }},
	{suspect, func(e evidence) bool { return e.title >= timeTitle && e.calendar }},
	{suspect, func(e evidence) bool { return !e.inner && (e.isAxis() || e.isSorted()) }},
	{suspect, func(e evidence) bool { return e.loneCorner && e.mayBeNames() }},
}

// fitsTitle reports whether the numbers are what their title would name. A title alone is
// not enough: "time" may be a measurement, and "gene" a word whose counts follow.
func (e evidence) fitsTitle() bool {
	switch {
	case e.title >= keyTitle, e.title >= measureTitle && e.top:
		return e.apart || e.calendar || e.ordered && e.n >= 3 || e.distinct && e.whole && e.n >= 5
	case e.title == timeTitle:
		return e.even || e.calendar && (e.ordered || e.completesKey) || e.rising && e.n >= 3 && !e.inner
	}
	return e.title == measureTitle && e.even && !e.inner
}

// isAxis reports whether the numbers have a pattern that data would hardly have by chance.
// Tables are often sorted by a column, but seldom by their first line.
func (e evidence) isAxis() bool {
	if e.top && e.apart && (e.ordered && e.n >= 4 || e.calendar && e.distinct) {
		return true
	}
	return e.even && (e.n >= 5 || e.calendar || e.apart)
}

// isToss reports whether names and data are about as likely.
func (e evidence) isToss() bool {
	if e.title >= keyTitle {
		return e.distinct && (e.whole || e.top)
	}
	return e.even && e.n >= 4 || e.top && e.rising && e.n >= 7 || e.title == plainTitle && e.remote && e.distinct && e.whole && e.n >= 4
}

// isSorted reports whether the numbers are in an order that is worth a warning. A file of
// nothing but numbers needs more of it.
func (e evidence) isSorted() bool {
	if e.ordered && e.n >= 8 || e.top && e.even {
		return true
	}
	return e.title != noTitle && e.rising && (e.n >= 4 || e.top && e.whole && e.others >= 2)
}

// mayBeNames reports whether nothing in the numbers rules that out. IDs can be any integers.
func (e evidence) mayBeNames() bool {
	return e.title > plainTitle || e.apart || e.calendar || (e.distinct || e.n == 1) && (e.whole || e.ordered)
}

func (e evidence) verdict() verdict {
	for _, rule := range rules {
		if e.n > 0 && rule.applies(e) {
			return rule.verdict
		}
	}
	return data
}
