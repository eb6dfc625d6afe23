package pass

import (
	"slices"

	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// Positives are the observed, positive entries of one line of the scaled X, in order.
type Positives struct {
	Index  []int32
	Values []float64
}

// Gather returns those of the given lines of one side. For columns it reads through all of X once,
// which spares a fit the memory of a transpose.
func (d *Data) Gather(side factor.Side, lines []int, t *team.Team) []Positives {
	if x, ok := d.source.(mat.Matrix[float32]); ok {
		return gather(d, x, side, lines, t)
	}
	return gather(d, d.source.(mat.Matrix[float64]), side, lines, t)
}

func gather[T mat.Float](d *Data, x mat.Matrix[T], side factor.Side, lines []int, t *team.Team) []Positives {
	take := func(p *Positives, i, j, index int, v T) {
		if v *= T(d.scale); v > 0 && !d.spec.Holdout.Hides(i, j) {
			p.Index, p.Values = append(p.Index, int32(index)), append(p.Values, float64(v))
		}
	}
	found := make([]Positives, len(lines))
	for n, line := range lines {
		size := d.Length(side, line)
		found[n] = Positives{make([]int32, 0, size), make([]float64, 0, size)}
	}
	if side == factor.W {
		for n, i := range lines {
			cols, values := entry.Row(x, i)
			for k, v := range values {
				take(&found[n], i, entry.Column(cols, k), entry.Column(cols, k), v)
			}
		}
		return found
	}

	if d.Dense() {
		for i := range d.Dims[factor.W] {
			_, values := entry.Row(x, i)
			for n, j := range lines {
				take(&found[n], i, j, i, values[j])
			}
		}
		return found
	}
	wanted := make([]int32, d.Dims[factor.H]) // by column: its place in lines, plus 1
	for n, j := range lines {
		wanted[j] = int32(n + 1)
	}
	type place struct{ row, k int32 }
	parts := make([][]place, t.Size())
	t.Split(len(parts), 1, func(part, endPart int) {
		for ; part < endPart; part++ {
			var places []place
			for i, end := team.Share(d.Dims[factor.W], len(parts), part); i < end; i++ {
				cols, _ := entry.Row(x, i)
				for k, j := range cols {
					if wanted[j] != 0 {
						places = append(places, place{int32(i), int32(k)})
					}
				}
			}
			parts[part] = places
		}
	})
	for _, at := range slices.Concat(parts...) {
		cols, values := entry.Row(x, int(at.row))
		take(&found[wanted[cols[at.k]]-1], int(at.row), int(cols[at.k]), int(at.row), values[at.k])
	}
	return found
}

// Length returns how many observed, positive entries a line has.
func (d *Data) Length(side factor.Side, line int) int { return int(d.lengths[side][line]) }

// positiveCells returns cells that hold just the positive entries, however X is stored.
func (d *Data) positiveCells(t *team.Team) *cells {
	if d.cells != nil && d.stored == d.Positive {
		return d.cells
	}
	all := make([]int, d.Dims[factor.W])
	for i := range all {
		all[i] = i
	}
	rowPtr, cols, values := []int{0}, make([]int32, 0, d.Positive), make([]float64, 0, d.Positive)
	for rows := range slices.Chunk(all, 1024) {
		for _, row := range d.Gather(factor.W, rows, t) {
			cols, values = append(cols, row.Index...), append(values, row.Values...)
			rowPtr = append(rowPtr, len(cols))
		}
	}
	x, _ := mat.NewCSR(d.Dims[factor.W], d.Dims[factor.H], rowPtr, cols, values) // which are in order
	c := newCells(d.lengths, d.Positive)
	fill(c, x, nil, 1, double, t)
	return c
}
