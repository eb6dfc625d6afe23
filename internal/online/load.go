package online

import (
	"math"

	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/mat"
)

// lazy reports whether a step can do with the columns that its rows store.
func (s *State) lazy() bool { return s.Absent || !s.Masked && s.Shrink == 0 }

// load takes the rows of x from first up to end.
func load[T mat.Float](s *step, x mat.Matrix[T], first, end int) {
	for _, j := range s.used {
		s.place[j] = 0
	}
	s.used, s.cols, s.values = s.used[:0], s.cols[:0], s.values[:0]
	s.starts = append(s.starts[:0], 0)
	s.rows = end - first
	s.total, s.positive = 0, 0

	use := func(j int) {
		if s.place[j] == 0 {
			s.used = append(s.used, int32(j))
			s.place[j] = int32(len(s.used))
		}
	}
	if !s.lazy() {
		for j := range s.Cols {
			use(j)
		}
	}
	gaps := 0
	for i := first; i < end; i++ {
		index, values := entry.Row(x, i)
		for k, value := range values {
			v, j := float64(value), entry.Column(index, k)
			if v == 0 && !s.Absent {
				continue
			}
			use(j)
			s.cols, s.values = append(s.cols, int32(j)), append(s.values, v)
			if math.IsNaN(v) {
				gaps++
			} else if v > 0 {
				s.total += v
				s.positive++
			}
		}
		s.starts = append(s.starts, len(s.cols))
	}
	s.cells = float64(s.rows)*float64(s.Cols) - float64(gaps)
	if s.Absent {
		s.cells = float64(len(s.cols))
	}
}
