package problem

import (
	"math"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/mat"
)

// posed returns a problem whose X has a largest entry of 1, so that nothing is scaled, and a random point.
func posed(t *testing.T, x mat.Matrix[float64], data pass.Spec, spec Spec[float64]) (*Problem[float64], Point[float64]) {
	spec.Kernels, spec.Team, spec.Context = kernel.Named[float64](""), team.New(2), t.Context()
	t.Cleanup(spec.Team.Close)
	data.Largest = 1
	p, _ := New(pass.NewData(x, data, spec.Team), spec)
	rng, z := dataset.Rand(5), p.Points.New()
	p.Points.Edit(z, func(_ factor.Side, f *factor.Factor[float64]) {
		for i := range f.Rows {
			for l := range f.Rank {
				f.Row(i)[l] = 0.1 + rng.Float64()
			}
		}
	})
	return p, z
}

// Two rows of a settled fit are spoilt. The repair must mend them, without a rise, and keep the
// gains as a fresh pass would find them.
func TestRepairMendsTheLinesThatFail(t *testing.T) {
	if testing.Short() {
		t.Skip("settling the fits is slow")
	}
	rng := dataset.Rand(1)
	dense := dataset.Thin(rng, dataset.Uniform(rng, 300, 200), 0.05)
	gappy := dense.Clone()
	for k := 0; k < len(gappy.Data()); k += 7 {
		gappy.Data()[k] = math.NaN()
	}
	sparse := dataset.Sparse(dense)
	logs := func(z, a, b, _ *mat.Dense[float64]) (value float64, _ error) {
		for k, v := range z.Data() {
			if value += 0.01 * (v - math.Log(v)); a != nil {
				a.Data()[k], b.Data()[k] = 0.01, 0.01
			}
		}
		return value, nil
	}
	known := Given[float64]{Start: mat.NewDense(200, 1, slices.Repeat([]float64{1}, 200)), Largest: 1, Fixed: []bool{true}}
	for name, c := range map[string]struct {
		x    mat.Matrix[float64]
		data pass.Spec
		spec Spec[float64]
	}{
		"sparse":    {x: sparse},
		"dense":     {x: dense},
		"NaN":       {x: gappy, data: pass.Spec{HasNaN: true}},
		"absent":    {sparse, pass.Spec{Absent: true}, Spec[float64]{Shrink: 0.1}},
		"penalised": {x: sparse, spec: Spec[float64]{Penalty: [2]Penalty{{L1: 0.1}, {L2: 0.5}}}},
		"ridge":     {x: sparse, spec: Spec[float64]{Penalty: [2]Penalty{{L2: 50}, {L2: 50}}}},
		"custom":    {x: sparse, spec: Spec[float64]{Penalty: [2]Penalty{{Custom: logs}, {Custom: logs}}}},
		"fixed":     {x: sparse, spec: Spec[float64]{Given: [2]Given[float64]{factor.H: known}}},
	} {
		c.spec.Rank = 3
		p, z := posed(t, c.x, c.data, c.spec)
		const tol = 1e-4
		for step := range 4000 {
			side := factor.Side(step % 2)
			NewMultiplicative(p).Minimise(side, p.MajoriseSide(side, z, false))
		}
		p.Points.Edit(z, func(side factor.Side, f *factor.Factor[float64]) {
			if side == factor.W {
				f.Row(3)[slices.Index(f.Row(3), slices.Max(f.Row(3)))] = 1e-9
				f.Row(9)[1] += slices.Max(f.Row(9))
			}
		})
		held := z[factor.H].Row(7)[0]

		before := p.Inspect(z)
		repair := NewRepair(p, p.Bound(before.Objective, tol))
		if p.Optimal(z, before, tol) || !repair.Pays(z) {
			t.Fatalf("%s: there is nothing to repair, or too much", name)
		}
		repair.Run(z)
		kept := slices.Concat(p.gains[:]...)
		if name == "sparse" { // whose costs come from running sums
			for side, cost := range [2][]float64{p.sides[factor.W].cost.Data, p.sides[factor.H].cost.Data} {
				near(t, "the last cost", cost[0], z[factor.Side(side).Other()].Sum[0])
			}
		}
		after := p.Inspect(z)
		if !(after.Objective < before.Objective) || name == "fixed" && z[factor.H].Row(7)[0] != held {
			t.Errorf("%s: it went from %+v to %+v", name, before, after)
		}
		for k, fresh := range slices.Concat(p.gains[:]...) {
			if math.Abs(kept[k]-fresh) > 1e-5*(1+fresh) {
				t.Fatalf("%s: gain %d was kept as %v, and is %v", name, k, kept[k], fresh)
			}
		}
		if repair.Pays(z) { // for lines whose costs changed, and that it did not touch
			repair.Run(z)
		}
		if !p.Optimal(z, p.Inspect(z), tol) {
			t.Errorf("%s: it still fails the test, with %+v", name, p.Inspect(z))
		}
	}
}
