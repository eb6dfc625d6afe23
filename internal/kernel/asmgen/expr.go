package main

import "math"

// An expr is a vector value in the body of a lane-wise loop. Making one appends
// a step to the body; allocate.go gives the steps their registers.
type expr struct {
	body  *body
	args  []*expr
	emit  func(dst vreg, args []vreg)
	outer bool  // set up before the loop, and not by a step
	home  *expr // the accumulator that this step updates, if any
}

// A body is the straight-line code of one round of a loop.
type body struct {
	*file
	steps     []*expr
	residents []*expr
	uniforms  []*expr
	byKey     map[any]*expr
}

func (b *body) step(emit func(dst vreg, args []vreg), args ...*expr) *expr {
	e := &expr{body: b, args: args, emit: emit}
	b.steps = append(b.steps, e)
	return e
}

// resident returns a value that load sets before the loop, in a register of its own.
func (b *body) resident(load func(dst vreg)) *expr {
	e := &expr{body: b, outer: true, emit: func(dst vreg, _ []vreg) { load(dst) }}
	b.residents = append(b.residents, e)
	return e
}

// uniform returns a value that load can set at any time, so that it need not
// hold a register.
func (b *body) uniform(key any, load func(dst vreg)) *expr {
	if b.byKey[key] == nil {
		e := &expr{body: b, outer: true, emit: func(dst vreg, _ []vreg) { load(dst) }}
		b.byKey[key], b.uniforms = e, append(b.uniforms, e)
	}
	return b.byKey[key]
}

// scalar returns an operand in every lane.
func (b *body) scalar(name string) *expr {
	return b.uniform(name, func(dst vreg) {
		b.m.broadcast(dst, b.field(name))
		b.annotate(name)
	})
}

func (b *body) bits(bits uint64) *expr {
	return b.uniform(bits, func(dst vreg) { b.m.constant(dst, b.constantOffset(bits)) })
}

func (b *body) number(x float64) *expr { return b.bits(b.floatBits(x)) }

func (x *expr) binary(o op, y *expr) *expr {
	return x.body.step(func(dst vreg, a []vreg) { x.body.m.binary(o, dst, a[0], a[1]) }, x, y)
}

func (x *expr) plus(y *expr) *expr    { return x.binary(opAdd, y) }
func (x *expr) minus(y *expr) *expr   { return x.binary(opSub, y) }
func (x *expr) times(y *expr) *expr   { return x.binary(opMul, y) }
func (x *expr) over(y *expr) *expr    { return x.binary(opDiv, y) }
func (x *expr) atLeast(y *expr) *expr { return x.binary(opMax, y) }
func (x *expr) atMost(y *expr) *expr  { return x.binary(opMin, y) }
func (x *expr) abs() *expr            { return x.binary(opAnd, x.body.bits(1<<(8*x.body.size-1)-1)) }

func (x *expr) timesPlus(y, z *expr) *expr {
	return x.body.step(func(dst vreg, a []vreg) { x.body.m.multiplyAdd(dst, a[0], a[1], a[2]) }, x, y, z)
}

func (x *expr) sqrt() *expr {
	return x.body.step(func(dst vreg, a []vreg) { x.body.m.sqrt(dst, a[0]) }, x)
}

func (x *expr) ifLess(y, then, otherwise *expr) *expr {
	return x.body.step(func(dst vreg, a []vreg) { x.body.m.ifLess(dst, a[0], a[1], a[2], a[3]) }, x, y, then, otherwise)
}

// split writes x as 2^exponent·mantissa with the mantissa in [√½, √2). Zero
// gives finite values, so that 0·log 0 needs no special case.
func (x *expr) split() (exponent, mantissa *expr) {
	b := x.body
	width, bias := pick(b.file, 23, 52), pick(b.file, 127., 1023.)
	least := b.floatBits(math.Sqrt2 / 2)
	shifted := x.binary(opAddBits, b.bits(b.floatBits(1)-least))
	field := b.step(func(dst vreg, a []vreg) { b.m.shiftRight(dst, a[0], width) }, shifted)
	// The last bits of the float 2^width count units, which converts an integer.
	whole := math.Ldexp(1, width)
	exponent = field.binary(opOr, b.number(whole)).minus(b.number(whole + bias))
	mantissa = shifted.binary(opAnd, b.bits(1<<width-1)).binary(opAddBits, b.bits(least))
	return exponent, mantissa
}

// atanhArgument returns the s for which log x is 2·atanh(s), and x − 1.
func (x *expr) atanhArgument() (s, lessOne *expr) {
	lessOne = x.minus(x.body.number(1))
	return lessOne.over(x.plus(x.body.number(1))), lessOne
}

// atanhTail returns the p for which 2·atanh(s) is s·(2 + s²·p), given s². As that
// is below 0.03, a few terms of the series reach full precision.
func atanhTail(square *expr) *expr {
	b := square.body
	// Horner's rule on the odd and the even terms apart halves the latency.
	fourth := square.times(square)
	var halves [2]*expr
	for k := pick(b.file, 4, 9); k >= 1; k-- {
		if c := b.number(2 / float64(2*k+1)); halves[k%2] == nil {
			halves[k%2] = c
		} else {
			halves[k%2] = halves[k%2].timesPlus(fourth, c)
		}
	}
	return halves[0].timesPlus(square, halves[1])
}

// timesLogPlus returns x·log(r) + y.
func (x *expr) timesLogPlus(r, y *expr) *expr {
	exponent, m := r.split()
	coarse := exponent.times(x.body.number(math.Ln2)).timesPlus(x, y)
	s, _ := m.atanhArgument()
	xs, square := x.times(s), s.times(s)
	return atanhTail(square).timesPlus(square, x.body.number(2)).timesPlus(xs, coarse)
}

// burg returns x − 1 − log x. Since m − 1 − 2s = s·(m − 1), nothing cancels
// near x = 1.
func (x *expr) burg() *expr {
	exponent, m := x.split()
	coarse := exponent.timesPlus(x.body.number(-math.Ln2), x.minus(m))
	s, lessOne := m.atanhArgument()
	lead, square := s.timesPlus(lessOne, coarse), s.times(s)
	return lead.minus(s.times(square).times(atanhTail(square)))
}
