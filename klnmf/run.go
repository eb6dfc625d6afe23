package klnmf

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/go-nmf/nmf/internal/factor"
	"github.com/go-nmf/nmf/internal/fit"
	"github.com/go-nmf/nmf/internal/jmme"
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

// A run is a fit from one start.
type run struct {
	opts   *Options
	rank   int
	number int       // of the start
	began  time.Time // moved forward by the time that does not count
	trace  []TracePoint
}

func (r *run) seed() uint64 { return r.opts.Seed + uint64(r.number) }

// settings translates the options.
func (r *run) settings() *fit.Settings {
	o := r.opts
	s := &fit.Settings{MaxIter: o.MaxIter, Target: o.Target, Tol: o.Tol, UntilKKT: o.Stop == StopKKT, ExactZeros: o.ExactZeros}
	if o.Stop == StopStep {
		s.StepTol, s.Tol = o.Tol, max(o.Tol, defaultTol)
	}
	if o.TraceEvery > 0 {
		s.Trace, s.TraceEvery = r.record, o.TraceEvery
	}
	if o.Progress != nil {
		s.Progress = r.report
	}
	return s
}

func (r *run) record(iteration int, measure func() problem.Quality) {
	elapsed := time.Since(r.began)
	r.trace = append(r.trace, TracePoint{iteration, elapsed, Quality(measure())})
	r.began = time.Now().Add(-elapsed)
}

func (r *run) report(iteration int, lowest float64) {
	elapsed := time.Since(r.began)
	r.opts.Progress(Progress{r.number, r.opts.Starts, r.rank, iteration, r.opts.MaxIter, lowest, elapsed})
	r.began = time.Now().Add(-elapsed)
}

// solve makes the run. Coarse is p in float32, or nil.
func solve[T mat.Float](r *run, p *problem.Problem[T], coarse *problem.Problem[float32]) (*Result[T], error) {
	p.SetRank(p.Rank, problem.Point[T]{})
	rng := rand.New(rand.NewPCG(r.seed(), streamStart))
	var z problem.Point[T]
	switch r.opts.Init {
	case InitMerged:
		z = jmme.Search(p, coarse, rng, r.opts.MaxIter)
	case InitNNDSVDa:
		z = start.NNDSVDa(p, rng)
	case InitUnscaled:
		z = start.Unscaled(p, rng)
	default:
		z = start.Scaled(p, rng)
	}
	from := fit.Start[T]{Point: z, AsGiven: start.MakePositive(p, z, rng), Foreign: p.GivenComponents() > 0 || r.opts.Init == InitUnscaled}
	settings := r.settings()
	if r.opts.Solver == JMMe {
		return resultOf(r, p, fit.Run(p, jmme.NewRunner(p, coarse, from, settings), settings))
	}
	s := solver.New(solver.Method(r.opts.Solver), p, z, r.opts.settings())
	return resultOf(r, p, fit.Run(p, fit.NewSingle(p, s, from.AsGiven, settings), settings))
}

// resultOf returns the outcome in the caller's units, unless T cannot hold it.
func resultOf[T mat.Float](r *run, p *problem.Problem[T], o fit.Outcome[T]) (*Result[T], error) {
	if err := p.Penalties.Err; err != nil {
		return nil, err
	}
	if o.Point[factor.W] == nil {
		return nil, errorf(ErrRange, "the objective overflows at the start, which is too far from the scale of X")
	}
	if i, j, found := p.Underflows(o.Point); found {
		return nil, errorf(ErrRange, "the fixed factors make WH[%d,%d] too small for %T; raise their least entries", i, j, T(0))
	}
	w, h, ok := p.Export(o.Point, r.number == r.opts.Starts-1)
	if q := o.Quality; !ok || !finite(q.Objective) || !finite(q.RelativeError) || !finite(q.KKTW+q.KKTH) {
		return nil, errorf(ErrRange, "the result overflows; scale X, the start or the penalties")
	}
	res := &Result[T]{
		W: w, H: h, Quality: Quality(o.Quality), Status: Status(o.Status), Iterations: o.Iterations,
		Restarts: Restarts(o.Restarts), Seed: r.seed(), Trace: r.trace,
	}
	res.Fitted.Options = modelOptions(p, r.opts)
	return res, nil
}

// modelOptions returns what a Model needs to treat new rows as p treats its own, and to tell its history.
func modelOptions[T mat.Float](p *problem.Problem[T], opts *Options) ModelOptions {
	settings := ModelOptions{
		L1W: opts.L1W, L2W: opts.L2W, L1H: opts.L1H, L2H: opts.L2H,
		Missing: opts.Missing, FixH: slices.Sorted(slices.Values(opts.FixH)),
	}
	// To name the type MinVolume here would link it into every host.
	volume, isVolume := opts.PenaltyH.(interface{ volumeWeight() float64 })
	if isVolume {
		settings.MinVolume = volume.volumeWeight()
	}
	settings.OwnPenalty = opts.PenaltyW != nil || opts.PenaltyH != nil && !isVolume
	if opts.Shrink > 0 {
		count, columns, components := p.Penalties.RowPrior()
		settings.Prior = &Prior{opts.Shrink, count, columns, components}
	}
	return settings
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
