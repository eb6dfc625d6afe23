package problem

// A Penalty is L1·Σz + L2·Σz²/2 over one factor, in the caller's units.
type Penalty struct{ L1, L2 float64 }

func (p *Problem[T]) penalty(z Point[T]) (sum float64) {
	for i, f := range z {
		s := &p.sides[i]
		for l := range p.Rank {
			sum += s.l1 * f.Sum[l]
			if s.l2 > 0 { // a weight of zero must hide a sum of squares that overflowed
				sum += s.l2 / 2 * f.Squares[l]
			}
		}
	}
	return sum
}
