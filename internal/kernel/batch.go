package kernel

// Batch holds a few hundred entries of a sparse matrix, and the
// factors on its two sides. Entry k joins row Own[k] of Near to row Other[k] of Far.
//
// The entries come in runs that share a row of Near, which then stays in registers.
// All runs of a batch have one length, so that no branch depends on the data.
type Batch[T Float] struct {
	Own, Other      []uint16 // at least one entry
	RunLength       int      // divides their number; for Dots, it is 1 or a multiple of DotsAtOnce
	Values          []T
	Near, Far       []T
	NearSum, FarSum []T // shaped like Near and Far
	Stride          int // of all four, a whole number of vectors
	offset          int // where in each row the assembly's strip begins
}

// DotsAtOnce is how many entries Dots takes together. It needs a multiple of them.
const DotsAtOnce = 4

// Dots adds to each value the product of its two rows:
//
//	Values[k] += Near[Own[k]]·Far[Other[k]]
func (s *Set[T]) Dots(b *Batch[T]) { s.inStrips(b, s.dots) }

// Gather multiplies the batch by Far:
//
//	NearSum[Own[k]] += Values[k]·Far[Other[k]]
func (s *Set[T]) Gather(b *Batch[T]) { s.inStrips(b, s.gather) }

// Scatter is Gather with the sides changed, which it may leave so in b:
//
//	FarSum[Other[k]] += Values[k]·Near[Own[k]]
func (s *Set[T]) Scatter(b *Batch[T]) {
	if s.scatter != nil {
		s.inStrips(b, s.scatter)
		return
	}
	b.Own, b.Other, b.Far, b.NearSum = b.Other, b.Own, b.Near, b.FarSum
	s.Gather(b)
}

// Exchange is Gather and Scatter, in one walk.
func (s *Set[T]) Exchange(b *Batch[T]) { s.inStrips(b, s.exchange) }

func (s *Set[T]) inStrips(b *Batch[T], byWidth []func(*Batch[T])) {
	if len(byWidth) == 1 { // the portable kernels take any width
		byWidth[0](b)
		return
	}
	for b.offset = 0; b.offset < b.Stride; {
		width := strip((b.Stride-b.offset)/s.Lanes, len(byWidth))
		byWidth[width-1](b)
		b.offset += width * s.Lanes
	}
}
