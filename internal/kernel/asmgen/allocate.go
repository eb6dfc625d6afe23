package main

import "slices"

// A schedule is a loop with its registers chosen. It has one round for each
// version of the body.
type schedule struct {
	setup  []func()
	rounds [][]func()
	regs   map[*expr]vreg

	busy     []bool
	overflow bool
}

// schedule keeps as many uniform values in registers as leaves the versions
// enough. The others are loaded again at each use.
func (b *body) schedule(versions ...[]*expr) *schedule {
	for kept := len(b.uniforms); kept >= 0; kept-- {
		s := &schedule{regs: map[*expr]vreg{}, busy: make([]bool, b.scratch())}
		for _, e := range slices.Concat(b.residents, b.uniforms[:kept]) {
			s.regs[e] = s.take()
			s.setup = append(s.setup, func() { e.emit(s.regs[e], nil) })
		}
		for _, steps := range versions {
			s.rounds = append(s.rounds, s.allocate(steps))
		}
		if !s.overflow {
			return s
		}
	}
	panic("out of vector registers in " + b.functions[len(b.functions)-1].name)
}

func (s *schedule) take() vreg {
	r := slices.Index(s.busy, false)
	if r < 0 {
		s.overflow = true
		return 0
	}
	s.busy[r] = true
	return vreg(r)
}

// allocate is a linear scan.
func (s *schedule) allocate(steps []*expr) (round []func()) {
	lastUse := map[*expr]*expr{}
	for _, e := range steps {
		for _, arg := range e.args {
			lastUse[arg] = e
		}
	}
	for _, e := range steps {
		var args, dead []vreg
		for _, arg := range e.args {
			r, ok := s.regs[arg]
			if !ok {
				r = s.take()
				round = append(round, func() { arg.emit(r, nil) })
			}
			if !ok || !arg.outer && lastUse[arg] == e {
				dead = append(dead, r)
			}
			args = append(args, r)
		}
		for _, r := range dead {
			s.busy[r] = false
		}
		switch {
		case e.home != nil:
			s.regs[e] = s.regs[e.home]
		case lastUse[e] == nil: // a store
		case len(dead) > 0: // reusing an operand saves a multiply-add its move
			s.regs[e], s.busy[dead[0]] = dead[0], true
		default:
			s.regs[e] = s.take()
		}
		round = append(round, func() { e.emit(s.regs[e], args) })
	}
	return round
}

func run(emitters []func()) {
	for _, emit := range emitters {
		emit()
	}
}
