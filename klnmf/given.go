package klnmf

import (
	"math"

	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/mat"
)

// given is what the caller says about one factor.
type given[T mat.Float] struct {
	start      *mat.Dense[T] // a column for each of the first components, or nil
	components int           // how many that is
	largest    float64       // its largest entry
	fixed      []bool        // by component
}

// readGiven checks and copies W0, H0, FixW and FixH.
func readGiven[T mat.Float](data *pass.Data[T], rank int, opts *Options) (g [2]given[T], err error) {
	if g[sideW], err = readSide[T]("W", opts.W0, opts.FixW, data.Dims[sideW], rank); err != nil {
		return g, err
	}
	if g[sideH], err = readSide[T]("H", opts.H0, opts.FixH, data.Dims[sideH], rank); err != nil {
		return g, err
	}
	const unused = "means nothing when the whole start is given"
	complete := g[sideW].components == rank && g[sideH].components == rank
	if err := firstBroken(
		rule{complete && opts.Init != InitDefault, "Init", unused},
		rule{complete && opts.Starts > 1, "Starts", unused},
		rule{len(opts.FixW) == rank && len(opts.FixH) == rank, "FixH", "leaves nothing to fit, as all of W is fixed too"},
	); err != nil {
		return g, err
	}
	if len(opts.FixW)+len(opts.FixH) < rank {
		return g, nil // some component is free on both sides
	}
	return g, checkReachable(data, rank, func(i, j, l int) bool { return g[sideW].canBePositive(i, l) && g[sideH].canBePositive(j, l) })
}

func readSide[T mat.Float](name string, start mat.AnyDense, fix []int, length, rank int) (g given[T], err error) {
	if g.start, err = convert[T](name+"0", start); err != nil {
		return g, err
	}
	if g.start != nil {
		rows, cols := g.start.Dims()
		wantRows, wantCols := length, rank
		if name == "H" {
			g.start, wantRows, wantCols = g.start.Transpose(), rank, length
		}
		var got int
		got, g.components = g.start.Dims()
		if partial := len(fix) > 0 && g.components == len(fix) && g.components < rank; got != length || g.components != rank && !partial {
			return g, errorf(ErrShape, "%s0 is %d×%d, want %d×%d", name, rows, cols, wantRows, wantCols)
		}
		for _, v := range g.start.Data() {
			g.largest = max(g.largest, float64(v))
		}
	}
	g.fixed = make([]bool, rank)
	for _, l := range fix {
		switch {
		case l < 0 || l >= g.components:
			return g, optionErrorf("Fix"+name, "component %d is not among the %d that %s0 gives", l, g.components, name)
		case g.fixed[l]:
			return g, optionErrorf("Fix"+name, "lists component %d twice", l)
		}
		g.fixed[l] = true
	}
	return g, nil
}

// convert returns a checked copy of m with elements of type T, or nil.
func convert[T mat.Float](name string, m mat.AnyDense) (*mat.Dense[T], error) {
	switch m := m.(type) {
	case *mat.Dense[float32]:
		return convertFrom[T](name, m)
	case *mat.Dense[float64]:
		return convertFrom[T](name, m)
	case nil:
		return nil, nil
	}
	return nil, optionErrorf(name, "has type %T, want a *mat.Dense", m)
}

func convertFrom[T, From mat.Float](name string, m *mat.Dense[From]) (*mat.Dense[T], error) {
	if m == nil {
		return nil, nil
	}
	spec, err := checkEntries[From](name, m, MissingNone)
	if err != nil {
		return nil, err
	}
	if !finite(float64(T(spec.Largest))) {
		return nil, errorf(ErrRange, "%s holds %g, which overflows float32", name, spec.Largest)
	}
	rows, cols := m.Dims()
	out := mat.NewDense[T](rows, cols, nil)
	for i := range rows {
		row := out.Row(i)
		for j, v := range m.Row(i) {
			row[j] = T(v)
		}
	}
	return out, nil
}

func (g *given[T]) canBePositive(row, l int) bool { return !g.fixed[l] || g.start.At(row, l) > 0 }

// checkReachable returns an error about the first positive entry of X that no
// component covers.
func checkReachable[T mat.Float](data *pass.Data[T], rank int, covers func(i, j, l int) bool) error {
	for i := range data.Dims[sideW] {
		index, values := data.Row(i)
		l := 0 // the component that covered one entry is likely to cover the next
		for k, v := range values {
			j := pass.Column(index, k)
			for tries := 1; v > 0 && !covers(i, j, l); tries++ {
				if tries == rank {
					return &EntryError{"X", i, j, float64(v), ErrUnreachable}
				}
				l = (l + 1) % rank
			}
		}
	}
	return nil
}

// splitExponent divides X's scale 4^exponent between the two factors, so that
// the given ones come out near 1, or equally far from it.
func splitExponent[T mat.Float](exponent int, g [2]given[T]) [2]int {
	w, h := g[sideW].largest, g[sideH].largest
	shift := 0
	switch {
	case w > 0 && h > 0:
		shift = (math.Ilogb(w) - math.Ilogb(h)) / 2
	case w > 0:
		shift = math.Ilogb(w) - exponent
	case h > 0:
		shift = exponent - math.Ilogb(h)
	}
	room := 1020 - max(exponent, -exponent) // keeps both powers of two finite
	shift = max(-room, min(room, shift))
	return [2]int{exponent + shift, exponent - shift}
}
