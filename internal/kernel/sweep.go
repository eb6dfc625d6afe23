package kernel

import "math"

// SweepSums is the most sums that a sweep leaves for each component.
const SweepSums = 5

// Sweep holds the operands of the kernels that work on a factor entry by entry.
// A factor has a column for each component, padded with zeros to whole vectors.
// The gradient of the divergence is Cost − Gain.
//
// A kernel that writes a factor leaves, for each component, the sum of what it
// wrote in row 0 of Sums and the sum of squares in row 1. Outputs may be the
// same slices as inputs.
type Sweep[T Float] struct {
	Rows, Stride int // both positive

	Point, Gain, Prev []T // inputs, Rows×Stride
	Next, Ahead       []T // outputs, Rows×Stride
	Cost, NewCost     []T // Rows×Stride, or one row for all if CostStride is 0
	CostStride        int
	Mass              []T // for each row, its sum in X if all were observed
	Free              []T // for each column, 1 if it may move and 0 if not
	Scale             []T // for each column: 1 over the other factor's sum, except in rescale

	Sums  []T // SweepSums×Stride
	Peaks []T // for each column, a maximum that is at least 0

	L1, L2     T
	Step, Beta T
	Lift       T // the share of Mass that an entry gets if it wants to grow
	Floor      T // the share that any other entry gets
	Tiny       T // the least value of an entry

	LogWeight, SquareWeight T // of the two terms of φ(z) = −log z + z²/2
}

// Narrow restricts s to the rows from first up to end.
func (s *Sweep[T]) Narrow(first, end int) {
	from := func(rows []T, stride int) []T {
		if rows == nil {
			return nil
		}
		return rows[first*stride:]
	}
	s.Rows = end - first
	s.Point, s.Gain, s.Prev = from(s.Point, s.Stride), from(s.Gain, s.Stride), from(s.Prev, s.Stride)
	s.Next, s.Ahead = from(s.Next, s.Stride), from(s.Ahead, s.Stride)
	s.Cost, s.NewCost = from(s.Cost, s.CostStride), from(s.NewCost, s.CostStride)
	s.Mass = from(s.Mass, 1)
}

// begin clears the sums.
func (s *Sweep[T]) begin() {
	clear(s.Sums[:SweepSums*s.Stride])
	clear(s.Peaks[:s.Stride])
}

func (s *Sweep[T]) row(factor []T, i int) []T { return factor[i*s.Stride:][:s.Stride] }
func (s *Sweep[T]) cost(cost []T, i int) []T  { return cost[i*s.CostStride:][:s.Stride] }
func (s *Sweep[T]) sum(slot, l int, v T)      { s.Sums[slot*s.Stride+l] += v }
func (s *Sweep[T]) peak(l int, v T)           { s.Peaks[l] = atLeast(s.Peaks[l], v) }

// bounded returns z, raised to Tiny, or old if component l is fixed.
func (s *Sweep[T]) bounded(l int, z, old T) T {
	if s.Free[l] == 0 {
		return old
	}
	return atLeast(z, s.Tiny)
}

// tally adds z to the sums of component l, and returns it.
func (s *Sweep[T]) tally(l int, z T) T {
	s.Sums[l] += z
	s.Sums[s.Stride+l] += z * z
	return z
}

// follow copies Point to Next. Sum 2 is the squared distance that Next moved.
func follow[T Float](s *Sweep[T]) {
	s.begin()
	for i := range s.Rows {
		next := s.row(s.Next, i)
		for l, z := range s.row(s.Point, i) {
			s.sum(2, l, (z-next[l])*(z-next[l]))
			next[l] = s.tally(l, z)
		}
	}
}

// rescale sets Next to Point times Scale.
func rescale[T Float](s *Sweep[T]) {
	s.begin()
	for i := range s.Rows {
		next := s.row(s.Next, i)
		for l, z := range s.row(s.Point, i) {
			next[l] = s.tally(l, s.bounded(l, z*s.Scale[l], z))
		}
	}
}

// largest finds the peak of Point times Gain.
func largest[T Float](s *Sweep[T]) {
	s.begin()
	for i := range s.Rows {
		gain := s.row(s.Gain, i)
		for l, z := range s.row(s.Point, i) {
			s.peak(l, z*gain[l])
		}
	}
}

// residual measures the KKT conditions at Point. With g the gradient of the
// objective, sum 0 is of (z·g)² and sum 1 of |z·g|. The peak is of −g as a
// fraction of g's positive part.
func residual[T Float](s *Sweep[T]) {
	s.begin()
	for i := range s.Rows {
		gain, cost := s.row(s.Gain, i), s.cost(s.Cost, i)
		for l, z := range s.row(s.Point, i) {
			price := cost[l] + s.L1 + s.L2*z
			descent := gain[l] - price
			s.sum(0, l, (z*descent)*(z*descent))
			s.sum(1, l, abs(z*descent))
			s.peak(l, descent/atLeast(price, s.Tiny))
		}
	}
}

