package kernel

// Stream holds some entries of a sparse matrix, and the counts of the lines on its two sides.
// A line's counts say how much of its sum belongs to each component.
type Stream[T Float] struct {
	Rows, Cols []uint16 // the lines of each entry; there is at least one
	Values     []T
	// A hint: for each entry, the lines of one that will come soon after.
	LaterRows, LaterCols []uint16

	A, B   []T // the counts of the rows and of the columns
	PaceA  []T // two for each row: how much of its counts an entry of 1 renews, and its sum
	PaceB  []T // likewise for each column
	Stride int // of A and B, a whole number of vectors

	// These have Stride elements.
	Inverse []T // 1/N for a component with N counts in all, and 0 in the padding
	Change  []T // gets the changes of A and of B added to it
	Shares  []T // scratch

	Rate      T // multiplies every pace
	Smoothing T // α, which is positive
}

// renew takes the entries one at a time. For the entry x in row i, whose sum is X, let
// p = min(1, Rate·x·pace). That much of the row's counts is shared out afresh, as x would be:
//
//	γ ∝ ((1 − p)·Aᵢ + α)·((1 − q)·Bⱼ + α)/N,  Σγ = 1
//	Aᵢ = (1 − p)·Aᵢ + p·X·γ
//
// Its column j is treated likewise, with q in place of p.
func renew[T Float](s *Stream[T]) {
	inverse := s.Inverse[:s.Stride]
	change, shares, alpha := s.Change[:len(inverse)], s.Shares[:len(inverse)], s.Smoothing
	for k, row := range s.Rows {
		i, j, x := int(row), int(s.Cols[k]), s.Rate*s.Values[k]
		a, b := s.A[i*s.Stride:][:len(inverse)], s.B[j*s.Stride:][:len(inverse)]
		p, q := min(1, x*s.PaceA[2*i]), min(1, x*s.PaceB[2*j])
		var sum T
		for l, overN := range inverse {
			share := ((1-p)*a[l] + alpha) * ((1-q)*b[l] + alpha) * overN
			shares[l] = share
			sum += share
		}
		toA, toB := p*s.PaceA[2*i+1]/sum, q*s.PaceB[2*j+1]/sum
		for l, share := range shares {
			moveA, moveB := toA*share-p*a[l], toB*share-q*b[l]
			a[l] += moveA
			b[l] += moveB
			change[l] += moveA + moveB
		}
	}
}
