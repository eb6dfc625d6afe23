package rowfit

import (
	"context"
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/kernel"
)

// A Solver fits rows: Begin, then Take each entry, then Solve.
//
// With x scaled to sum to 1, it minimises over w ≥ 0
//
//	Σ_l (price_l·w_l + ridge_l·w_l²/2) − Σ_k x_k·log y_k,    y = h·w.
type Solver struct {
	*Basis
	absent        bool
	sum, expected float64 // of X and of the prior's Columns, over the observed entries
	hidden        []int
	cols          []int     // of the positive entries
	x             []float64 // and their values

	linear, ridge, w, gradient, weights []float64 // by component
	quadratic                           quadratic

	length              int       // len(cols), padded
	byEntry             []float64 // h's rows at cols
	byComponent, scaled []float64 // their transpose, and a band of that times x/y²
	y, dy, ratio        []float64 // by entry
	product             kernel.Product[float64]
	line                kernel.Line[float64]

	tolerance float64 // of each gradient against its linear term
	drift     float64 // the largest relative change in y since the Hessian was taken

	// For Improve.
	moving       []int     // the components that it solves for
	held, before []float64 // by entry: the part of y from the others, and y at the start
}

func newSolver(b *Basis) *Solver {
	vector := func() []float64 { return kernel.Aligned[float64](b.stride)[:b.rank] }
	return &Solver{
		Basis: b, linear: vector(), ridge: vector(), w: vector(), gradient: vector(), weights: vector(),
		quadratic: newQuadratic(b.rank, b.stride), tolerance: 1e-9,
	}
}

// Begin starts a row. Entries not passed to Take are unobserved if
// absent is set, and zero otherwise.
func (s *Solver) Begin(absent bool) {
	s.absent, s.hidden, s.cols, s.x = absent, s.hidden[:0], s.cols[:0], s.x[:0]
	s.sum, s.expected = 0, 0
	clear(s.linear)
	if !absent {
		s.expected = s.Basis.expected
		copy(s.linear, s.total)
	}
}

// Take gives the value in column j, which is NaN if it is unobserved in a row begun
// without absent. Columns must come in increasing order.
func (s *Solver) Take(j int, x float64) {
	if math.IsNaN(x) {
		s.hide(j)
		return
	}
	s.sum += x
	if s.absent {
		s.expect(j, 1)
		for l, v := range s.row(j) {
			s.linear[l] += v
		}
	}
	if x > 0 && s.known[j] {
		s.cols, s.x = append(s.cols, j), append(s.x, x)
	}
}

func (s *Solver) hide(j int) {
	s.hidden = append(s.hidden, j)
	s.expect(j, -1)
	for l, v := range s.row(j) {
		s.linear[l] -= v
	}
}

func (s *Solver) expect(j int, sign float64) {
	if s.prior != nil {
		s.expected += sign * s.prior.Columns[j]
	}
}

// addPrior adds the prior's part to the linear terms. Its logarithm is that of a
// count in a column which only one component explains.
func (s *Solver) addPrior() {
	p := s.prior
	row := (s.sum + p.Count) / (max(0, s.expected) + p.Count)
	for l, unit := range s.unit {
		s.linear[l] += p.Shrink / (row * p.Components[l] * unit)
		s.cols, s.x = append(s.cols, len(s.known)+l), append(s.x, p.Shrink)
	}
}

// mendLinear adds up afresh any linear term that hide has left as rounding error.
func (s *Solver) mendLinear() {
	for l, total := range s.total {
		if len(s.hidden) == 0 || s.linear[l] >= 1e-6*total {
			continue
		}
		s.linear[l] = 0
		for j, hidden := 0, s.hidden; j < len(s.known); j++ {
			if len(hidden) > 0 && hidden[0] == j {
				hidden = hidden[1:]
			} else {
				s.linear[l] += s.row(j)[l]
			}
		}
	}
}

