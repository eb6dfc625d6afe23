package kernel

// Scalar returns a portable set that pads nothing. It is for the lowest ranks, where
// a whole vector for each row would be most of a fit's memory.
func Scalar[T Float]() *Set[T] {
	s := *Named[T]("go")
	s.Lanes, s.tile = 1, []func(*Product[T]){scalarTile[T]}
	s.dots, s.gather = []func(*Batch[T]){scalarDots[T]}, []func(*Batch[T]){scalarGather[T]}
	s.exchange = []func(*Batch[T]){func(b *Batch[T]) {
		scalarGather(b)
		scalarGather(&Batch[T]{Own: b.Other, Other: b.Own, Values: b.Values, Far: b.Near, NearSum: b.FarSum, Stride: b.Stride})
	}}
	return &s
}

func scalarTile[T Float](p *Product[T]) {
	for i := range p.Rows {
		var sum T
		for k := range p.Depth {
			sum += p.A[i*p.RowStepA+k*p.DepthStepA] * p.B[k*p.StrideB]
		}
		if p.Accumulate {
			sum += p.C[i*p.StrideC]
		}
		p.C[i*p.StrideC] = sum
	}
}

func scalarDots[T Float](b *Batch[T]) {
	for k, i := range b.Own {
		for l := range b.Stride {
			b.Values[k] += b.Near[int(i)*b.Stride+l] * b.Far[int(b.Other[k])*b.Stride+l]
		}
	}
}

func scalarGather[T Float](b *Batch[T]) {
	for k, i := range b.Own {
		for l := range b.Stride {
			b.NearSum[int(i)*b.Stride+l] += b.Values[k] * b.Far[int(b.Other[k])*b.Stride+l]
		}
	}
}
