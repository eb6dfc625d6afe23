package klnmf

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/mat"
)

// A solver is one algorithm's state. Stopping, tracing, cancellation and
// keeping the best point are the loop's business.
type solver[T mat.Float] interface {
	// step does one iteration. It calls problem.visit at least once, and the
	// first step visits the start.
	step()
	// iterate returns the current Z, which need not have been visited.
	iterate() factor.Pair[T]
}

func (p *problem[T]) newSolver(start factor.Pair[T]) solver[T] {
	switch p.opts.Solver {
	case MMBPG:
		return newMMBPG(p, start)
	case MMBPGe:
		return newMMBPGe(p, start)
	case MU:
		return &mu[T]{p, start}
	case MUe:
		return newMUe(p, start)
	case CCD:
		return newCCD(p, start)
	case AGD:
		return newAGD(p, start)
	}
	return newJMMe(p, start)
}

// A run is the loop around a solver, from one start.
type run[T mat.Float] struct {
	*problem[T]
	solver     solver[T]
	stop       *stopper[T]
	rng        *rand.Rand
	number     int // of the start
	iterations int
	began      time.Time // moved forward by the time that does not count
	trace      []TracePoint
}

// solve fits from the given one of Options.Starts.
func (p *problem[T]) solve(ctx context.Context, number int, began time.Time) (*Result[T], error) {
	p.best.reset()
	p.restarts = Restarts{}
	seed := p.opts.Seed + uint64(number)
	rng := rand.New(rand.NewPCG(seed, streamStart))
	start := p.makeStart(rng)
	asGiven, hadZeros := p.liftZeros(start, rng)

	r := &run[T]{problem: p, solver: p.newSolver(start), stop: newStopper(p, start), rng: rng, number: number, began: began}
	status := r.loop(ctx)
	r.record(true)
	// The last iterate may be lower still, but must not displace a point that
	// passed the KKT test, nor stand in for a start that overflowed.
	certified := status == Converged && p.opts.Stop == StopKKT
	if r.iterations == 0 || !p.best.empty() && !certified {
		p.visit(r.solver.iterate(), pass.Gains[T]{})
	}
	if p.best.empty() {
		return nil, errorf(ErrRange, "the objective overflows at the start, which is too far from the scale of X")
	}
	if hadZeros {
		p.visit(asGiven, pass.Gains[T]{})
	}
	res, err := r.result(status)
	if err == nil {
		res.Seed = seed
	}
	return res, err
}

func (r *run[T]) loop(ctx context.Context) Status {
	for {
		if ctx.Err() != nil {
			return Canceled
		}
		if r.iterations == r.opts.MaxIter {
			return IterationLimit
		}
		r.record(false)
		r.solver.step()
		r.iterations++
		if !(r.best.latest < math.Inf(1)) {
			return Stalled
		}
		r.report()
		if r.reachedTarget(r.best.objective) {
			return TargetReached
		}
		if status := r.stop.check(r.iterations, r.solver.iterate()); status != 0 && !r.escapes(status) {
			return status
		}
	}
}

// escapes gives JMMe its chance to leave a KKT point for a better one.
func (r *run[T]) escapes(status Status) bool {
	s, ok := r.solver.(*jmme[T])
	return ok && status == Converged && !r.stop.exact(r.best.lowest) && s.escape(r.rng)
}

func (r *run[T]) reachedTarget(objective float64) bool {
	return r.opts.Target > 0 && r.unscaledObjective(objective) <= r.opts.Target
}

// record adds the iterate to the trace, if it is due or the last.
func (r *run[T]) record(last bool) {
	if every := r.opts.TraceEvery; every > 0 && (last || r.iterations%every == 0) {
		elapsed := time.Since(r.began)
		r.trace = append(r.trace, TracePoint{r.iterations, elapsed, r.unscaledQuality(r.inspect(r.solver.iterate()))})
		r.began = time.Now().Add(-elapsed)
	}
}

func (r *run[T]) report() {
	if r.opts.Progress != nil {
		elapsed := time.Since(r.began)
		r.opts.Progress(Progress{r.number, r.opts.Starts, r.rank, r.iterations, r.opts.MaxIter, r.unscaledObjective(r.best.lowest), elapsed})
		r.began = time.Now().Add(-elapsed)
	}
}
