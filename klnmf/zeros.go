package klnmf

import "github.com/go-nmf/nmf/internal/factor"

// exactZeros returns z with zeros where the KKT conditions call for them, and
// its findings. The probe's gains must be those at z.
//
// An entry belongs at zero if its gradient is positive all the way down. That
// is guessed from how small it is beside its gradient, boldly at first, and
// then checked: the objective must not rise, nor optimality be lost.
func (p *problem[T]) exactZeros(z factor.Pair[T], found findings, optimal func(findings) bool) (factor.Pair[T], findings) {
	trial := p.newPair()
	covers := func(i, j, l int) bool { return trial[sideW].Row(i)[l] > 0 && trial[sideH].Row(j)[l] > 0 }
	for boldness := 1.0; boldness > 1e-9; boldness /= 10 {
		p.assign(trial, z)
		p.edit(trial, func(e entry) T {
			if float64(z[e.side].Data[e.index])*e.price*e.price < boldness*e.mass*(e.price-e.gain) {
				return 0
			}
			return z[e.side].Data[e.index]
		})
		if checkReachable(p.Data, p.rank, covers) != nil {
			continue
		}
		p.inspect(trial)
		p.edit(trial, func(e entry) T {
			if e.gain > e.price { // the guess was wrong for this one
				return z[e.side].Data[e.index]
			}
			return trial[e.side].Data[e.index]
		})
		tried := p.inspect(trial)
		for _, i := range bothSides() { // a multiplicative step hands the lost mass to the other entries
			p.edit(trial, func(e entry) T {
				v := trial[e.side].Data[e.index]
				if e.side != i || e.price == 0 || e.gain == 0 {
					return v
				}
				return T(float64(v) * e.gain / e.price)
			})
			tried = p.inspect(trial)
		}
		if !p.rose(found.objective, tried.objective) && (optimal(tried) || !optimal(found)) {
			return trial, tried
		}
		p.inspect(z)
	}
	return z, found
}

// An entry of a factor has the gradient price − gain. Mass is its row's in X.
type entry struct {
	side              factor.Side
	index             int
	price, gain, mass float64
}

// edit replaces each free entry of z, which must be the point last inspected.
func (p *problem[T]) edit(z factor.Pair[T], change func(entry) T) {
	for _, i := range bothSides() {
		f, s := z[i], &p.sides[i]
		for row := range f.Rows {
			for l, v := range f.Row(row) {
				if k := row*f.Stride + l; !s.fixed[l] {
					price := float64(s.cost.Data[row*s.cost.Stride+l]) + s.l1 + s.l2*float64(v)
					f.Data[k] = change(entry{i, k, price, float64(p.probe[i][k]), float64(p.Mass[i][row])})
				}
			}
		}
		f.Measure()
	}
}
