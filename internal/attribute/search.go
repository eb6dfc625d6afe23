package attribute

import (
	"cmp"
	"math"
	"slices"
)

// A search lowers a row's score: the loss of its set, plus the price of each component in the set.
type search struct {
	*row
	prices []float64
	now    fit

	// What the latest trials found, for the set as it is now.
	without []fit     // by place in the set: the fit of the others
	added   []float64 // by component: the loss with it added
}

// A move takes one component out of the set, or puts one in, or both.
type move struct {
	out, in int // or none
	fit     fit // after it, when it was tried
}

const none = -1

// search returns a set that no drop, addition or swap improves. It tries those in that order,
// which is that of their cost.
func (r *row) search(start []int, prices []float64) fit {
	s := &search{row: r, prices: prices, now: r.solve(start)}
	for r.ctx.Err() == nil && (s.take(s.drops()) || s.take(s.additions()) || s.take(s.swaps())) {
	}
	return s.now
}

func (s *search) score(f fit) float64 {
	total := f.loss
	for _, k := range f.set {
		total += s.prices[k]
	}
	return total
}

// gains reports whether a score is below the current one.
func (s *search) gains(score float64) bool {
	const leastGain = 1e-6 // beyond the rounding of a loss, so that the search cannot circle
	return score < s.score(s.now)-leastGain
}

// try fits the set that a move leads to.
func (s *search) try(out, in int) move {
	set := slices.DeleteFunc(slices.Clone(s.now.set), func(k int) bool { return k == out })
	if at, found := slices.BinarySearch(set, in); in != none && !found {
		set = slices.Insert(set, at, in)
	}
	if len(set) == 0 {
		return move{out, in, fit{loss: math.Inf(1)}}
	}
	return move{out, in, s.solve(set)}
}

// take makes the best of the moves, and then each other one that still gains, from the best down.
// To try them all again after each would make the time grow with the cube of the set's size.
// It reports whether any gained.
func (s *search) take(moves []move) bool {
	moves = slices.DeleteFunc(moves, func(m move) bool { return !s.gains(s.score(m.fit)) })
	slices.SortStableFunc(moves, func(a, b move) int { return cmp.Compare(s.score(a.fit), s.score(b.fit)) })
	for n, m := range moves {
		if n > 0 {
			m = s.try(m.out, m.in)
		}
		if s.gains(s.score(m.fit)) {
			s.now = m.fit
		}
	}
	return len(moves) > 0
}

func (s *search) drops() (moves []move) {
	s.without = s.without[:0]
	for _, k := range s.now.set {
		m := s.try(k, none)
		moves, s.without = append(moves, m), append(s.without, m.fit)
	}
	return moves
}

func (s *search) additions() (moves []move) {
	s.added = slices.Repeat([]float64{s.now.loss}, len(s.prices))
	for k, price := range s.prices {
		if !math.IsInf(price, 1) && s.favours(s.now, k) {
			m := s.try(none, k)
			moves, s.added[k] = append(moves, m), m.fit.loss
		}
	}
	return moves
}

// swaps needs the trials of drops and additions, at the current set.
func (s *search) swaps() (moves []move) {
	paid := s.score(s.now) - s.now.loss
	for l, out := range s.now.set {
		for in, price := range s.prices {
			// To swap cannot leave less loss than to add alone.
			lowest := s.added[in] + paid + price - s.prices[out]
			if in != out && s.gains(lowest) && (len(s.now.set) == 1 || s.favours(s.without[l], in)) {
				moves = append(moves, s.try(out, in))
			}
		}
	}
	return moves
}
