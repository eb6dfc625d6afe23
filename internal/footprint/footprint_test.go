package footprint

import (
	"testing"

	"github.com/go-nmf/nmf/mat"
)

func TestEachNeedOfAFitIsCounted(t *testing.T) {
	const rows, cols, rank = 300, 200, 16
	const point, matrix = 8 * (rows + cols) * rank, 8 * rows * cols
	x := mat.NewDense[float64](rows, cols, nil)
	plain := OfFit(x, Fit{Rank: rank})
	for f, least := range map[Fit]float64{
		{Gaps: true}:            2 * point,
		{Shrunk: true}:          2 * point,
		{Spare: true}:           2 * point,
		{Custom: true}:          7 * point,
		{Weighted: true}:        matrix,
		{Gaps: true, NaN: true}: 2*point + 2*matrix,
		{HeldOut: true}:         4*point + 2*matrix,
		{JMMe: true}:            2*point + matrix, // X twice, in float32
	} {
		f.Rank = rank
		if more := OfFit(x, f) - plain; more < least || more > 1.5*least {
			t.Errorf("%+v adds %v bytes, want about %v", f, more, least)
		}
	}
}
