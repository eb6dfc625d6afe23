package klnmf

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/problem"
	"github.com/go-nmf/nmf/internal/solver"
	"github.com/go-nmf/nmf/internal/start"
	"github.com/go-nmf/nmf/mat"
)

// Streams of the random generator, so that one seed serves unrelated draws.
const (
	streamStart = iota + 1
	streamHoldout
	streamResample
)

// An incomparable field spares every host the code for == on its struct.
type incomparable = [0]func()

// A run is a fit from one start.
type run struct {
	opts       *Options
	number     int       // of the start
	began      time.Time // moved forward by the time that does not count
	iterations int
	restarts   Restarts
	trace      []TracePoint
}

func (r *run) seed() uint64    { return r.opts.Seed + uint64(r.number) }
func (r *run) rng() *rand.Rand { return rand.New(rand.NewPCG(r.seed(), streamStart)) }

// A stage is the part of a run that one solver makes, in one precision.
type stage[T mat.Float] struct {
	_ incomparable
	*run
	p      *problem.Problem[T]
	solver solver.Solver[T]
	stop   *stopper[T]
}

func newStage[T mat.Float](r *run, p *problem.Problem[T], s solver.Solver[T]) *stage[T] {
	return &stage[T]{run: r, p: p, solver: s, stop: newStopper(p, r.opts, s.Iterate(), r.iterations)}
}

// solve makes the run. If p has a twin, that takes it as far as it can first.
func solve[T mat.Float](r *run, p *problem.Problem[T], twin *problem.Problem[float32]) (*Result[T], error) {
	var z, asGiven problem.Point[T]
	var status Status
	settings := r.opts.settings()
	if twin != nil {
		z, status = hurry(r, p, twin, &settings.Pace)
	}
	if z[factor.W] == nil {
		z, asGiven = begin(r, p, nil)
	}
	s := newStage(r, p, solver.Methods[T]()[r.opts.Solver].New(p, z, settings))
	if !s.confirms(status) {
		status = s.loop()
	}
	s.record(true)
	if err := p.Err(); err != nil {
		return nil, err
	}
	if p.Record().Empty() {
		return nil, errorf(ErrRange, "the objective overflows at the start, which is too far from the scale of X")
	}
	if asGiven[factor.W] != nil {
		p.Objective(asGiven)
	}
	return s.result(status)
}

// begin returns the start. If zeros had to be lifted, it also returns the start
// without that change, which the run must not end above.
func begin[T mat.Float](r *run, p *problem.Problem[T], twin *problem.Problem[float32]) (z, asGiven problem.Point[T]) {
	p.SetRank(p.Rank, problem.Point[T]{})
	rng := r.rng()
	switch r.opts.Init {
	case InitMerged:
		z = start.Merged(p, twin, rng, r.opts.MaxIter)
	case InitNNDSVDa:
		z = start.NNDSVDa(p, rng)
	case InitUnscaled:
		z = start.Unscaled(p, rng)
	default:
		z = start.Scaled(p, rng)
	}
	return z, start.LiftZeros(p, z, rng)
}

// loop iterates until the stage ends, and says why.
func (s *stage[T]) loop() Status {
	before := s.iterations
	status := s.iterate()
	count := s.solver.Restarts()
	s.restarts = Restarts{count.Nonpositive, count.Distance, s.restarts.Rise + count.Rise}
	// The last iterate may be lower still, but must not displace a point that
	// passed the KKT test, nor stand in for a start that overflowed, nor keep a
	// caller waiting who has given up.
	done := status == Converged && s.opts.Stop == StopKKT || status == Canceled
	if s.iterations == before || !s.p.Record().Empty() && !done {
		s.p.Objective(s.solver.Iterate())
	}
	return status
}

func (s *stage[T]) iterate() Status {
	for {
		if s.p.Interrupted() {
			return Canceled
		}
		if s.iterations == s.opts.MaxIter {
			return IterationLimit
		}
		s.record(false)
		s.solver.Step()
		s.iterations++
		if !(s.p.Record().Latest < math.Inf(1)) || s.p.Err() != nil {
			return Stalled
		}
		s.report()
		if s.reachedTarget(s.p.Record().Objective) {
			return TargetReached
		}
		if status := s.stop.check(s.iterations, s.solver.Iterate()); status != 0 {
			return status
		}
	}
}

func (s *stage[T]) reachedTarget(objective float64) bool {
	return s.opts.Target > 0 && s.p.Unscaled(objective) <= s.opts.Target
}

// record adds the iterate to the trace, if it is due or the last.
func (s *stage[T]) record(last bool) {
	if every := s.opts.TraceEvery; every > 0 && (last || s.iterations%every == 0) {
		elapsed := time.Since(s.began)
		s.trace = append(s.trace, TracePoint{s.iterations, elapsed, Quality(s.p.Inspect(s.solver.Iterate()).Quality)})
		s.began = time.Now().Add(-elapsed)
	}
}

func (s *stage[T]) report() {
	if s.opts.Progress != nil {
		elapsed := time.Since(s.began)
		s.opts.Progress(Progress{s.number, s.opts.Starts, s.p.Rank, s.iterations, s.opts.MaxIter, s.p.Unscaled(s.p.Record().Lowest), elapsed})
		s.began = time.Now().Add(-elapsed)
	}
}
