package klnmf

import (
	"math"
	"math/rand/v2"

	"github.com/go-nmf/nmf/internal/factor"
)

// Streams of the random generator, so that one seed serves unrelated draws.
const (
	streamStart = iota + 1
	streamHoldout
)

// makeStart returns the start that the options ask for. It may hold zeros.
func (p *problem[T]) makeStart(rng *rand.Rand) factor.Pair[T] {
	z := p.newPair()
	if p.opts.Init == InitNNDSVDa {
		p.nndsvda(z, rng)
	} else {
		for _, i := range bothSides() {
			p.fill(i, z[i], rng)
		}
	}
	if p.opts.Init != InitUnscaled {
		p.matchTotal(z)
	}
	return z
}

// fill copies in the given components, and draws the others.
func (p *problem[T]) fill(i factor.Side, f *factor.Factor[T], rng *rand.Rand) {
	s := &p.sides[i]
	unit, size := math.Ldexp(1, -s.exponent), 1.0
	if p.opts.Init == InitUnscaled {
		size = unit
	} else if s.largest > 0 { // drawn components should weigh as much as given ones
		size = 2 * mean(s.start.Data()) * unit
	}
	for row := range f.Rows {
		values := f.Row(row)
		if s.components > 0 {
			for l, v := range s.start.Row(row) {
				values[l] = T(float64(v) * unit)
			}
		}
		for l := s.components; l < len(values); l++ {
			values[l] = T(size * (1 - rng.Float64()))
		}
	}
	f.Measure()
}

func mean[T float32 | float64](values []T) (m float64) {
	for _, v := range values {
		m += float64(v) / float64(len(values))
	}
	return m
}

// matchTotal scales the factors that the caller has no say in, so that WH sums
// to what X does.
func (p *problem[T]) matchTotal(z factor.Pair[T]) {
	drawnW, drawnH := p.sides[sideW].start == nil, p.sides[sideH].start == nil
	scale := p.Total / p.ModelTotal(z)
	if !finite(scale) {
		return
	}
	if drawnW && drawnH {
		scale = math.Sqrt(scale)
	}
	for i, f := range z {
		if p.sides[i].start == nil {
			for k := range f.Data {
				f.Data[k] *= T(scale)
			}
			f.Measure()
		}
	}
}

// liftZeros makes the free entries of z positive. The solvers move an entry by
// factors, so one at or near zero would stay there: it is raised to a small share
// of a typical entry. If any was, asGiven is the start without that change, which
// a fit must not end above.
func (p *problem[T]) liftZeros(z factor.Pair[T], rng *rand.Rand) (asGiven factor.Pair[T], lifted bool) {
	const share = 0.01
	tiny := factor.Tiny[T]()
	var zeros [2][]int
	for i, f := range z {
		raised := false
		for row := range f.Rows {
			values := f.Row(row)
			for l, v := range values {
				if v < tiny && !p.sides[i].fixed[l] {
					values[l], raised = tiny, true
					if p.Active[i][row] {
						zeros[i] = append(zeros[i], row*f.Stride+l)
					}
				}
			}
		}
		if raised {
			f.Measure()
		}
	}
	if len(zeros[sideW])+len(zeros[sideH]) == 0 {
		return asGiven, false
	}
	asGiven = p.clone(z)
	for i, f := range z {
		// At this size a factor of equal entries would match X against another.
		typical := math.Sqrt(p.Total / float64(p.rank) / float64(p.Dims[sideW]) / float64(p.Dims[sideH]))
		if own := sum(f.Sum) / float64(f.Rows*f.Rank); own > 2*float64(tiny) {
			typical = own
		}
		for _, k := range zeros[i] {
			f.Data[k] = max(tiny, T(share*typical*(0.5+rng.Float64()))) // equal components would stay equal
		}
		f.Measure()
	}
	return asGiven, true
}
