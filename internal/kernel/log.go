package kernel

import "math"

// The kernels take logarithms in line, as a call to math.Log would cost more
// than the rest of their work. With x = 2^e·m and s = (m − 1)/(m + 1),
//
//	log x = e·log 2 + 2·atanh(s) = e·log 2 + s·(2 + s²·atanhTail(s²)).

// split writes x as 2^exponent·mantissa with the mantissa in [√½, √2). Zero
// gives finite values, so that 0·log 0 needs no special case.
func split(x float64) (exponent, mantissa float64) {
	const least = 0x3fe6a09e667f3bcd // the bits of √½
	bits := math.Float64bits(x) - least
	return float64(int64(bits) >> 52), math.Float64frombits(bits&(1<<52-1) + least)
}

// atanhTail sums the series to full precision, for z below 0.03.
func atanhTail(z float64) float64 {
	w := z * z
	return 2./3 + w*(2./7+w*(2./11+w*(2./15+w*(2./19)))) + z*(2./5+w*(2./9+w*(2./13+w*(2./17))))
}

// burg returns q − 1 − log q. Since m − 1 − 2s = s·(m − 1), nothing cancels near
// q = 1.
func burg[T Float](q T) T {
	if u := float64(q) - 1; u*u < 0x1p-8 { // the usual case, where the series is short
		s := u / (u + 2)
		z := s * s
		return T(s * (u - z*(2./3+z*(2./5+z*(2./7+z*(2./9+z*(2./11)))))))
	}
	exponent, m := split(float64(q))
	s := (m - 1) / (m + 1)
	return T(float64(q) - m - exponent*math.Ln2 + s*(m-1-s*s*atanhTail(s*s)))
}
