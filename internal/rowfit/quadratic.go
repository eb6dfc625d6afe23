package rowfit

import (
	"math"

	"github.com/go-nmf/nmf/internal/kernel"
)

// A quadratic minimises g·d + d·Q·d/2 subject to w + d ≥ 0. A sweep of coordinate
// descent guesses which bounds are active, and a Cholesky solve finishes the job
// on the other coordinates, however ill-conditioned they are.
type quadratic struct {
	matrix []float64 // Q
	stride int

	w, move, slope []float64 // slope is the gradient at move
	free, factored []int     // the coordinates off their bounds, and those that lower has rows for
	lower, step    []float64 // the Cholesky factor and the solution on the free coordinates
}

func newQuadratic(rank, stride int) quadratic {
	return quadratic{
		matrix: kernel.Aligned[float64](rank * stride), stride: stride,
		move: make([]float64, rank), slope: make([]float64, rank),
		lower: make([]float64, rank*rank), step: make([]float64, rank),
	}
}

func (q *quadratic) row(l int) []float64 { return q.matrix[l*q.stride:][:len(q.move)] }

// complete takes a new Q, of which the lower triangle is set, and adds the ridge to its diagonal.
func (q *quadratic) complete(ridge []float64) {
	for l := range q.move {
		for k, v := range q.row(l)[:l] {
			q.row(k)[l] = v
		}
		// Q is singular when the row has fewer entries than components.
		q.row(l)[l] = (q.row(l)[l]+ridge[l])*(1+1e-11) + math.SmallestNonzeroFloat64
	}
	q.factored = q.factored[:0]
}

// minimise returns d, which lasts until the next call.
func (q *quadratic) minimise(w, g []float64) []float64 {
	q.w = w
	clear(q.move)
	copy(q.slope, g)
	for range 3 * len(w) {
		q.sweep()
		if q.solveFree() && !q.wantsToLeaveBound() {
			break
		}
	}
	return q.move
}

// shift changes coordinate l by delta, or as far as its bound allows.
func (q *quadratic) shift(l int, delta float64) {
	to := max(q.move[l]+delta, -q.w[l])
	delta = to - q.move[l]
	if delta != 0 {
		q.move[l] = to
		slope := q.slope[:len(q.move)]
		for k, v := range q.row(l) {
			slope[k] += delta * v
		}
	}
}

func (q *quadratic) atBound(l int) bool { return q.move[l] == -q.w[l] }

func (q *quadratic) sweep() {
	for l := range q.move {
		q.shift(l, -q.slope[l]/q.row(l)[l])
	}
}

func (q *quadratic) wantsToLeaveBound() bool {
	for l, slope := range q.slope {
		if slope < 0 && q.atBound(l) {
			return true
		}
	}
	return false
}

// solveFree moves towards the minimum over the coordinates not at their bounds,
// dropping each that meets its bound on the way. It reports whether it arrived.
func (q *quadratic) solveFree() bool {
	for {
		q.free = q.free[:0]
		for l := range q.move {
			if !q.atBound(l) {
				q.free = append(q.free, l)
			}
		}
		if !q.cholesky() {
			return false
		}
		length, blocker := 1.0, -1
		for k, l := range q.free {
			if room := q.w[l] + q.move[l]; length*q.step[k] < -room {
				length, blocker = -room/q.step[k], l
			}
		}
		for k, l := range q.free {
			q.shift(l, length*q.step[k])
		}
		if blocker < 0 {
			return true
		}
		q.shift(blocker, math.Inf(-1))
	}
}

// cholesky solves Q·step = −slope on the free coordinates, if it can. A row of the factor depends only on
// those above it, so the rows are kept as far as the free coordinates are still the same.
func (q *quadratic) cholesky() bool {
	n, width := len(q.free), len(q.move)
	for i, l := range q.free {
		row := q.lower[i*width:][:i+1] // with its diagonal entry inverted
		if i >= len(q.factored) || q.factored[i] != l {
			q.factored = q.factored[:i]
			source := q.row(l)
			for j, k := range q.free[:i] {
				row[j] = (source[k] - dot(row[:j], q.lower[j*width:])) * q.lower[j*width+j]
			}
			pivot := source[l] - dot(row[:i], row)
			if !(pivot > 0) {
				return false
			}
			row[i], q.factored = 1/math.Sqrt(pivot), append(q.factored, l)
		}
		q.step[i] = (-q.slope[l] - dot(row[:i], q.step)) * row[i]
	}
	for i := n - 1; i >= 0; i-- {
		q.step[i] *= q.lower[i*width+i]
		for j, v := range q.lower[i*width:][:i] {
			q.step[j] -= v * q.step[i]
		}
	}
	return true
}

// dot keeps four sums, so that each addition need not wait for the last.
func dot(x, y []float64) float64 {
	var a, b, c, d float64
	for y = y[:len(x)]; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		a += x[0] * y[0]
		b += x[1] * y[1]
		c += x[2] * y[2]
		d += x[3] * y[3]
	}
	for k, v := range x {
		a += v * y[k]
	}
	return (a + b) + (c + d)
}
