package problem

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/factor"
)

// ExactZeros returns z with zeros where the KKT conditions call for them, and
// its findings. z must be the point last inspected.
//
// An entry belongs at zero if its gradient is positive all the way down. That
// is guessed from how small it is beside its gradient, boldly at first, and
// then checked: the objective must not rise, nor optimality be lost. If the
// Problem is interrupted first, z comes back as it is.
func (p *Problem[T]) ExactZeros(z Point[T], found Findings, tol float64) (Point[T], Findings) {
	if p.Interrupted() {
		return z, found
	}
	trial, wasOptimal := p.Points.New(), p.Optimal(z, found, tol)
	// Once interrupted, this skips its pass, and gives findings that are refused.
	inspect := func(z Point[T]) Findings {
		if p.Interrupted() {
			return Findings{Objective: math.NaN()}
		}
		return p.Inspect(z)
	}
	covers := func(i, j, l int) bool { return trial[factor.W].Row(i)[l] > 0 && trial[factor.H].Row(j)[l] > 0 }
	for boldness := 1.0; boldness > 1e-9 && !p.Interrupted(); boldness /= 10 {
		p.Points.Copy(trial, z)
		p.editEntries(trial, func(e entry) T {
			if float64(z[e.side].Data[e.index])*e.price*e.price < boldness*e.rowSum*(e.price-e.gain) {
				return 0
			}
			return z[e.side].Data[e.index]
		})
		if _, _, _, found := Uncovered[T](p.X, 0, p.Rank, covers); found {
			continue
		}
		inspect(trial)
		p.editEntries(trial, func(e entry) T {
			if e.gain > e.price { // the guess was wrong for this one
				return z[e.side].Data[e.index]
			}
			return trial[e.side].Data[e.index]
		})
		tried := inspect(trial)
		for _, i := range factor.Sides() { // a multiplicative step hands the lost mass to the other entries
			p.editEntries(trial, func(e entry) T {
				v := trial[e.side].Data[e.index]
				if e.side != i || e.price == 0 || e.gain == 0 {
					return v
				}
				return T(float64(v) * e.gain / e.price)
			})
			tried = inspect(trial)
		}
		if !p.Rounding.Rose(found.Objective, tried.Objective) && (!wasOptimal || p.Optimal(trial, tried, tol)) {
			return trial, tried
		}
		inspect(z)
	}
	return z, found
}

// An entry of a factor has the gradient price − gain. RowSum is of X.
type entry struct {
	side                factor.Side
	index               int
	price, gain, rowSum float64
}

// editEntries replaces each free entry of z, which must be the point last inspected.
func (p *Problem[T]) editEntries(z Point[T], change func(entry) T) {
	p.Points.Edit(z, func(i factor.Side, f *factor.Factor[T]) {
		s := &p.sides[i]
		for row := range f.Rows {
			for l, v := range f.Row(row) {
				if k := row*f.Stride + l; !s.fixed[l] {
					gain, linear, ridge := p.coefficients(i, row, l)
					f.Data[k] = change(entry{i, k, linear + ridge*float64(v), gain, p.X.Sums[i][row]})
				}
			}
		}
	})
}

// ClearEmptyLines moves the free entries of z to their optimum in the rows and columns with
// nothing positive in X, and returns the result. If z is the best point, the solver keeps its
// own factors as they were.
//
// The optimum is zero, which also tells a Model that it knows nothing of them. Unless z is
// final, the least entry stands in for that, since a solver may return there.
func (p *Problem[T]) ClearEmptyLines(z Point[T], final bool) Point[T] {
	value, isBest := factor.Tiny[T](), z == p.Best.Point
	if final {
		value = 0
	}
	for _, i := range factor.Sides() {
		if p.Penalties.vary(i) || !slices.Contains(p.X.Active[i], false) {
			continue
		}
		p.Points.own(z[i])
		if isBest {
			z[i] = p.Best.Point[i]
		}
		for row, active := range p.X.Active[i] {
			for l := 0; l < p.Rank && !active; l++ {
				if !p.sides[i].fixed[l] {
					z[i].Row(row)[l] = value
				}
			}
		}
		p.Points.Measure(i, z[i])
	}
	return z
}
