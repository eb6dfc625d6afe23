package rowfit

import (
	"math"
	"slices"
	"testing"

	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/testing/dataset"
	"github.com/go-nmf/nmf/mat"
)

// gradientParts returns Σ x·h/y and Σ h for each component, over the cells of x that are not NaN.
func gradientParts(ht *mat.Dense[float64], x, w []float64) (numerators, denominators []float64) {
	numerators, denominators = make([]float64, len(w)), make([]float64, len(w))
	for j, count := range x {
		for l, h := range ht.Row(j) {
			if count > 0 {
				numerators[l] += count * h / kernel.Dot(w, ht.Row(j))
			}
			if !math.IsNaN(count) {
				denominators[l] += h
			}
		}
	}
	return numerators, denominators
}

// The problem is convex, so the KKT conditions mark its optimum. One solver takes several rows in turn.
func TestSolveMeetsTheKKTConditions(t *testing.T) {
	rng := dataset.Rand(1)
	for trial := range 60 {
		rank, cols := 1+trial%31, []int{3, 40, 300}[trial%3]
		l1, l2 := float64(trial%2), float64(trial%4/2)
		ht := dataset.Uniform(rng, cols, rank)
		var prior *Prior
		if trial%5 == 0 {
			prior = &Prior{Shrink: 0.5, Count: 2, Columns: dataset.Uniform(rng, 1, cols).Data(), Components: dataset.Uniform(rng, 1, rank).Data()}
		}
		s := NewBasis(ht, nil, l1, l2, prior).Borrow()
		for range 3 {
			x := dataset.Poisson(rng, dataset.Product(dataset.Uniform(rng, 1, rank), ht.Transpose())).Data()
			x[1] = math.NaN()
			s.Begin(false)
			for j, v := range x {
				s.Take(j, v)
			}
			w := s.Solve(t.Context())
			numerators, denominators := gradientParts(ht, x, w)
			for l, numerator := range numerators {
				linear := denominators[l] + l1 + l2*w[l]
				if prior != nil {
					size := (x[0] + kernel.Sum(x[2:]) + prior.Count) / (kernel.Sum(prior.Columns) - prior.Columns[1] + prior.Count)
					numerator += prior.Shrink / w[l]
					linear += prior.Shrink / (size * prior.Components[l])
				}
				if !(numerator <= linear*(1+1e-7)) || w[l] > 0 && numerator < linear*(1-1e-7) {
					t.Fatalf("trial %d: weight %d is %v, with a numerator of %v against %v", trial, l, w[l], numerator, linear)
				}
			}
		}
	}
}

func TestHessianIsItsFormula(t *testing.T) {
	const rank, cols = 29, 301 // more than one band, and one depth
	rng := dataset.Rand(2)
	s := NewBasis(dataset.Uniform(rng, cols, rank), nil, 0, 3, nil).Borrow()
	s.Begin(false)
	for j := range cols {
		s.Take(j, 1+rng.Float64())
	}
	s.pose()
	s.warmUp(1)
	s.differentiate()
	s.hessian()
	for l := range rank {
		for k := range rank {
			want := 0.0
			if k == l {
				want = s.ridge[l]
			}
			for j, x := range s.x {
				want += x * s.row(j)[l] * s.row(j)[k] / math.Pow(kernel.Dot(s.w, s.row(j)), 2)
			}
			if got := s.quadratic.row(l)[k]; math.Abs(got-want) > 1e-9*want {
				t.Fatalf("entry (%d, %d) is %v, want %v", l, k, got, want)
			}
		}
	}
}

// The factor is kept from one call to the next, while the bounds that are active change, and then Q does.
func TestQuadraticIsMinimised(t *testing.T) {
	const n = 9
	rng, q := dataset.Rand(3), newQuadratic(n, n)
	for trial := range 40 {
		if trial%4 == 0 {
			a := dataset.Uniform(rng, n, 2*n)
			copy(q.matrix, dataset.Product(a, a.Transpose()).Data())
			q.complete(make([]float64, n))
		}
		w, g := dataset.Uniform(rng, 1, n).Data(), make([]float64, n)
		for l := range g {
			g[l] = rng.NormFloat64()
		}
		d := q.minimise(w, g)
		for l := range n {
			if slope := g[l] + kernel.Dot(q.row(l), d); w[l]+d[l] < 0 || slope < -1e-9 || slope > 1e-9 && w[l]+d[l] > 0 {
				t.Fatalf("trial %d: coordinate %d ends at %v, with a slope of %v", trial, l, w[l]+d[l], slope)
			}
		}
	}
}

func TestImproveMovesOnlyWhatItMay(t *testing.T) {
	const rank, cols = 4, 12
	rng := dataset.Rand(4)
	ht, x := dataset.Uniform(rng, cols, rank), dataset.Uniform(rng, 1, cols).Data()
	line := &Line[float64]{
		X: x, Other: ht.Data(), Stride: rank, W: []float64{0.3, 0.1, 0.2, 0.4}, Linear: ht.ColSums(),
		Ridge: []float64{0, 2, 0, 0}, Count: []float64{0, 0, 0, 0.5}, Moves: []bool{true, true, false, true},
	}
	for j := range cols {
		line.Index = append(line.Index, int32(j))
	}
	start := slices.Clone(line.W)
	before, after := Improve(NewLineSolver(rank), line, 50, 1e-9)
	if line.W[2] != start[2] || math.Abs(before[5]-kernel.Dot(start, ht.Row(5))) > 1e-12 || math.Abs(after[5]-kernel.Dot(line.W, ht.Row(5))) > 1e-12 {
		t.Errorf("from %v to %v, and a model value from %v to %v", start, line.W, before[5], after[5])
	}
	numerators, _ := gradientParts(ht, x, line.W)
	for l, w := range line.W {
		if slack := w*(line.Linear[l]+line.Ridge[l]*w-numerators[l]) - line.Count[l]; line.Moves[l] && math.Abs(slack) > 1e-7 {
			t.Errorf("weight %d is %v, with a slack of %v", l, w, slack)
		}
	}
}
