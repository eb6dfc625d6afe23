package attribute

import "github.com/go-nmf/nmf/internal/rowfit"

// stages run a function on every row that has a count, and report the progress of them all.
type stages struct {
	*Task
	rows        []Row
	workers     []*row
	done, total int

	first int // of the rows in hand
	visit func(r *row, i int, out *Row)
}

func newStages(t *Task, rows []Row) *stages {
	s := &stages{Task: t, rows: rows, total: t.Rows * (1 + searchCost*(2+t.Draws))}
	for range t.Team.Size() {
		s.workers = append(s.workers, &row{ctx: t.Context, h: t.Catalogue, bases: map[int]*rowfit.Basis{}})
	}
	return s
}

func (s *stages) each(cost int, visit func(r *row, i int, out *Row)) {
	// Progress is reported between batches, on the caller's goroutine.
	batch := 8 * len(s.workers)
	s.visit = visit
	for s.first = 0; s.first < s.Rows && s.Context.Err() == nil; s.first += batch {
		count := min(batch, s.Rows-s.first)
		s.Team.Run(count, s)
		s.done += count * cost
		if s.Progress != nil {
			s.Progress(s.done, s.total)
		}
	}
}

// Do implements [team.Job].
func (s *stages) Do(task, worker int) {
	r, i := s.workers[worker], s.first+task
	r.load(s.Counts(i))
	if len(r.positive) == 0 {
		s.rows[i].Cosine = 1 // zeros explain it exactly
	} else if s.Context.Err() == nil {
		s.visit(r, i, &s.rows[i])
	}
}
