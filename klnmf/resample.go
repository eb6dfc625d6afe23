package klnmf

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/go-nmf/nmf/internal/dispersion"
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/mat"
)

// ErrNotCount is the cause of an [*EntryError] about a fraction in data to resample.
var ErrNotCount = errors.New("not a whole number, and only counts can be resampled")

// Resample returns a copy of the counts x with each replaced by a Poisson draw of that
// mean, as if the experiment had been repeated. NaNs stay as they are. A sparse x
// shares its indices with the copy. A copy with nothing positive could not be fitted,
// so that is drawn again.
func Resample[T mat.Float](x mat.Matrix[T], seed uint64) (mat.Matrix[T], error) {
	return ResampleDispersed(x, 0, seed)
}

// ResampleDispersed is [Resample] for counts that vary more than Poisson's. A count of μ is
// drawn with the variance μ + a·μ², where a is the dispersion, as in [Weights].
func ResampleDispersed[T mat.Float](x mat.Matrix[T], a float64, seed uint64) (mat.Matrix[T], error) {
	return engineOf[T]().resampleDispersed(x, a, seed)
}

func (compiled[T]) resampleDispersed(x mat.Matrix[T], a float64, seed uint64) (mat.Matrix[T], error) {
	if err := cmp.Or(checkType(x), checkDispersion(a)); err != nil {
		return nil, err
	}
	spec, err := checkEntries("X", x, MissingNaN)
	if err != nil {
		return nil, err
	}
	rows, _ := x.Dims()
	drawn := cloneValues(x)
	rng := rand.New(rand.NewPCG(seed, streamResample))
	for empty := spec.Largest > 0; empty; {
		for i := range rows {
			index, means := entry.Row(x, i)
			_, counts := entry.Row(drawn, i)
			for k, v := range means {
				switch mean := float64(v); {
				case mean > math.Floor(mean):
					return nil, &EntryError{"X", i, entry.Column(index, k), mean, ErrNotCount}
				case mean > 0:
					counts[k] = T(dispersion.Draw(rng, mean, a))
					empty = empty && counts[k] == 0
				}
			}
		}
	}
	return drawn, nil
}

// cloneValues returns a copy of x, which has been checked. A sparse one shares its indices.
func cloneValues[T mat.Float](x mat.Matrix[T]) mat.Matrix[T] {
	sparse, ok := x.(*mat.CSR[T])
	if !ok {
		return x.(*mat.Dense[T]).Clone()
	}
	rows, cols := x.Dims()
	rowPtr, colIdx, values := sparse.Data()
	clone, _ := mat.NewCSR(rows, cols, rowPtr, colIdx, slices.Clone(values))
	return clone
}
