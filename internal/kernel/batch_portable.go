package kernel

import "unsafe"

// quads views a factor as groups of four elements, which the compiler can reach
// with one bounds check.
func quads[T Float](factor []T) [][portableLanes]T {
	return unsafe.Slice((*[portableLanes]T)(unsafe.Pointer(unsafe.SliceData(factor))), len(factor)/portableLanes)
}

func dots[T Float](b *Batch[T]) {
	near, far, n := quads(b.Near), quads(b.Far), b.Stride/portableLanes
	other, values := b.Other[:len(b.Own)], b.Values[:len(b.Own)]
	if b.RunLength == 1 {
		for k, i := range b.Own {
			xs, ys := near[int(i)*n:][:n], far[int(other[k])*n:][:n]
			sum := values[k]
			for q := range xs {
				x, y := &xs[q], &ys[q]
				sum += (x[0]*y[0] + x[1]*y[1]) + (x[2]*y[2] + x[3]*y[3])
			}
			values[k] = sum
		}
		return
	}
	for k := 0; k < len(b.Own); k += 2 { // which share their row of Near
		xs, ys, zs := near[int(b.Own[k])*n:][:n], far[int(other[k])*n:][:n], far[int(other[k+1])*n:][:n]
		first, second := values[k], values[k+1]
		for q := range xs {
			x, y, z := &xs[q], &ys[q], &zs[q]
			first += (x[0]*y[0] + x[1]*y[1]) + (x[2]*y[2] + x[3]*y[3])
			second += (x[0]*z[0] + x[1]*z[1]) + (x[2]*z[2] + x[3]*z[3])
		}
		values[k], values[k+1] = first, second
	}
}

func gather[T Float](b *Batch[T]) {
	sums, far, n := quads(b.NearSum), quads(b.Far), b.Stride/portableLanes
	other, values := b.Other[:len(b.Own)], b.Values[:len(b.Own)]
	for k, i := range b.Own {
		v, to, ys := values[k], sums[int(i)*n:][:n], far[int(other[k])*n:][:n]
		for q := range to {
			sum, y := &to[q], &ys[q]
			sum[0] += v * y[0]
			sum[1] += v * y[1]
			sum[2] += v * y[2]
			sum[3] += v * y[3]
		}
	}
}

// exchange holds a group of the near row and of its sum in registers while it walks
// a run.
func exchange[T Float](b *Batch[T]) {
	near, far, nearSums, n := quads(b.Near), quads(b.Far), quads(b.NearSum), b.Stride/portableLanes
	farSums := quads(b.FarSum)[:len(far)] // so that one bounds check serves both
	for first := 0; first < len(b.Own); first += b.RunLength {
		row, cols, values := int(b.Own[first])*n, b.Other[first:][:b.RunLength], b.Values[first:][:b.RunLength]
		for q := range n {
			x, sum := &near[row+q], &nearSums[row+q]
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
	}
}
