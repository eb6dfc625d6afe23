package kernel

import "unsafe"

// quads views a factor as groups of four elements, which the compiler can reach
// with one bounds check. It also returns how many groups make a row.
func (b *Batch[T]) quads(factor []T) (_ [][portableLanes]T, perRow int) {
	first := (*[portableLanes]T)(unsafe.Pointer(unsafe.SliceData(factor)))
	return unsafe.Slice(first, len(factor)/portableLanes), b.Stride / portableLanes
}

// dots takes two entries at a time, which share the loads of the near row.
func dots[T Float](b *Batch[T]) {
	near, n := b.quads(b.Near)
	far, _ := b.quads(b.Far)
	k := 0
	for _, run := range b.Runs {
		x, end := near[int(run.Row)*n:][:n], k+int(run.Count)
		for ; k+1 < end; k += 2 {
			y, z := far[int(b.Cols[k])*n:][:n], far[int(b.Cols[k+1])*n:][:n]
			var xy, xz T
			for q := range x {
				xy += dot(&x[q], &y[q])
				xz += dot(&x[q], &z[q])
			}
			b.Values[k] += xy
			b.Values[k+1] += xz
		}
		if k < end {
			var xy T
			for q, y := 0, far[int(b.Cols[k])*n:][:n]; q < len(x); q++ {
				xy += dot(&x[q], &y[q])
			}
			b.Values[k] += xy
			k++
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

// gatherScatter holds a group of the near row and of its sum in registers while
// it walks a run.
func gatherScatter[T Float](b *Batch[T]) {
	near, n := b.quads(b.Near)
	far, _ := b.quads(b.Far)
	nearSums, _ := b.quads(b.NearSum)
	farSums, _ := b.quads(b.FarSum)
	farSums = farSums[:len(far)] // so that one bounds check serves both
	allCols, allValues := b.Cols, b.Values
	for _, run := range b.Runs {
		cols, values := allCols[:run.Count], allValues[:run.Count]
		for q := range n {
			x, sum := &near[int(run.Row)*n+q], &nearSums[int(run.Row)*n+q]
			x0, x1, x2, x3, s0, s1, s2, s3 := x[0], x[1], x[2], x[3], sum[0], sum[1], sum[2], sum[3]
			for k, j := range cols {
				v, y, t := values[k], &far[int(j)*n+q], &farSums[int(j)*n+q]
				s0, s1, s2, s3 = s0+v*y[0], s1+v*y[1], s2+v*y[2], s3+v*y[3]
				t[0] += v * x0
				t[1] += v * x1
				t[2] += v * x2
				t[3] += v * x3
			}
			sum[0], sum[1], sum[2], sum[3] = s0, s1, s2, s3
		}
		allCols, allValues = allCols[run.Count:], allValues[run.Count:]
	}
}

func dot[T Float](x, y *[portableLanes]T) T {
	return (x[0]*y[0] + x[1]*y[1]) + (x[2]*y[2] + x[3]*y[3])
}

func addScaled[T Float](sum *[portableLanes]T, a T, x *[portableLanes]T) {
	sum[0] += a * x[0]
	sum[1] += a * x[1]
	sum[2] += a * x[2]
	sum[3] += a * x[3]
}
