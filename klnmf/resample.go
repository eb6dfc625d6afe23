package klnmf

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/mat"
)

// ErrNotCount is the cause of an [*EntryError] about a fraction in data to resample.
var ErrNotCount = errors.New("not a whole number, and only counts can be resampled")

// Resample returns a copy of the counts x with each replaced by a Poisson draw of that
// mean, as if the experiment had been repeated. NaNs stay as they are. A sparse x
// shares its indices with the copy. A copy with nothing positive could not be fitted,
// so that is drawn again.
func Resample[T mat.Float](x mat.Matrix[T], seed uint64) (mat.Matrix[T], error) {
	if err := checkType(x); err != nil {
		return nil, err
	}
	spec, err := checkEntries("X", x, MissingNaN)
	if err != nil {
		return nil, err
	}
	rows, cols := x.Dims()
	var drawn mat.Matrix[T]
	switch x := x.(type) {
	case *mat.Dense[T]:
		drawn = x.Clone()
	case *mat.CSR[T]:
		rowPtr, colIdx, values := x.Data()
		drawn, _ = mat.NewCSR(rows, cols, rowPtr, colIdx, slices.Clone(values)) // checked above
	}
	rng := rand.New(rand.NewPCG(seed, streamResample))
	for empty := spec.Largest > 0; empty; {
		for i := range rows {
			index, means := pass.Row(x, i)
			_, counts := pass.Row(drawn, i)
			for k, v := range means {
				switch mean := float64(v); {
				case mean > math.Floor(mean):
					return nil, &EntryError{"X", i, pass.Column(index, k), mean, ErrNotCount}
				case mean > 0:
					counts[k] = T(poisson(rng, mean))
					empty = empty && counts[k] == 0
				}
			}
		}
	}
	return drawn, nil
}

// poisson draws a count. Large means take Hörmann's transformed rejection, PTRS.
func poisson(rng *rand.Rand, mean float64) (count float64) {
	if mean < 10 {
		for p, least := rng.Float64(), math.Exp(-mean); p > least; p *= rng.Float64() {
			count++
		}
		return count
	}
	if mean > 1e10 { // where the test below would cancel, and the skew is gone
		return math.Round(mean + math.Sqrt(mean)*rng.NormFloat64())
	}
	b := 0.931 + 2.53*math.Sqrt(mean)
	a, scale, sure := 0.02483*b-0.059, 1.1239+1.1328/(b-3.4), 0.9277-3.6224/(b-2)
	for {
		u, v := rng.Float64()-0.5, rng.Float64()
		edge := 0.5 - math.Abs(u)
		count = math.Floor((2*a/edge+b)*u + mean + 0.43)
		if edge >= 0.07 && v <= sure {
			return count
		}
		if count < 0 || edge < 0.013 && v > edge {
			continue
		}
		logFactorial, _ := math.Lgamma(count + 1)
		if math.Log(v*scale/(a/(edge*edge)+b)) <= count*math.Log(mean)-mean-logFactorial {
			return count
		}
	}
}
