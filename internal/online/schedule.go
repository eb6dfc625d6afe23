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
	recency   = 4  // and the lasting one goes back one part in so many, until H has settled

	// Under a half-life the recent memory goes back at most so many times the root of its span.
	// H can only follow a drift if that memory is renewed many times within the span.
	driftReach = 5

	// H has settled after so many rows, and so many more positive entries for each of its own.
	settlingRows, settlingEntries = 20_000, 10

	liftPerUnknown, mostLift = 0.02, 0.3
	noise                    = 0.2 // in a random start
)

// timePassed returns how far so many more rows move the clocks of the two running memories, and
// then that of one which forgets nothing but by the half-life.
func (s *State) timePassed(rows int) (times [3]float64) {
	before := s.Inherited + s.seen + headStart
	after := before + float64(rows)
	times[0] = 2 * (math.Sqrt(after) - math.Sqrt(before)) / reach

	// The lasting memory forgets only what an unsettled H made of the rows, or what they repeat.
	settled := after
	if s.Rows == 0 {
		settled = min(after, settlingRows+settlingEntries*float64(s.Cols)*float64(s.Rank)/s.lasting.positive)
	}
	turn, lost := max(before, settled), settled*(1-1.0/recency)
	times[1] = min(times[0], recency*math.Log(turn/before)+math.Log((after-lost)/(turn-lost)))

	least := 0.0
	if s.HalfLife > 0 {
		span := s.HalfLife / math.Ln2
		least = float64(rows) / span
		times[0] = max(times[0], float64(rows)/(driftReach*math.Sqrt(span)))
	}
	if s.Inherited > 0 { // then the running memories hold the new rows alone
		reach := s.seen
		if s.Rows > 0 {
			reach = min(reach, max(s.Rows, reach/recency))
		}
		least = max(least, math.Log1p(float64(rows)/reach))
	}
	times[2] = math.Log(after / before)
	for k, time := range times {
		times[k] = min(30, max(time, least))
	}
	return times
}

// lift returns how much of the rank-1 model to mix into H. It is more where the recent memory
// has few entries to go by for each of H's, since an entry that chance made zero would stay so.
func (s *State) lift() float64 {
	rows := max(stepRows, 1/s.timePassed(1)[0])
	return min(mostLift, liftPerUnknown*float64(s.Cols)*float64(s.Rank)/(rows*s.lasting.positive))
}

// stepLength returns the rows for the next step. They grow with the recent memory, so that a
// long stream spends less on visiting columns.
func (s *State) stepLength() int {
	const most = 2048
	return int(min(most, max(stepRows, 0.125/s.timePassed(1)[0])))
}
