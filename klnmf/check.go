package klnmf

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/footprint"
	"github.com/go-nmf/nmf/internal/kernel"
	"github.com/go-nmf/nmf/internal/pass"
	"github.com/go-nmf/nmf/mat"
)

// checkProblem validates all that Fit and ChooseRank share.
func checkProblem[T mat.Float](x mat.Matrix[T], ranks []int, opts *Options) (pass.Spec, error) {
	if err := opts.check(); err != nil {
		return pass.Spec{}, err
	}
	if kernel.Named[T](opts.Kernel) == nil {
		var names []string
		for _, set := range kernel.Available[T]() {
			names = append(names, set.Name)
		}
		return pass.Spec{}, optionErrorf("Kernel", "%q is not among the kernels available here, %q", opts.Kernel, names)
	}
	if err := checkType(x); err != nil {
		return pass.Spec{}, err
	}
	rows, cols := x.Dims()
	if rows == 0 || cols == 0 {
		return pass.Spec{}, errorf(ErrEmpty, "X is %d×%d", rows, cols)
	}
	for _, rank := range ranks {
		if limit := maxRank(rows, cols); rank < 1 || rank > limit {
			return pass.Spec{}, errorf(ErrRank, "%d is not between 1 and %d, the limit for a %d×%d matrix", rank, limit, rows, cols)
		}
	}
	if err := opts.Weights.check(rows, cols); err != nil {
		return pass.Spec{}, err
	}
	if err := checkMemory(rows, cols, slices.Max(ranks), footprint.OfFit(x, opts.footprint(slices.Max(ranks)))); err != nil {
		return pass.Spec{}, err
	}
	spec, err := checkEntries("X", x, opts.Missing)
	if err == nil && spec.Largest == 0 {
		err = errorf(ErrEmpty, "X has no positive entry")
	}
	return spec, err
}

// checkType refuses a nil x, and a type that only embeds one of package mat's.
func checkType[T mat.Float](x mat.Matrix[T]) error {
	switch x.(type) {
	case nil, *mat.Dense[T], *mat.CSR[T]:
	default:
		return errorf(errors.ErrUnsupported, "X has type %T; pass the *mat.Dense or *mat.CSR that it holds", x)
	}
	if x == nil || x == (*mat.Dense[T])(nil) || x == (*mat.CSR[T])(nil) {
		return errorf(ErrEmpty, "X is nil")
	}
	return nil
}

// checkEntries returns an error about the first entry of x that cannot be used.
func checkEntries[T mat.Float](name string, x mat.Matrix[T], missing Missing) (pass.Spec, error) {
	if err := entry.CheckIndices(x); err != nil {
		return pass.Spec{}, fmt.Errorf("klnmf: %s: %w", name, err)
	}
	if _, sparse := x.(*mat.CSR[T]); !sparse && missing == MissingAbsent {
		return pass.Spec{}, optionErrorf("Missing", "a dense matrix has no absent entries; pass a sparse one, or mark gaps with NaN and choose the kind nan")
	}
	largest, hasNaN, fault := entry.Check(x, missing == MissingNaN)
	if fault != nil {
		return pass.Spec{}, &EntryError{name, fault.Row, fault.Col, fault.Value, faultOf(fault.Value)}
	}
	return pass.Spec{Largest: largest, HasNaN: hasNaN, Absent: missing == MissingAbsent}, nil
}

// faultOf returns why v cannot be an entry, or nil.
func faultOf(v float64) error {
	switch {
	case math.IsNaN(v):
		return ErrNaN
	case math.IsInf(v, 0):
		return ErrInfinite
	case v < 0:
		return ErrNegative
	}
	return nil
}

// A rule is one way for an option to be wrong.
type rule struct {
	broken         bool
	option, reason string
}

func firstBroken(rules ...rule) error {
	if i := slices.IndexFunc(rules, func(r rule) bool { return r.broken }); i >= 0 {
		return &OptionError{rules[i].option, rules[i].reason}
	}
	return nil
}

func nonnegative(options []string, values ...float64) rule {
	for k, v := range values {
		if !(v >= 0 && finite(v)) {
			return rule{true, options[k], fmt.Sprintf("%v is not a finite, nonnegative number", v)}
		}
	}
	return rule{}
}

func (e enum[E]) known(option string, v E) rule { return rule{!e.valid(v), option, e.name(v)} }

// check validates what does not depend on X or the rank.
func (o *Options) check() error {
	const bregmanOnly = "applies only to the solvers mmbpg and mmbpge"
	bregman := o.Solver == MMBPG || o.Solver == MMBPGe
	const everyEntry = "cannot be combined with shrinkage or a Penalty, which may need every entry positive"
	custom := o.Solver != CCD && o.Solver != AGD // whose steps need more than a majoriser
	notHere := "does not apply to the solver " + o.Solver.String()
	return firstBroken(
		solvers.known("Solver", o.Solver), missingKinds.known("Missing", o.Missing),
		inits.known("Init", o.Init), stopRules.known("Stop", o.Stop), stepRules.known("Step", o.Step),

		nonnegative([]string{"L1W", "L1H", "L2W", "L2H", "Shrink", "Tol", "Target", "StepW", "StepH", "Rho"},
			o.L1W, o.L1H, o.L2W, o.L2H, o.Shrink, o.Tol, o.Target, o.StepW, o.StepH, o.Rho),
		nonnegative([]string{"Starts", "MaxIter", "Threads", "TraceEvery"},
			float64(o.Starts), float64(o.MaxIter), float64(o.Threads), float64(o.TraceEvery)),
		rule{o.Rho > 1, "Rho", "must be at most 1"},
		rule{o.Tol >= 1, "Tol", "must be below 1"},

		rule{o.Tol != 0 && o.Stop == StopNever, "Tol", "means nothing when the stopping rule is never"},
		rule{o.Step != StepTight && !bregman, "Step", bregmanOnly},
		rule{o.StepW != 0 && !bregman, "StepW", bregmanOnly},
		rule{o.StepH != 0 && !bregman, "StepH", bregmanOnly},
		rule{o.Rho != 0 && o.Solver != MMBPGe, "Rho", "applies only to the solver mmbpge"},
		rule{o.PenaltyW != nil && !custom, "PenaltyW", notHere},
		rule{o.PenaltyH != nil && !custom, "PenaltyH", notHere},
		rule{o.ExactZeros && (o.Shrink > 0 || o.PenaltyW != nil || o.PenaltyH != nil), "ExactZeros", everyEntry},
		rule{o.Init == InitNNDSVDa && (o.W0 != nil || o.H0 != nil), "Init", "nndsvda cannot complete a given start"},
	)
}

const defaultMaxIter, defaultTol = 10_000, 1e-6

func (o *Options) fillDefaults() {
	o.Starts = max(o.Starts, 1)
	if o.MaxIter == 0 {
		o.MaxIter = defaultMaxIter
	}
	if o.Rho == 0 {
		o.Rho = 0.999
	}
	if o.Tol == 0 {
		o.Tol = defaultTol
		if o.Stop == StopStep {
			o.Tol = 1e-9
		}
	}
}