// Solve returns the row's weights, which last until the next call. They fall
// short of the optimum if ctx ends.
func (s *Solver) Solve(ctx context.Context) []float64 {
	largest, sum := s.pose()
	clear(s.weights)
	if sum == 0 {
		return s.weights
	}
	s.warmUp(warmUpSteps)
	for step := 0; step < maxSteps && ctx.Err() == nil && s.newtonStep(); step++ {
	}
	for l, w := range s.w {
		if w > 0 {
			s.weights[l] = w * sum * (largest / s.unit[l])
		}
	}
	return s.weights
}

// pose scales the row and sets its linear terms. It returns what x was divided by, as two
// factors, which are 0 if there is nothing to fit.
func (s *Solver) pose() (largest, sum float64) {
	s.mendLinear()
	if s.prior != nil {
		s.addPrior()
	}
	if len(s.x) == 0 {
		return 0, 0
	}
	largest = slices.Max(s.x)
	for _, x := range s.x {
		sum += x / largest
	}
	for k, x := range s.x {
		s.x[k] = x / largest / sum
	}
	for l, unit := range s.unit {
		const huge = 1 / negligible // a penalty that already means zero
		s.linear[l] = max(negligible, min(huge, s.linear[l]+s.l1/unit))
		s.ridge[l] = min(huge, s.l2*largest/unit*sum/unit)
	}
	s.gather()
	return largest, sum
}

const (
	warmUpSteps = 4
	maxSteps    = 200 // a guard: ten are usual
)

// gather copies the rows of h that the entries need, both ways round.
func (s *Solver) gather() {
	s.makeRoom()
	clear(s.byEntry[len(s.cols)*s.stride : s.length*s.stride])
	for k, j := range s.cols {
		copy(s.byEntry[k*s.stride:], s.row(j))
	}
	kernel.Transpose(s.byComponent, s.length, s.byEntry, s.stride, s.length, s.rank)
}

// makeRoom sizes all that has an element for each entry of a new x.
func (s *Solver) makeRoom() {
	entries := len(s.x)
	s.drift = math.Inf(1)
	s.length = s.set.Pad(entries)
	if len(s.y) < s.length {
		s.scaled = kernel.Aligned[float64](band * s.length)
		s.y, s.dy, s.ratio = kernel.Aligned[float64](s.length), kernel.Aligned[float64](s.length), kernel.Aligned[float64](s.length)
	}
	if size := s.length * s.stride; len(s.byEntry) < size {
		s.byEntry, s.byComponent = kernel.Aligned[float64](size), kernel.Aligned[float64](size)
	}
	s.x = append(s.x, make([]float64, s.length-entries)...)[:entries] // the kernels read the padding
}

// vectorTimes sets out to v times the matrix m, whose rows are width long.
func (s *Solver) vectorTimes(out, v, m []float64, width int) {
	s.product = kernel.Product[float64]{C: out[:width], A: v, B: m, Rows: 1, Depth: len(v), DepthStepA: 1, StrideB: width}
	s.set.Multiply(&s.product, width)
}

// model sets y at w.
func (s *Solver) model() {
	s.vectorTimes(s.y, s.w, s.byComponent, s.length)
	for k, held := range s.held {
		s.y[k] += held
	}
}

// differentiate sets y, the ratios x/y and the gradient at w.
func (s *Solver) differentiate() {
	s.model()
	copy(s.ratio, s.y[:s.length])
	s.line.Rows, s.line.Len, s.line.X, s.line.Y, s.line.Scale, s.line.Tiny = 1, s.length, s.x[:s.length], s.ratio, 1, negligible
	s.set.Ratio(&s.line)
	s.vectorTimes(s.gradient, s.ratio[:len(s.x)], s.byEntry, s.stride)
	for l, w := range s.w {
		s.gradient[l] = s.linear[l] + s.ridge[l]*w - s.gradient[l]
	}
}

