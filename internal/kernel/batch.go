package kernel

import "unsafe"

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

// quads views a factor as groups of four elements, which the compiler can reach
// with one bounds check. It also returns how many groups make a row.
func (b *Batch[T]) quads(factor []T) (_ [][portableLanes]T, perRow int) {
	first := (*[portableLanes]T)(unsafe.Pointer(unsafe.SliceData(factor)))
	return unsafe.Slice(first, len(factor)/portableLanes), b.Stride / portableLanes
}

func dots[T Float](b *Batch[T]) {
	near, n := b.quads(b.Near)
	far, _ := b.quads(b.Far)
	k := 0
	for _, run := range b.Runs {
		x := near[int(run.Row)*n:][:n]
		for end := k + int(run.Count); k < end; k++ {
			y := far[int(b.Cols[k])*n:][:n]
			var even, odd T
			for q := range x {
				even += x[q][0]*y[q][0] + x[q][2]*y[q][2]
				odd += x[q][1]*y[q][1] + x[q][3]*y[q][3]
			}
			b.Values[k] += even + odd
		}
	}
}

func gather[T Float](b *Batch[T]) {
	sums, n := b.quads(b.NearSum)
	far, _ := b.quads(b.Far)
	k := 0
	for _, run := range b.Runs {
		sum := sums[int(run.Row)*n:][:n]
		for end := k + int(run.Count); k < end; k++ {
			v, y := b.Values[k], far[int(b.Cols[k])*n:][:n]
			for q := range sum {
				addScaled(&sum[q], v, &y[q])
			}
		}
	}
}

func scatter[T Float](b *Batch[T]) {
	near, n := b.quads(b.Near)
	sums, _ := b.quads(b.FarSum)
	k := 0
	for _, run := range b.Runs {
		x := near[int(run.Row)*n:][:n]
		for end := k + int(run.Count); k < end; k++ {
			v, sum := b.Values[k], sums[int(b.Cols[k])*n:][:n]
			for q := range sum {
				addScaled(&sum[q], v, &x[q])
			}
		}
	}
}

func gatherScatter[T Float](b *Batch[T]) {
	near, n := b.quads(b.Near)
	far, _ := b.quads(b.Far)
	nearSums, _ := b.quads(b.NearSum)
	farSums, _ := b.quads(b.FarSum)
	k := 0
	for _, run := range b.Runs {
		x, nearSum := near[int(run.Row)*n:][:n], nearSums[int(run.Row)*n:][:n]
		for end := k + int(run.Count); k < end; k++ {
			v, j := b.Values[k], int(b.Cols[k])*n
			y, farSum := far[j:][:n], farSums[j:][:n]
			for q := range x {
				addScaled(&nearSum[q], v, &y[q])
				addScaled(&farSum[q], v, &x[q])
			}
		}
	}
}

func addScaled[T Float](sum *[portableLanes]T, a T, x *[portableLanes]T) {
	sum[0] += a * x[0]
	sum[1] += a * x[1]
	sum[2] += a * x[2]
	sum[3] += a * x[3]
}
