package fit

import (
	"math"

	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/internal/solver"
	"github.com/go-nmf/nmf/internal/stop"
	"github.com/go-nmf/nmf/mat"
)

// Mixed is a [Runner] that begins JMMe in float32, which is up to twice as fast. It moves to
// the caller's precision once rounding hides its progress, and before anything could end the
// run. So the status, the last step and the result are never those of float32.
type Mixed[T mat.Float] struct {
	runner // one of the next two
	coarse *Single[float32]
	fine   *Single[T]

	p      *problem.Problem[T]
	before float64 // the lowest objective when this window began
	ranOut bool    // in the last iteration, rounding hid the progress
}

// NewMixed returns a Runner that begins from z on coarse, which is p in float32.
func NewMixed[T mat.Float](p *problem.Problem[T], coarse *problem.Problem[float32], z problem.Point[T], settings *Settings) *Mixed[T] {
	jmme := solver.NewJMMe(coarse, problem.Adopt(coarse, p.Rank, z), solver.AnyAge)
	m := &Mixed[T]{coarse: NewSingle(coarse, jmme, problem.Point[float32]{}, settings), p: p, before: math.Inf(1)}
	m.runner = m.coarse
	return m
}

func (m *Mixed[T]) step(iteration int) {
	if iteration == m.coarse.settings.MaxIter {
		m.end()
	}
	m.runner.step(iteration)
	m.ranOut = false
	if m.fine != nil {
		return
	}
	r := m.coarse.report()
	if iteration%solver.Window == 0 {
		m.ranOut, m.before = r.Exact || m.before-r.Lowest <= r.Noise, r.Lowest
	}
	if m.ranOut || !(r.Latest < math.Inf(1)) || m.p.Units.Unscaled(r.Best) <= m.coarse.settings.Target {
		m.end()
	}
}

func (m *Mixed[T]) test() stop.Verdict {
	// A fit that only float32 brought to rest has not settled.
	if m.ranOut || m.fine == nil && m.coarse.test() == stop.NotOptimal {
		return stop.NotOptimal
	}
	return m.end().test()
}

// end moves to the caller's precision, if it has not yet.
func (m *Mixed[T]) end() *Single[T] {
	if m.fine != nil {
		return m.fine
	}
	from := m.coarse.p.Best.Point
	if m.coarse.p.Best.Empty() {
		from = m.coarse.solver.Iterate()
	}
	z := problem.Adopt(m.p, m.p.Rank, from)
	m.p.Majorise(z) // for the record; the next step or test then gets it for nothing
	m.fine = NewSingle(m.p, solver.NewJMMe(m.p, z, solver.AnyAge), problem.Point[T]{}, m.coarse.settings)
	m.fine.restarts, m.runner = m.coarse.solver.Restarts(), m.fine
	return m.fine
}
