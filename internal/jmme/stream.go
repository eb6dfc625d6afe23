package jmme

import (
	"math"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// suitsStream reports whether X is large and mostly zeros, and all of it is observed and free to be
// fitted. On other data the stream is slower than growing, or cannot state the problem.
func suitsStream[T mat.Float](p *problem.Problem[T]) bool {
	x := p.X
	return mostlyZeros(x.Dims, int64(x.Positive)) && x.Positive >= leastStreamed && !x.Masked() && p.GivenComponents() == 0
}

// stream returns a first guess at the given rank. It fits the widest model and then a merged one by a
// [pass.Stream], whose updates take effect at once. A line's memory is short, so the fit is noisy, and
// that shakes it out of shallow minima. It ignores penalties, and favours components of equal size.
func stream[T mat.Float](p *problem.Problem[T], rank int, seed uint64) problem.Point[T] {
	entries := pass.NewStream(p.Context, p.X, p.Kernels, p.Team, seed)
	defer entries.Close()
	meanEntry := p.X.Total / float64(p.X.Positive)
	smoothing := meanEntry * min(mostSmoothing, smoothingPerLine/float64(rank))

	p.SetRank(p.Widest, problem.Point[T]{})
	z := randomCounts(p, pass.Scramble(seed))
	for epoch := 0; epoch < wideEpochs && !p.Interrupted(); epoch++ {
		entries.Epoch(z, firstRate, smoothing)
	}
	if p.Interrupted() { // merging would take as long as several passes
		z = p.SetRank(rank, z)
	} else {
		toFactors(p, z, padding*meanEntry)
		merge(p, z, rank)
		z = p.SetRank(rank, z)
		toCounts(p, z)
	}
	for epoch := 0; epoch < narrowEpochs && !p.Interrupted(); epoch++ {
		t := float64(epoch) / (narrowEpochs - 1)
		rate := firstRate * math.Exp(t*t*math.Log(lastRate/firstRate))
		entries.Epoch(z, rate, smoothing*math.Exp(t*math.Log(lastSmoothing)))
	}
	toFactors(p, z, padding*meanEntry)
	return z
}

// editLines calls edit on each line of z, in parallel, and then measures z.
func editLines[T mat.Float](p *problem.Problem[T], z problem.Point[T], edit func(side factor.Side, line int, values []T)) {
	for _, side := range factor.Sides() {
		p.Points.Rows(z[side], func(first, end int) {
			for line := first; line < end; line++ {
				edit(side, line, z[side].Row(line))
			}
		})
		p.Points.Measure(side, z[side])
	}
}

// scaleTo multiplies the values so that they have the given sum.
func scaleTo[T mat.Float](values []T, sum float64) {
	var have T
	for _, v := range values {
		have += v
	}
	scale := T(sum / float64(have))
	for l := range values {
		values[l] *= scale
	}
}

// randomCounts shares out the sum of each line at random.
func randomCounts[T mat.Float](p *problem.Problem[T], seed uint64) problem.Point[T] {
	z := p.Points.New()
	editLines(p, z, func(side factor.Side, line int, counts []T) {
		first := seed + uint64(2*line+int(side))*uint64(p.Rank)
		for l := range counts {
			counts[l] = T(int32(1 + pass.Scramble(first+uint64(l))>>40))
		}
		scaleTo(counts, p.X.Sums[side][line])
	})
	return z
}

// toFactors turns counts into the factors that have them, once each count has had some added.
func toFactors[T mat.Float](p *problem.Problem[T], z problem.Point[T], added float64) {
	for _, side := range factor.Sides() {
		p.Points.Measure(side, z[side])
	}
	var scales [2][]T
	for side, f := range z {
		for l, sum := range f.Sum {
			mass := max(z[factor.W].Sum[l], added)
			scales[side] = append(scales[side], T(math.Sqrt(mass)/(sum+added*float64(f.Rows))))
		}
	}
	editLines(p, z, func(side factor.Side, _ int, values []T) {
		for l, scale := range scales[side] {
			values[l] = max(factor.Tiny[T](), (values[l]+T(added))*scale)
		}
	})
}

// toCounts shares out the sum of each line as the factors do.
func toCounts[T mat.Float](p *problem.Problem[T], z problem.Point[T]) {
	var sizes [2][]T // of the components on the other side
	for _, side := range factor.Sides() {
		for _, sum := range z[side.Other()].Sum {
			sizes[side] = append(sizes[side], T(sum))
		}
	}
	editLines(p, z, func(side factor.Side, line int, values []T) {
		for l, size := range sizes[side] {
			values[l] *= size
		}
		scaleTo(values, p.X.Sums[side][line])
	})
}
