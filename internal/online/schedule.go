package online

import "math"

// These constants were chosen on text, ratings, faces, gene counts and planted parts together.
const (
	stepRows = 128 // the fewest rows in a step, if the batch has them
	stepsOnW = 15  // multiplicative updates of each row's weights
	// stepsOnFullRows is how many of Newton's steps follow, where rows are mostly positive. The
	// components then overlap, and multiplicative updates are too slow.
	stepsOnFullRows = 3

	// headStart is how many rows the start counts as, so that the first ones do not erase it at once.
	headStart = 64
	// After t rows, the recent memory spans reach·√t rows.
	reach = 11
	// Until H has settled, the lasting memory spans t/recency rows.
	recency = 4
	// Under a half-life, which spans s rows, the recent memory spans at most driftReach·√s.
	// H can follow a drift only if that memory is renewed many times within s.
	driftReach = 5

	// H has settled after settlingRows rows, and then settlingEntries positive entries of X for each entry of H.
	settlingRows, settlingEntries = 20_000, 10

	// The lift is liftPerUnknown·(entries of H)/(positive entries in the recent memory), up to mostLift.
	liftPerUnknown, mostLift = 0.02, 0.3
	// noise is the relative spread of a random start.
	noise = 0.2
)

// times say how far some rows move each clock. A memory that spans s rows moves by 1/s for each row.
type times struct {
	recent, lasting float64
	overall         float64 // for a mean that forgets nothing, but by the half-life
}

// timePassed returns the times for so many more rows. Each is the integral of 1/span over those rows.
func (s *State) timePassed(rows int) times {
	before := s.Inherited + s.seen + headStart
	after := before + float64(rows)
	recent := 2 * (math.Sqrt(after) - math.Sqrt(before)) / reach

	// The lasting memory forgets only what an unsettled H made of the rows, or rows that come again.
	// From the turn on, it spans every row but those lost by then.
	settled := after
	if s.Rows == 0 {
		settled = min(after, settlingRows+settlingEntries*float64(s.Cols)*float64(s.Rank)/s.lasting.positive)
	}
	turn, lost := max(before, settled), settled*(1-1.0/recency)
	lasting := min(recent, recency*math.Log(turn/before)+math.Log((after-lost)/(turn-lost)))

	least := 0.0
	if s.HalfLife > 0 {
		span := s.HalfLife / math.Ln2
		least = float64(rows) / span
		recent = max(recent, float64(rows)/(driftReach*math.Sqrt(span)))
	}
	if s.Inherited > 0 { // then the running memories hold the new rows alone, and can span no more
		span := s.seen
		if s.Rows > 0 {
			span = min(span, max(s.Rows, span/recency))
		}
		least = max(least, math.Log1p(float64(rows)/span))
	}
	const most = 30 // so that something of the past is always left
	bounded := func(time float64) float64 { return min(most, max(time, least)) }
	return times{bounded(recent), bounded(lasting), bounded(math.Log(after / before))}
}

// lift returns how much of the rank-1 model to mix into H. It is more where the recent memory
// has few entries to go by for each of H's, since an entry that chance made zero would stay so.
func (s *State) lift() float64 {
	rows := max(stepRows, 1/s.timePassed(1).recent)
	return min(mostLift, liftPerUnknown*float64(s.Cols)*float64(s.Rank)/(rows*s.lasting.positive))
}

// stepLength returns the rows for the next step. They grow with the recent memory, so that a
// long stream spends less on visiting columns.
func (s *State) stepLength() int {
	const most, shareOfSpan = 2048, 0.125
	return int(min(most, max(stepRows, shareOfSpan/s.timePassed(1).recent)))
}
