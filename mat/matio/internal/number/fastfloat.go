package number

import (
	"math"
	"math/bits"

	"github.com/go-nmf/nmf/mat"
)

// powersOfFive holds every power of five that fits in 63 bits. It never changes.
var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for k := 1; k < len(powers); k++ {
		powers[k] = 5 * powers[k-1]
	}
	return powers
}()

// Fraction parses the numbers that fill most files, those without a sign
// that equal m/10ᵏ for an m of at most 19 digits and 0 ≤ k ≤ 27. It rounds as
// strconv.ParseFloat does, which would take half the time of reading a file.
func Fraction[T mat.Float](text []byte) (v T, ok bool) {
	m, rest := FoldDigits(0, text)
	digits, k := len(text)-len(rest), 0
	if digits == 0 {
		return 0, false
	}
	if len(rest) > 0 && rest[0] == '.' {
		fraction := rest[1:]
		m, rest = FoldDigits(m, fraction)
		k = len(fraction) - len(rest)
		digits += k
	}
	if len(rest) > 0 {
		exponent, ok := parseExponent(rest)
		if !ok {
			return 0, false
		}
		k -= exponent
	}
	for n := 0; digits > 19 && (text[n] == '0' || text[n] == '.'); n++ {
		if text[n] == '0' {
			digits-- // a leading zero did not add to m
		}
	}
	if digits > 19 || k < 0 || k >= len(powersOfFive) {
		return 0, false
	}
	if k == 0 || m == 0 {
		return Nearest[T](m), true
	}
	// m/10ᵏ is m/5ᵏ times a power of two. With both shifted to the top of their
	// words the quotient has at least 63 bits, and marking a remainder in the
	// lowest of them makes the conversion to T round correctly.
	d := powersOfFive[k]
	mShift, dShift := bits.LeadingZeros64(m), bits.LeadingZeros64(d)
	m <<= mShift
	quotient, remainder := bits.Div64(m>>1, m<<63, d<<dShift)
	scale := math.Float64frombits(uint64(1023+dShift-mShift-63-k) << 52)
	return T(float64(Nearest[T](quotient|min(remainder, 1))) * scale), true
}

// Nearest returns the T closest to n. A plain conversion to float32 can miss it
// on 386, so n is first cut to what a float64 holds, with a mark for the rest.
func Nearest[T mat.Float](n uint64) T {
	const rest = 1<<11 - 1
	if n >= 1<<53 && BitSize[T]() == 32 {
		n = (n | (n&rest + rest)) &^ rest
	}
	return T(float64(n))
}

// FoldDigits appends the leading digits of text to n, which may wrap around.
func FoldDigits(n uint64, text []byte) (uint64, []byte) {
	for k, c := range text {
		if c-'0' > 9 {
			return n, text[k:]
		}
		n = 10*n + uint64(c-'0')
	}
	return n, nil
}

// parseExponent parses a suffix such as e-05.
func parseExponent(text []byte) (exponent int, ok bool) {
	if len(text) < 2 || len(text) > 5 || text[0] != 'e' && text[0] != 'E' {
		return 0, false
	}
	sign, digits := text[1], text[1:]
	if sign == '-' || sign == '+' {
		digits = text[2:]
	}
	n, ok := Digits(digits)
	if sign == '-' {
		n = -n
	}
	return int(n), ok
}
