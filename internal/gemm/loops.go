package gemm

import "github.com/go-nmf/nmf/internal/kernel"

// Packing an operand pays only if each of its entries is then used several times. These loops serve
// the products where it is not: tiny ones, and those with a vector.

func suitsLoops(rows, cols, depth int) bool {
	const tiny, few = 400, 8
	entries := float64(rows) * float64(cols)
	return entries*float64(depth) <= tiny || entries <= few || min(rows, cols) == 1
}

// byLoops is Multiply without packing.
func byLoops[T kernel.Float](alpha T, a, b *View[T], beta T, c *View[T]) {
	if c.Rows > c.Cols { // Cᵀ = Bᵀ·Aᵀ has the longer rows
		at, bt, ct := a.Transposed(), b.Transposed(), c.Transposed()
		a, b, c = &bt, &at, &ct
	}
	const long = 8
	if c.Cols < long || b.ColStep != 1 || c.ColStep != 1 {
		innerProducts(alpha, a, b, beta, c)
		return
	}
	c.scale(beta)
	for i := range c.Rows {
		addRows(c.row(i), alpha, a.Data[i*a.RowStep:], a.ColStep, b)
	}
}

// addRows adds to out the rows of b, times alpha and their weights, which lie step apart.
func addRows[T kernel.Float](out []T, alpha T, weights []T, step int, b *View[T]) {
	row := func(k int) (T, []T) { return alpha * weights[k*step], b.Data[k*b.RowStep:][:len(out)] }
	k := 0
	for ; k+4 <= b.Rows; k += 4 { // four at a time, to load and store out less often
		w0, b0 := row(k)
		w1, b1 := row(k + 1)
		w2, b2 := row(k + 2)
		w3, b3 := row(k + 3)
		for j := range out {
			out[j] += (w0*b0[j] + w1*b1[j]) + (w2*b2[j] + w3*b3[j])
		}
	}
	for ; k < b.Rows; k++ {
		weight, values := row(k)
		for j, v := range values {
			out[j] += weight * v
		}
	}
}

// innerProducts finds each entry of c by itself. It takes four side by side where it can, so that no
// addition waits for the last.
func innerProducts[T kernel.Float](alpha T, a, b *View[T], beta T, c *View[T]) {
	left, right, out := a.Data, b.Data, c.Data
	along, down, across, next := a.ColStep, b.RowStep, b.ColStep, c.ColStep
	store := func(at int, sum T) {
		if sum *= alpha; beta != 0 {
			sum += beta * out[at]
		}
		out[at] = sum
	}
	for i := range c.Rows {
		first, end := i*a.RowStep, i*a.RowStep+a.Cols*along
		col, to := 0, i*c.RowStep
		for ; col+4 <= c.Cols; col, to = col+4, to+4*next {
			var s0, s1, s2, s3 T
			for k, at := first, col*across; k < end; k, at = k+along, at+down {
				w := left[k]
				s0 += w * right[at]
				s1 += w * right[at+across]
				s2 += w * right[at+2*across]
				s3 += w * right[at+3*across]
			}
			store(to, s0)
			store(to+next, s1)
			store(to+2*next, s2)
			store(to+3*next, s3)
		}
		for ; col < c.Cols; col, to = col+1, to+next {
			var sum T
			for k, at := first, col*across; k < end; k, at = k+along, at+down {
				sum += left[k] * right[at]
			}
			store(to, sum)
		}
	}
}
