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
func (p *Problem[T]) ExactZeros(z Point[T], found Findings, optimal func(Point[T], Findings) bool) (Point[T], Findings) {
	if p.Interrupted() {
		return z, found
	}
	trial, wasOptimal := p.NewPoint(), optimal(z, found)
	// Once interrupted, this skips its pass, and gives findings that are refused.
	inspect := func(z Point[T]) Findings {
		if p.Interrupted() {
			return Findings{Objective: math.NaN()}
		}
		return p.Inspect(z)
	}
	covers := func(i, j, l int) bool { return trial[factor.W].Row(i)[l] > 0 && trial[factor.H].Row(j)[l] > 0 }
	for boldness := 1.0; boldness > 1e-9 && !p.Interrupted(); boldness /= 10 {
		p.Copy(trial, z)
		p.editEntries(trial, func(e entry) T {
			if float64(z[e.side].Data[e.index])*e.price*e.price < boldness*e.rowSum*(e.price-e.gain) {
				return 0
			}
			return z[e.side].Data[e.index]
		})
		if _, _, _, found := Uncovered(p.X, 0, p.Rank, covers); found {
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
		if !p.Rose(found.Objective, tried.Objective) && (!wasOptimal || optimal(trial, tried)) {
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
	p.Edit(z, func(i factor.Side, f *factor.Factor[T]) {
		s := &p.sides[i]
		for row := range f.Rows {
			for l, v := range f.Row(row) {
				if k := row*f.Stride + l; !s.fixed[l] {
					price := float64(s.cost.Data[row*s.cost.Stride+l]) + s.l1 + s.l2*float64(v)
					f.Data[k] = change(entry{i, k, price, float64(p.gains[i][k]), float64(p.X.Sums[i][row])})
				}
			}
		}
	})
}

// HasInactive reports whether ZeroInactive has anything to do.
func (p *Problem[T]) HasInactive() bool { return p.hasInactive(factor.W) || p.hasInactive(factor.H) }

func (p *Problem[T]) hasInactive(i factor.Side) bool {
	return !p.varies(i) && slices.Contains(p.X.Active[i], false)
}

// ZeroInactive clears the free entries of rows and columns with nothing positive in X.
// Zero is optimal there, and tells a Model that it knows nothing of them.
func (p *Problem[T]) ZeroInactive(z Point[T]) {
	for i, f := range z {
		if !p.hasInactive(factor.Side(i)) {
			continue
		}
		p.own(f)
		for row, active := range p.X.Active[i] {
			for l := 0; l < f.Rank && !active; l++ {
				f.Row(row)[l] *= 1 - p.sides[i].free[l]
			}
		}
		f.Measure()
	}
}
