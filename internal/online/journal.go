package online

import "slices"

// A journal holds what a batch has overwritten, so that a canceled one can be undone. The
// records are as large as H, so it copies them only as they are about to change.
type journal struct {
	state  *State
	before State // which shares the records of state

	all     [][]float64 // by memory: its records, from when a step first changed every one
	kept    map[int32]bool
	columns []int32   // those that changed before that
	records []float64 // and their records in the running memories
}

func newJournal(s *State) *journal {
	j := &journal{state: s, before: *s}
	b := &j.before
	b.mass, b.rebirths = slices.Clone(b.mass), slices.Clone(b.rebirths)
	for _, m := range b.memories() {
		m.totals, m.denominators = slices.Clone(m.totals), slices.Clone(m.denominators)
	}
	return j
}

func (j *journal) keepEverything() {
	if j.all != nil {
		return
	}
	for _, m := range j.state.memories() {
		j.all = append(j.all, slices.Clone(m.records))
	}
}

func (j *journal) keep(columns []int32) {
	if j.all != nil {
		return
	}
	if j.kept == nil {
		j.kept = make(map[int32]bool, len(columns))
	}
	for _, col := range columns {
		if j.kept[col] {
			continue
		}
		j.kept[col] = true
		j.columns = append(j.columns, col)
		for _, m := range j.state.running() {
			record, _, _ := m.record(int(col))
			j.records = append(j.records, record...)
		}
	}
}

func (j *journal) restore() {
	s := j.state
	*s = j.before
	for k, records := range j.all {
		copy(s.memories()[k].records, records)
	}
	for _, col := range j.columns {
		for _, m := range s.running() {
			record, _, _ := m.record(int(col))
			j.records = j.records[copy(record, j.records):]
		}
	}
}
