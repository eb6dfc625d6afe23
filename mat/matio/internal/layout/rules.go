package layout

// A verdict is what to make of numbers along an edge of a table.
type verdict int

const (
	data    verdict = iota
	suspect         // data, with a warning
	unclear         // an error that names both readings
	names
)

// rules decide whether the numbers of a first line, or of a column at an edge, name things.
// The first that applies wins, and if none does they are data. The manual repeats this table.
var rules = []struct {
	verdict verdict
	applies func(e evidence) bool
}{
	{names, func(e evidence) bool { return e.quoted }},
	{names, func(e evidence) bool { return e.title == idTitle }},

	// A file of nothing but numbers is data.
	{suspect, func(e evidence) bool { return e.title == noTitle && e.top && e.even && e.n >= 3 }},
	{suspect, func(e evidence) bool { return e.title == noTitle && e.isAxis() }},
	{suspect, func(e evidence) bool { return e.title == noTitle && e.ordered && e.n >= 8 }},
	{data, func(e evidence) bool { return e.title == noTitle }},

	// A title such as "gene" or "date" may also be a word whose counts follow.
	{names, func(e evidence) bool { return e.title == keyTitle && (e.apart || e.calendar) }},
	{names, func(e evidence) bool { return e.title == keyTitle && e.ordered && e.n >= 3 }},
	{names, func(e evidence) bool { return e.title == keyTitle && e.distinct && e.whole && e.n >= 5 }},
	{data, func(e evidence) bool { return e.inner }},
	{unclear, func(e evidence) bool { return e.title == keyTitle && e.distinct && (e.whole || e.top) }},

	// Under any other title, the numbers must speak for themselves.
	{names, evidence.isAxis},
	{unclear, func(e evidence) bool { return e.even && e.n >= 4 }},
	{unclear, func(e evidence) bool { return e.rising && e.n >= 7 && (e.whole || e.top) }},
	{unclear, func(e evidence) bool { return e.remote && e.distinct && e.whole && e.n >= 4 }},
	{suspect, func(e evidence) bool { return e.ordered && e.n >= 8 }},
	{suspect, func(e evidence) bool { return e.rising && (e.n >= 4 || e.top && e.whole && e.others >= 2) }},
}

// isAxis reports whether the numbers have a pattern that data would hardly have by chance.
func (e evidence) isAxis() bool {
	return e.even && (e.n >= 5 || e.calendar) || e.apart && (e.even && e.n >= 3 || e.ordered && e.n >= 4 || e.calendar && e.distinct)
}

func (e evidence) verdict() verdict {
	for _, rule := range rules {
		if e.n > 0 && rule.applies(e) {
			return rule.verdict
		}
	}
	return data
}
