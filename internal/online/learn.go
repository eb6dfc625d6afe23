package online

import (
	"context"

	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// Learn updates s with the rows of x, which the caller has checked. If ctx ends first,
// it leaves s as it was and returns the context's error.
func Learn[T mat.Float](ctx context.Context, s *State, x mat.Matrix[T], t *team.Team) error {
	rows, _ := x.Dims()
	st, undo := s.newStep(), newJournal(s)
	st.ctx, st.team = ctx, t
	for first, end := 0, 0; first < rows; first = end {
		stepsLeft := max(1, (rows-first)/s.stepLength())
		end = first + (rows-first)/stepsLeft
		load(st, x, first, end)
		const fewest = 1e-6 // positive entries in a typical row, so that empty rows cannot fade it to nothing
		if st.total == 0 && (!s.scaled || s.recent.positive < fewest) {
			continue
		}
		if !s.scaled {
			undo.keepEverything()
			st.scaleStart()
		}
		st.draftH()
		st.fitW()
		pair, reborn := st.tryRebirth()
		if ctx.Err() != nil {
			undo.restore()
			return ctx.Err()
		}
		if reborn {
			undo.keepEverything()
			s.merge(pair)
		}
		if end < rows { // after the last step there is nothing to cancel
			undo.keep(st.used)
		}
		st.remember()
		s.restoreFaded(func() {
			if end < rows {
				undo.keepEverything()
			}
		})
	}
	return nil
}

// restoreFaded gives a component its weight back once it has lost half, so that it forgets its counts only as
// new ones replace them. It calls prepare before it changes anything.
func (s *State) restoreFaded(prepare func()) {
	for _, m := range s.running() {
		for l, count := range s.mass {
			if m.faded(l, count) {
				prepare()
				m.reweigh(l, count)
			}
		}
	}
}

// Scale gives the start of s the scale of the rows that it was fitted to.
func Scale(s *State, x mat.Matrix[float64]) {
	rows, _ := x.Dims()
	st := s.newStep()
	load(st, x, 0, rows)
	st.scaleStart()
	s.work = nil // which is larger than a step needs
}

func (s *State) newStep() *step {
	if s.work == nil {
		s.work = s.newWorkspace(s.Cols)
	}
	return &step{State: s, workspace: s.work}
}

func (s *step) scaleStart() {
	rows := float64(s.rows)
	s.rescale(s.total/rows, s.cells/rows, s.positive/rows)
	s.scaled = true
}
