package kernel

// A Run is Count consecutive entries of one row of a sparse matrix. Count is
// positive.
type Run struct{ Row, Count int32 }

// Batch holds a few hundred entries of a sparse matrix, and the factors on its
// two sides: Near has a row for each of its rows, and Far for each column.
type Batch[T Float] struct {
	Runs            []Run // at least one
	Cols            []int32
	Values          []T
	Near, Far       []T
	NearSum, FarSum []T // shaped like Near and Far
	Stride          int // of all four, a whole number of vectors
	offset          int // where in each row the assembly's strip begins
}

// Dots adds to each value the product of its two rows:
//
//	Values[k] += Near[row]·Far[col]
func (s *Set[T]) Dots(b *Batch[T]) { s.inStrips(b, s.dots) }

// Gather multiplies the batch by Far:
//
//	NearSum[row] += Values[k]·Far[col]
func (s *Set[T]) Gather(b *Batch[T]) { s.inStrips(b, s.gather) }

// Scatter multiplies the batch's transpose by Near:
//
//	FarSum[col] += Values[k]·Near[row]
func (s *Set[T]) Scatter(b *Batch[T]) { s.inStrips(b, s.scatter) }

// GatherScatter does Gather and Scatter in one walk.
func (s *Set[T]) GatherScatter(b *Batch[T]) { s.inStrips(b, s.gatherScatter) }

func (s *Set[T]) inStrips(b *Batch[T], byWidth []func(*Batch[T])) {
	if len(byWidth) == 1 { // the portable kernels take any width
		byWidth[0](b)
		return
	}
	b.offset = 0
	for left := b.Stride / s.Lanes; left > 0; {
		width := strip(left, len(byWidth))
		byWidth[width-1](b)
		b.offset += width * s.Lanes
		left -= width
	}
}
