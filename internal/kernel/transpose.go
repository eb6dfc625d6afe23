package kernel

// Transpose writes the transpose of the rows×cols matrix src to dst.
func Transpose[T Float](dst []T, dstStride int, src []T, srcStride, rows, cols int) {
	i := 0
	for ; i+4 <= rows; i += 4 {
		r0 := src[i*srcStride:][:cols]
		r1, r2, r3 := src[(i+1)*srcStride:][:cols], src[(i+2)*srcStride:][:cols], src[(i+3)*srcStride:][:cols]
		for j, k := 0, i; j < cols; j, k = j+1, k+dstStride {
			out := dst[k : k+4 : k+4]
			out[0], out[1], out[2], out[3] = r0[j], r1[j], r2[j], r3[j]
		}
	}
	for ; i < rows; i++ {
		for j, v := range src[i*srcStride:][:cols] {
			dst[j*dstStride+i] = v
		}
	}
}