// bregman sets Next to the Bregman proximal step from Point, for the majoriser
// built at Prev, where Gain was taken. The step is the positive root of
// d·z² + c·z − LogWeight, in the form that does not cancel.
func bregman[T Float](s *Sweep[T]) {
	s.begin()
	d := s.SquareWeight + s.Step*s.L2
	for i := range s.Rows {
		prev, gain, cost, next := s.row(s.Prev, i), s.row(s.Gain, i), s.cost(s.Cost, i), s.row(s.Next, i)
		for l, y := range s.row(s.Point, i) {
			c := s.Step*(cost[l]+s.L1) + (s.LogWeight-s.Step*(prev[l]*gain[l]))/y - s.SquareWeight*y
			q := abs(c) + sqrt(c*c+4*d*s.LogWeight)
			z := q / (2 * d)
			if c > 0 {
				z = 2 * s.LogWeight / q
			}
			next[l] = s.tally(l, s.bounded(l, z, y))
		}
	}
}

// extrapolate sets Ahead to Point + Beta·(Point − Prev). Sums 2 and 3 are the
// logarithmic parts of the Bregman distances D(Point, Ahead) and D(Prev, Point),
// and sum 4 is of (Point − Prev)². The peak is positive if an entry of Ahead
// had to be raised to Tiny.
func extrapolate[T Float](s *Sweep[T]) {
	s.begin()
	for i := range s.Rows {
		prev, ahead := s.row(s.Prev, i), s.row(s.Ahead, i)
		for l, z := range s.row(s.Point, i) {
			delta := z - prev[l]
			y := z + s.Beta*delta
			s.peak(l, s.Tiny-y)
			y = s.bounded(l, y, z)
			s.sum(2, l, burg(z/y))
			s.sum(3, l, burg(prev[l]/z))
			s.sum(4, l, delta*delta)
			ahead[l] = s.tally(l, y)
		}
	}
}

// mass returns the part of row i's Mass that component l would put on the row's
// observed cells, if it explained the whole row.
func (s *Sweep[T]) mass(i, l int, cost T) T { return s.Mass[i] * (cost * s.Scale[l]) }

// minimiser returns the z that minimises −a·log z + (cost + L1)·z + L2·z²/2.
func (s *Sweep[T]) minimiser(a, cost T) T {
	price := atLeast(cost+s.L1, s.Tiny)
	if s.L2 == 0 {
		return a / price
	}
	return 2 * a / (price + sqrt(price*price+4*s.L2*a))
}

// multiplicative sets Next to the multiplicative update of Point.
func multiplicative[T Float](s *Sweep[T]) {
	s.begin()
	for i := range s.Rows {
		gain, cost, next := s.row(s.Gain, i), s.cost(s.Cost, i), s.row(s.Next, i)
		for l, z := range s.row(s.Point, i) {
			a := atLeast(z*gain[l], s.Floor*s.mass(i, l, cost[l]))
			next[l] = s.tally(l, s.bounded(l, s.minimiser(a, cost[l]), z))
		}
	}
}

// push sets Ahead to Point + Beta·max(Point − Prev, 0).
func push[T Float](s *Sweep[T]) {
	s.begin()
	for i := range s.Rows {
		prev, ahead := s.row(s.Prev, i), s.row(s.Ahead, i)
		for l, z := range s.row(s.Point, i) {
			ahead[l] = s.tally(l, z+s.Beta*atLeast(z-prev[l], 0))
		}
	}
}

// descend sets Next to the proximal gradient step from Point, in which no entry
// loses more than half. With Δ the move, sum 2 is of Δ times the gradient of the
// divergence, and sum 3 of Δ².
func descend[T Float](s *Sweep[T]) {
	s.begin()
	for i := range s.Rows {
		gain, cost, next := s.row(s.Gain, i), s.cost(s.Cost, i), s.row(s.Next, i)
		for l, y := range s.row(s.Point, i) {
			g := cost[l] - gain[l]
			floor := s.Floor * s.mass(i, l, cost[l]) / atLeast(cost[l]+s.L1, s.Tiny)
			z := s.bounded(l, atLeast((y-s.Step*(g+s.L1))/(1+s.Step*s.L2), atLeast(floor, y/2)), y)
			s.sum(2, l, g*(z-y))
			s.sum(3, l, (z-y)*(z-y))
			next[l] = s.tally(l, z)
		}
	}
}

// joint is a step of JMMe. It replaces Next by the multiplicative update of
// Point against NewCost, lifting the entries whose gradient is negative, and
// sets Ahead to the extrapolation of that move. Sums 0 and 1 are of Ahead, and
// sums 2 and 3 are the same of Next.
//
// Set.Joint assumes that L2 is 0, which saves a root; Set.JointRidge does not.
func joint[T Float](s *Sweep[T]) {
	s.begin()
	for i := range s.Rows {
		gain, cost, newCost := s.row(s.Gain, i), s.cost(s.Cost, i), s.cost(s.NewCost, i)
		next, ahead := s.row(s.Next, i), s.row(s.Ahead, i)
		for l, y := range s.row(s.Point, i) {
			share := s.Floor
			if gain[l] > cost[l]+s.L1+s.L2*y {
				share = s.Lift
			}
			z := s.bounded(l, s.minimiser(atLeast(y*gain[l], share*s.mass(i, l, newCost[l])), newCost[l]), y)
			move := s.Beta * (z - next[l])
			beyond := z + move
			if move < 0 {
				beyond = z * (z / (z - move))
			}
			s.sum(2, l, z)
			s.sum(3, l, z*z)
			next[l], ahead[l] = z, s.tally(l, s.bounded(l, beyond, y))
		}
	}
}

func abs[T Float](x T) T  { return T(math.Abs(float64(x))) }
func sqrt[T Float](x T) T { return T(math.Sqrt(float64(x))) }
