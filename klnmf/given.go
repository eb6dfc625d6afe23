package klnmf

import (
	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// readGiven checks and copies W0, H0, FixW and FixH.
func readGiven[T mat.Float](data *pass.Data, rank int, opts *Options) (g [2]problem.Given[T], err error) {
	if g[factor.W], err = readSide[T]("W", opts.W0, opts.FixW, data.Dims[factor.W], rank); err != nil {
		return g, err
	}
	if g[factor.H], err = readSide[T]("H", opts.H0, opts.FixH, data.Dims[factor.H], rank); err != nil {
		return g, err
	}
	const unused = "means nothing when the whole start is given"
	complete := g[factor.W].Components() == rank && g[factor.H].Components() == rank
	if err := firstBroken(
		rule{complete && opts.Init != InitDefault, "Init", unused},
		rule{opts.Init == InitMerged && max(g[factor.W].Components(), g[factor.H].Components()) == rank, "Init", "merged needs a component that is given on neither side"},
		rule{complete && opts.Starts > 1, "Starts", unused},
		rule{len(opts.FixW) == rank && len(opts.FixH) == rank, "FixH", "leaves nothing to fit, as all of W is fixed too"},
	); err != nil {
		return g, err
	}
	if len(opts.FixW)+len(opts.FixH) < rank {
		return g, nil // some component is free on both sides
	}
	return g, checkReachable(data, rank, g)
}

func readSide[T mat.Float](name string, start mat.AnyDense, fix []int, length, rank int) (g problem.Given[T], err error) {
	if g.Start, err = convert[T](name+"0", start); err != nil {
		return g, err
	}
	if g.Start != nil {
		rows, cols := g.Start.Dims()
		wantRows, wantCols := length, rank
		if name == "H" {
			g.Start, wantRows, wantCols = g.Start.Transpose(), rank, length
		}
		got, components := g.Start.Dims()
		if partial := len(fix) > 0 && components == len(fix) && components < rank; got != length || components != rank && !partial {
			return g, errorf(ErrShape, "%s0 is %d×%d, want %d×%d", name, rows, cols, wantRows, wantCols)
		}
		for _, v := range g.Start.Data() {
			if float64(v) > g.Largest { // several times faster than max
				g.Largest = float64(v)
			}
		}
		g.Fixed = make([]bool, components)
	}
	for _, l := range fix {
		switch {
		case l < 0 || l >= g.Components():
			return g, optionErrorf("Fix"+name, "component %d is not among the %d that %s0 gives", l, g.Components(), name)
		case g.Fixed[l]:
			return g, optionErrorf("Fix"+name, "lists component %d twice", l)
		}
		g.Fixed[l] = true
	}
	return g, nil
}

// withoutNilStarts makes a nil pointer in W0 or H0 what it is meant as: no start.
func (o Options) withoutNilStarts() Options {
	for _, start := range []*mat.AnyDense{&o.W0, &o.H0} {
		if *start == (*mat.Dense[float32])(nil) || *start == (*mat.Dense[float64])(nil) {
			*start = nil
		}
	}
	return o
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
	rows, cols := m.Dims()
	out := mat.NewDense[T](rows, cols, nil)
	for i := range rows {
		row := out.Row(i)
		for j, v := range m.Row(i) {
			row[j] = T(v)
			if !(v >= 0 && finite(float64(row[j]))) {
				if cause := faultOf(float64(v)); cause != nil {
					return nil, &EntryError{name, i, j, float64(v), cause}
				}
				return nil, errorf(ErrRange, "%s holds %g, which overflows float32", name, v)
			}
		}
	}
	return out, nil
}

// checkReachable returns an error about the first positive entry of X at which
// the fixed components leave WH zero.
func checkReachable[T mat.Float](data *pass.Data, rank int, g [2]problem.Given[T]) error {
	canBePositive := func(side factor.Side, row, l int) bool { return !g[side].Holds(l) || g[side].Start.At(row, l) > 0 }
	covers := func(i, j, l int) bool { return canBePositive(factor.W, i, l) && canBePositive(factor.H, j, l) }
	if i, j, v, found := problem.Uncovered[T](data, 0, rank, covers); found {
		return &EntryError{"X", i, j, float64(v), ErrUnreachable}
	}
	return nil
}
