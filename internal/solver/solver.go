// Package solver holds the algorithms, one to a file, and the table that names
// them.
package solver

import (
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/mat"
)

// A Solver is one algorithm on its way from one start. Stopping, tracing and
// keeping the best point are not its business.
type Solver[T mat.Float] interface {
	// Step does one iteration, and allocates nothing. It has the Problem compute
	// the objective of the start, and then one in every few steps at least. If it may take
	// more than two passes, it ends early once the Problem is interrupted.
	Step()
	// Iterate returns the current Z, whose objective need not be known.
	Iterate() problem.Point[T]
	// Restarts counts those so far.
	Restarts() Restarts
}

// Restarts counts a solver's restarts by cause.
type Restarts struct{ Nonpositive, Distance, Rise int }

// Settings are those of all solvers. The table hands each its own.
type Settings struct {
	Step    StepRule // of MMBPG and MMBPGe
	Rho     float64  // of MMBPGe
	MaxIter int      // of the run, which JMMe heeds
}

// A Method is a row of the table.
type Method[T mat.Float] struct {
	Name string
	// TakesCustom says whether every step is built on a Majoriser, which is all
	// that a problem.Custom gives.
	TakesCustom bool
	// New returns a solver that owns start, whose free entries are positive.
	New func(p *problem.Problem[T], start problem.Point[T], s Settings) Solver[T]
}

// Methods returns the table. Its order is that of the released klnmf.Solver.
func Methods[T mat.Float]() []Method[T] {
	type (
		P = *problem.Problem[T]
		Z = problem.Point[T]
	)
	return []Method[T]{
		{"jmme", true, func(p P, z Z, s Settings) Solver[T] { return NewJMMe(p, z, AnyAge).Within(s.MaxIter) }},
		{"mmbpg", true, func(p P, z Z, s Settings) Solver[T] { return newMMBPG(p, z, s.Step) }},
		{"mmbpge", true, func(p P, z Z, s Settings) Solver[T] { return newMMBPGe(p, z, s.Step, s.Rho) }},
		{"mu", true, func(p P, z Z, _ Settings) Solver[T] { return newMU(p, z) }},
		{"mue", true, func(p P, z Z, _ Settings) Solver[T] { return newMUe(p, z) }},
		{"ccd", false, func(p P, z Z, _ Settings) Solver[T] { return newCCD(p, z) }},
		{"agd", false, func(p P, z Z, _ Settings) Solver[T] { return newAGD(p, z) }},
	}
}

// state is what every solver has.
type state[T mat.Float] struct {
	p        *problem.Problem[T]
	z        problem.Point[T]
	restarts Restarts
}

func (s *state[T]) Iterate() problem.Point[T] { return s.z }
func (s *state[T]) Restarts() Restarts        { return s.restarts }
