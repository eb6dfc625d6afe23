package online

import "math"

// These constants were chosen on text, ratings, faces, gene counts and planted parts together.
const (
	stepRows = 128 // at least, if a batch has them
	stepsOnW = 15
	// Where rows are mostly positive the components overlap, and those steps are too slow.
	stepsOnFullRows = 3

	headStart = 64 // rows, so that the first ones do not erase the start at once
	reach     = 11 // the recent memory goes back so many times the root of the rows seen
	recency   = 4  // and the lasting one goes back one part in so many

	liftPerUnknown, mostLift = 0.02, 0.3
	noise                    = 0.2 // in a random start
)

// timePassed returns how far so many more rows move the clocks of the two memories.
func (s *State) timePassed(rows int) (times [2]float64) {
	before, after := *s.seen+headStart, *s.seen+headStart+float64(rows)
	times[0] = 2 * (math.Sqrt(after) - math.Sqrt(before)) / reach
	times[1] = min(times[0], recency*math.Log(after/before))
	if s.HalfLife > 0 {
		least := min(30, math.Ln2*float64(rows)/s.HalfLife)
		times = [2]float64{max(times[0], least), max(times[1], least)}
	}
	return times
}

// lift returns how much of the rank-1 model to mix into H. It is more where the recent memory
// has few entries to go by for each of H's, since an entry that chance made zero would stay so.
func (s *State) lift() float64 {
	rows := max(stepRows, 1/s.timePassed(1)[0])
	return min(mostLift, liftPerUnknown*float64(s.Cols)*float64(s.Rank)/(rows**s.lasting.positive))
}

// stepLength returns the rows for the next step. They grow with the recent memory, so that a
// long stream spends less on visiting columns.
func (s *State) stepLength() int {
	const most = 2048
	return int(min(most, max(stepRows, 0.125/s.timePassed(1)[0])))
}
