package attribute

import "slices"

// search lowers the loss plus the price of each component in the set. It takes the best drop
// that gains, else the best addition, else the best swap, until none gains.
func (r *row) search(start []int, prices []float64) fit {
	const leastGain = 1e-6 // beyond the rounding of a loss, so that the search cannot circle
	score := func(f fit) float64 {
		total := f.loss
		for _, k := range f.set {
			total += prices[k]
		}
		return total
	}
	for now := r.solve(start); ; {
		best, lowest := now, score(now)-leastGain
		try := func(set []int) fit {
			f := r.solve(set)
			if score(f) < lowest {
				best, lowest = f, score(f)-leastGain
			}
			return f
		}
		gained := func() bool { return !slices.Equal(best.set, now.set) }

		var dropped []fit
		for l := 0; l < len(now.set) && len(now.set) > 1; l++ {
			dropped = append(dropped, try(slices.Delete(slices.Clone(now.set), l, l+1)))
		}
		dropGained, added := gained(), make([]float64, len(prices)) // the loss with each component added
		for k := 0; k < len(prices) && !dropGained; k++ {
			added[k] = now.loss
			if r.favours(now, k) {
				added[k] = try(with(now.set, k)).loss
			}
		}
		for l := 0; l < len(now.set) && !dropGained && len(best.set) == len(now.set); l++ {
			rest := slices.Delete(slices.Clone(now.set), l, l+1)
			for k, loss := range added {
				// A swap leaves at least the loss of the addition alone.
				hopeful := score(now)-now.loss+loss+prices[k]-prices[now.set[l]] < lowest
				if hopeful && k != now.set[l] && (len(rest) == 0 || r.favours(dropped[l], k)) {
					try(with(rest, k))
				}
			}
		}
		if !gained() || r.ctx.Err() != nil {
			return now
		}
		now = best
	}
}

// with returns a copy of the set that holds k too.
func with(set []int, k int) []int {
	at, _ := slices.BinarySearch(set, k)
	return slices.Insert(slices.Clone(set), at, k)
}
