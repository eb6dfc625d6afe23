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
func (s *Set[T]) Dots(b *Batch[T]) { s.inStrips(b, s.dots, dots) }

// Gather multiplies the batch by Far:
//
//	NearSum[row] += Values[k]·Far[col]
func (s *Set[T]) Gather(b *Batch[T]) { s.inStrips(b, s.gather, gather) }

// Scatter multiplies the batch's transpose by Near:
//
//	FarSum[col] += Values[k]·Near[row]
func (s *Set[T]) Scatter(b *Batch[T]) { s.inStrips(b, s.scatter, scatter) }

// GatherScatter does Gather and Scatter in one walk.
func (s *Set[T]) GatherScatter(b *Batch[T]) {
	if s.gatherScatter == nil {
		gather(b)
		scatter(b)
		return
	}
	s.inStrips(b, s.gatherScatter, nil)
}

func (s *Set[T]) inStrips(b *Batch[T], byWidth []func(*Batch[T]), portable func(*Batch[T])) {
	if byWidth == nil {
		portable(b)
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

func (b *Batch[T]) row(factor []T, i int32) []T { return factor[int(i)*b.Stride:][:b.Stride] }

func dots[T Float](b *Batch[T]) {
	k := 0
	for _, run := range b.Runs {
		near := b.row(b.Near, run.Row)
		for end := k + int(run.Count); k < end; k++ {
			b.Values[k] += dot(near, b.row(b.Far, b.Cols[k]))
		}
	}
}

func gather[T Float](b *Batch[T]) {
	k := 0
	for _, run := range b.Runs {
		sum := b.row(b.NearSum, run.Row)
		for end := k + int(run.Count); k < end; k++ {
			addScaled(sum, b.Values[k], b.row(b.Far, b.Cols[k]))
		}
	}
}

func scatter[T Float](b *Batch[T]) {
	k := 0
	for _, run := range b.Runs {
		near := b.row(b.Near, run.Row)
		for end := k + int(run.Count); k < end; k++ {
			addScaled(b.row(b.FarSum, b.Cols[k]), b.Values[k], near)
		}
	}
}

func dot[T Float](x, y []T) T {
	var s0, s1, s2, s3 T
	y = y[:len(x)]
	for l := 0; l < len(x)-3; l += 4 {
		s0 += x[l] * y[l]
		s1 += x[l+1] * y[l+1]
		s2 += x[l+2] * y[l+2]
		s3 += x[l+3] * y[l+3]
	}
	return (s0 + s1) + (s2 + s3)
}

func addScaled[T Float](sum []T, a T, x []T) {
	x = x[:len(sum)]
	for l := 0; l < len(sum)-3; l += 4 {
		sum[l] += a * x[l]
		sum[l+1] += a * x[l+1]
		sum[l+2] += a * x[l+2]
		sum[l+3] += a * x[l+3]
	}
}
