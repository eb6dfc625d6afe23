package room

import (
	"testing"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// A user whose fit is refused can try the scaled start, which must then count as smaller.
func TestOnlyASearchCountsAsWider(t *testing.T) {
	x := mat.NewDense[float64](3000, 20, nil)
	peak := func(solver klnmf.Solver, init klnmf.Init) float64 {
		return ToFit(x, Plan{Rank: 32, Options: klnmf.Options{Solver: solver, Init: init}})
	}
	for solver, same := range map[klnmf.Solver]klnmf.Init{klnmf.JMMe: klnmf.InitMerged, klnmf.MU: klnmf.InitScaled} {
		scaled, merged, usual := peak(solver, klnmf.InitScaled), peak(solver, klnmf.InitMerged), peak(solver, klnmf.InitDefault)
		if scaled >= merged || usual != peak(solver, same) {
			t.Errorf("%v: scaled %v, merged %v, default %v", solver, scaled, merged, usual)
		}
	}
}
