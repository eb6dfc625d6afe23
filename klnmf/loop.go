package klnmf

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/internal/solver"
	"github.com/go-nmf/nmf/internal/start"
	"github.com/go-nmf/nmf/mat"
)

// Streams of the random generator, so that one seed serves unrelated draws.
const (
	streamStart = iota + 1
	streamHoldout
)

// A run is the loop around a solver, from one start.
type run[T mat.Float] struct {
	p          *problem.Problem[T]
	opts       *Options
	solver     solver.Solver[T]
	stop       *stopper[T]
	rng        *rand.Rand
	number     int // of the start
	iterations int
	began      time.Time // moved forward by the time that does not count
	trace      []TracePoint
}

// solve fits from the given one of Options.Starts.
func solve[T mat.Float](p *problem.Problem[T], opts *Options, number int, began time.Time) (*Result[T], error) {
	p.SetRank(p.Rank, problem.Point[T]{})
	seed := opts.Seed + uint64(number)
	r := &run[T]{p: p, opts: opts, rng: rand.New(rand.NewPCG(seed, streamStart)), number: number, began: began}
	z := r.start()
	asGiven, hadZeros := start.LiftZeros(p, z, r.rng)
	r.solver, r.stop = solver.Methods[T]()[opts.Solver].New(p, z, opts.settings()), newStopper(p, opts, z)

	status := r.loop()
	r.record(true)
	// The last iterate may be lower still, but must not displace a point that
	// passed the KKT test, nor stand in for a start that overflowed, nor keep a
	// caller waiting who has given up.
	done := status == Converged && opts.Stop == StopKKT || status == Canceled
	if r.iterations == 0 || !p.Record().Empty() && !done {
		p.Objective(r.solver.Iterate())
	}
	if err := p.Err(); err != nil {
		return nil, err
	}
	if p.Record().Empty() {
		return nil, errorf(ErrRange, "the objective overflows at the start, which is too far from the scale of X")
	}
	if hadZeros {
		p.Objective(asGiven)
	}
	res, err := r.result(status)
	if err == nil {
		res.Seed = seed
	}
	return res, err
}

func (r *run[T]) start() problem.Point[T] {
	switch r.opts.Init {
	case InitNNDSVDa:
		return start.NNDSVDa(r.p, r.rng)
	case InitMerged:
		return start.Merged(r.p, r.rng, r.opts.MaxIter)
	case InitUnscaled:
		return start.Unscaled(r.p, r.rng)
	}
	return start.Scaled(r.p, r.rng)
}

func (r *run[T]) loop() Status {
	for {
		if r.p.Interrupted() {
			return Canceled
		}
		if r.iterations == r.opts.MaxIter {
			return IterationLimit
		}
		r.record(false)
		r.solver.Step()
		r.iterations++
		if !(r.p.Record().Latest < math.Inf(1)) || r.p.Err() != nil {
			return Stalled
		}
		r.report()
		if r.reachedTarget(r.p.Record().Objective) {
			return TargetReached
		}
		if status := r.stop.check(r.iterations, r.solver.Iterate()); status != 0 {
			return status
		}
	}
}

func (r *run[T]) reachedTarget(objective float64) bool {
	return r.opts.Target > 0 && r.p.Unscaled(objective) <= r.opts.Target
}

// record adds the iterate to the trace, if it is due or the last.
func (r *run[T]) record(last bool) {
	if every := r.opts.TraceEvery; every > 0 && (last || r.iterations%every == 0) {
		elapsed := time.Since(r.began)
		r.trace = append(r.trace, TracePoint{r.iterations, elapsed, Quality(r.p.Inspect(r.solver.Iterate()).Quality)})
		r.began = time.Now().Add(-elapsed)
	}
}

func (r *run[T]) report() {
	if r.opts.Progress != nil {
		elapsed := time.Since(r.began)
		r.opts.Progress(Progress{r.number, r.opts.Starts, r.p.Rank, r.iterations, r.opts.MaxIter, r.p.Unscaled(r.p.Record().Lowest), elapsed})
		r.began = time.Now().Add(-elapsed)
	}
}
