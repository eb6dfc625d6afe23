package main

import "slices"

// A schedule is a body with its registers chosen.
type schedule struct {
	setup, round []func()
	regs         map[*expr]vreg
}

// schedule keeps as many uniform values in registers as leaves the body enough.
// The others are loaded again at each use.
func (b *body) schedule() *schedule {
	for kept := len(b.uniforms); kept >= 0; kept-- {
		if s := b.allocate(kept); s != nil {
			return s
		}
	}
	panic("out of vector registers in " + b.functions[len(b.functions)-1].name)
}

// allocate is a linear scan. It returns nil if the registers run out.
func (b *body) allocate(kept int) *schedule {
	s := &schedule{regs: map[*expr]vreg{}}
	busy := make([]bool, b.vectorRegs-1)
	fits := true
	take := func() vreg {
		r := slices.Index(busy, false)
		if r < 0 {
			fits = false
			return 0
		}
		busy[r] = true
		return vreg(r)
	}
	for _, e := range slices.Concat(b.residents, b.uniforms[:kept]) {
		s.regs[e] = take()
		s.setup = append(s.setup, func() { e.emit(s.regs[e], nil) })
	}
	lastUse := map[*expr]*expr{}
	for _, e := range b.steps {
		for _, arg := range e.args {
			lastUse[arg] = e
		}
	}
	for _, e := range b.steps {
		var args, dead []vreg
		for _, arg := range e.args {
			r, ok := s.regs[arg]
			if !ok {
				r = take()
				s.round = append(s.round, func() { arg.emit(r, nil) })
			}
			if !ok || arg.kind == computed && lastUse[arg] == e {
				dead = append(dead, r)
			}
			args = append(args, r)
		}
		for _, r := range dead {
			busy[r] = false
		}
		switch {
		case e.home != nil:
			s.regs[e] = s.regs[e.home]
		case lastUse[e] == nil: // a store
		case len(dead) > 0: // reusing an operand saves a multiply-add its move
			s.regs[e], busy[dead[0]] = dead[0], true
		default:
			s.regs[e] = take()
		}
		s.round = append(s.round, func() { e.emit(s.regs[e], args) })
	}
	if !fits {
		return nil
	}
	return s
}

func run(emitters []func()) {
	for _, emit := range emitters {
		emit()
	}
}
