package kernel

// Product holds the operands of C = A·B or C += A·B. Rows of B and C are read a
// vector at a time. A is read an element at a time, so it may be transposed.
type Product[T Float] struct {
	C, A, B          []T
	Rows, Depth      int // A is Rows×Depth; both are positive
	StrideC, StrideB int
	RowStepA         int // from A[i,k] to A[i+1,k]
	DepthStepA       int // from A[i,k] to A[i,k+1]
	Accumulate       bool
}

// TileWidth returns the widest strip of columns that stays in registers.
func (s *Set[T]) TileWidth() int { return min(len(s.tile), 4) * s.Lanes }

// Multiply computes the product over cols columns, a whole number of vectors.
// It consumes p.B and p.C.
func (s *Set[T]) Multiply(p *Product[T], cols int) {
	for left := cols / s.Lanes; ; {
		width := strip(left, len(s.tile))
		s.tile[width-1](p)
		left -= width
		if left == 0 {
			return
		}
		p.B, p.C = p.B[width*s.Lanes:], p.C[width*s.Lanes:]
	}
}

// tile computes one vector's width of the product, two rows at a time: eight
// sums and their operands just fit sixteen registers.
func tile[T Float](p *Product[T]) {
	for i := 0; i < p.Rows; i += 2 {
		below := min(i+1, p.Rows-1)
		upper, lower := tile2x4(p.A[i*p.RowStepA:], p.A[below*p.RowStepA:], p.B, p.Depth, p.DepthStepA, p.StrideB)
		p.store(i, &upper)
		if below != i {
			p.store(below, &lower)
		}
	}
}

func tile2x4[T Float](a0, a1, b []T, depth, stepA, stepB int) (upper, lower [4]T) {
	var u0, u1, u2, u3, v0, v1, v2, v3 T
	a0 = a0[:(depth-1)*stepA+1]
	a1 = a1[:len(a0)]
	for ka, kb := uint(0), 0; ka < uint(len(a0)); ka, kb = ka+uint(stepA), kb+stepB {
		// A bounds check for each column ends a basic block. Without them the
		// compiler does all the multiplies first, and runs out of registers.
		x, y := a0[ka], a1[ka]
		u0, v0 = u0+x*b[kb], v0+y*b[kb]
		u1, v1 = u1+x*b[kb+1], v1+y*b[kb+1]
		u2, v2 = u2+x*b[kb+2], v2+y*b[kb+2]
		u3, v3 = u3+x*b[kb+3], v3+y*b[kb+3]
	}
	return [4]T{u0, u1, u2, u3}, [4]T{v0, v1, v2, v3}
}

func (p *Product[T]) store(i int, sums *[4]T) {
	c := (*[4]T)(p.C[i*p.StrideC:])
	if p.Accumulate {
		c[0], c[1], c[2], c[3] = c[0]+sums[0], c[1]+sums[1], c[2]+sums[2], c[3]+sums[3]
	} else {
		*c = *sums
	}
}