// warmUp takes a few multiplicative steps from equal shares. They bring every
// model value to the right size, which Newton's method is slow to do.
func (s *Solver) warmUp(steps int) {
	minimiser := func(l int, share float64) float64 {
		if s.ridge[l] == 0 {
			return share / s.linear[l]
		}
		half := s.linear[l] / 2
		return share / (half + math.Sqrt(half*half+s.ridge[l]*share))
	}
	for l := range s.w {
		s.w[l] = minimiser(l, 1/float64(s.rank))
	}
	for range steps {
		s.differentiate()
		for l, w := range s.w {
			s.w[l] = minimiser(l, w*max(0, s.linear[l]+s.ridge[l]*w-s.gradient[l]))
		}
	}
}

// newtonStep moves towards the minimum of the quadratic model over w ≥ 0. It
// reports whether there may be more to gain.
func (s *Solver) newtonStep() bool {
	s.differentiate()
	optimal := true
	for l, g := range s.gradient {
		bound := s.tolerance * (s.linear[l] + s.ridge[l]*s.w[l])
		optimal = optimal && g >= -bound && (g <= bound || s.w[l] == 0)
	}
	if optimal {
		return false
	}
	// The Hessian costs the most. Near the optimum it hardly changes, and an old one serves as well.
	const mostDrift = 0.05
	if s.drift > mostDrift {
		s.hessian()
		s.drift = 0
	}
	move := s.quadratic.minimise(s.w, s.gradient)
	length := s.stepLength(move)
	s.drift += length * max(slices.Max(s.dy[:len(s.x)]), -slices.Min(s.dy[:len(s.x)]))
	for l, d := range move {
		s.w[l] = max(0, s.w[l]+length*d)
	}
	return length > 0
}

// band is how many rows of the Hessian are computed together.
const band = 12

// hessian sets the quadratic's matrix to hᵀ·diag(x/y²)·h plus the ridge. It is symmetric, so each band of
// rows is computed only as far as the diagonal.
func (s *Solver) hessian() {
	weights := s.dy[:s.length]
	for k := range s.x {
		weights[k] = s.ratio[k] / max(s.y[k], negligible)
	}
	for top := 0; top < s.rank; top += band {
		rows := min(band, s.rank-top)
		copy(s.scaled, s.byComponent[top*s.length:][:rows*s.length])
		s.line.Rows, s.line.Len, s.line.X, s.line.StrideX, s.line.Y, s.line.StrideY = rows, s.length, weights, 0, s.scaled, s.length
		s.set.Mask(&s.line)
		const depth = 256 // keeps each call short
		for k := 0; k < len(s.x); k += depth {
			s.product = kernel.Product[float64]{
				C: s.quadratic.matrix[top*s.stride:], StrideC: s.stride, Rows: rows, Accumulate: k > 0,
				A: s.scaled[k:], RowStepA: s.length, DepthStepA: 1,
				B: s.byEntry[k*s.stride:], StrideB: s.stride, Depth: min(depth, len(s.x)-k),
			}
			s.set.Multiply(&s.product, s.set.Pad(top+rows))
		}
	}
	s.line.Rows = 1
	s.quadratic.complete(s.ridge)
}

// stepLength returns how much of the move to take, or 0 if it gains nothing.
// It needs no logarithm, since t − log(1 + t) ≤ t²/(2·min(1, 1 + t)).
func (s *Solver) stepLength(move []float64) float64 {
	var slope, ridge float64
	for l, d := range move {
		slope += s.gradient[l] * d
		ridge += s.ridge[l] * d * d
	}
	s.vectorTimes(s.dy, move, s.byComponent, s.length)
	length := 1.0
	for k := range s.x {
		s.dy[k] /= max(s.y[k], negligible)
		if length*s.dy[k] < -0.9 { // the model value would fall too near zero
			length = -0.9 / s.dy[k]
		}
	}
	for ; slope < 0 && length > 1e-12; length /= 2 {
		curvature := ridge
		for k, x := range s.x {
			curvature += x * s.dy[k] * s.dy[k] / min(1, 1+length*s.dy[k])
		}
		if length*curvature/2 < -0.9*slope {
			return length
		}
	}
	return 0
}
