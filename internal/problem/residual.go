package problem

import "github.com/go-nmf/nmf/internal/factor"

// What the merged start needs to know of a model: what it leaves out, and what each component holds.

// Unexplained multiplies E = max(X − WH, 0)² ⊘ X by the other side's factor. The
// product is shaped like side i's Data, and lasts until the next pass.
func (p *Problem[T]) Unexplained(i factor.Side, z Point[T]) []T {
	p.majoriser = Majoriser[T]{}
	p.pass.Excess(z, p.gains.Only(i))
	return p.gains[i]
}

// Margins returns each component's part of the row sums and of the column sums of
// WH. Gaps are filled in with the component's mean over the rest of their line, as
// its own values there can be wild. The margins last until the next pass.
func (p *Problem[T]) Margins(z Point[T]) (margins Point[T]) {
	p.majoriser = Majoriser[T]{}
	for _, i := range factor.Sides() {
		costs := p.divergenceCost(i, z)
		f, s := factor.On(p.gains[i], z[i].Rows, p.Rank), &p.sides[i]
		p.Points.Rows(f, func(first, end int) {
			for row := first; row < end; row++ {
				fill := s.whole[row] / max(T(p.X.Sums[i][row]), factor.Tiny[T]())
				cost, out := costs.Data[row*costs.Stride:][:f.Stride], f.Data[row*f.Stride:][:f.Stride]
				for l, v := range z[i].Data[row*f.Stride:][:f.Stride] {
					out[l] = v * cost[l] * fill
				}
			}
		})
		p.Points.Measure(i, f)
		margins[i] = f
	}
	return margins
}
