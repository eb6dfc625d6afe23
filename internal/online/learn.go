package online

import (
	"context"
	"slices"

	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// Learn updates s with the rows of x, which the caller has checked. If ctx ends first,
// it leaves s as it was and returns the context's error.
func Learn[T mat.Float](ctx context.Context, s *State, x mat.Matrix[T], t *team.Team) error {
	rows, _ := x.Dims()
	st, undo := &step{State: s, workspace: s.workspace(), ctx: ctx, team: t}, journal{State: s, scalars: slices.Clone(s.scalars)}
	for first, end := 0, 0; first < rows; first = end {
		end = first + (rows-first)/max(1, (rows-first)/s.stepLength())
		load(st, x, first, end)
		if st.total == 0 { // such rows say nothing of H
			continue
		}
		if *s.scaled == 0 {
			undo.everything = slices.Clone(s.numbers)
			s.rescale(st.total/float64(st.rows), st.cells/float64(st.rows), st.positive/float64(st.rows))
			*s.scaled = 1
		}
		st.draftH()
		st.fitW()
		if ctx.Err() != nil {
			undo.restore()
			return ctx.Err()
		}
		if end < rows {
			undo.keep(st.used)
		}
		st.remember()
	}
	return nil
}

// A journal holds what a batch has overwritten.
type journal struct {
	*State
	everything []float64 // if the batch changed it all
	scalars    []float64
	kept       map[int32]bool
	columns    []int32
	records    []float64
}

func (j *journal) keep(columns []int32) {
	if j.everything != nil {
		return
	}
	if j.kept == nil {
		j.kept = make(map[int32]bool, len(columns))
	}
	for _, col := range columns {
		if j.kept[col] {
			continue
		}
		j.kept[col], j.columns = true, append(j.columns, col)
		for _, m := range j.memories() {
			record, _, _ := m.record(int(col))
			j.records = append(j.records, record...)
		}
	}
}

func (j *journal) restore() {
	copy(j.State.scalars, j.scalars)
	for _, col := range j.columns {
		for _, m := range j.memories() {
			record, _, _ := m.record(int(col))
			j.records = j.records[copy(record, j.records):]
		}
	}
	copy(j.numbers, j.everything)
}
