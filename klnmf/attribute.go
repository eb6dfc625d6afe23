package klnmf

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/attribute"
	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/internal/footprint"
	"github.com/go-nmf/nmf/internal/team"
	"github.com/go-nmf/nmf/mat"
)

// AttributeOptions adjust [Attribute]. The zero value is a good choice.
type AttributeOptions struct {
	// Missing and Threads are as in [Options].
	Missing Missing
	Threads int
	// Draws, if positive, is how often each row is resampled and attributed again, to give
	// intervals. Each takes about half as long as the call without them, and 40 serve.
	Draws int
	// Seed seeds those draws.
	Seed uint64
	// Progress, if set, is called on the caller's goroutine with the share of the work that is done.
	Progress func(done float64) `json:"-"`
}

// Attribution says which known components are present in each row of X.
type Attribution[T mat.Float] struct {
	// W has a column for each component, and holds how many of the row's counts are due to it.
	// It is exactly zero for a component that is absent.
	W *mat.Dense[T]
	// Dispersion is the a of the counts' variance μ + a·μ², as in [Weights].
	Dispersion float64
	// Adapted reports that the rows differ from the catalogue in a way that they share, as real data
	// does. The components were then chosen with shapes adapted to the rows, and Dispersion includes
	// that difference. The amounts are always those of the catalogue's own shapes.
	Adapted bool

	// Weak lists the components that some row has, but that lead none. A component leads a row if it is
	// the largest there, or its part is at least 0.42 times as long as the row's fit. On real data the calls
	// of a weak component are often false, whatever their amount: it may only patch an error of the catalogue.
	Weak []int

	// Cosine is that between each row and its fit, and 1 for an empty row.
	Cosine []float64
	// Misfit is each row's deviance over what noise alone would leave. It is near or below 1
	// if noise accounts for all that the fit leaves.
	Misfit []float64
	// Unexplained lists the rows whose Misfit is more than chance would give. The catalogue
	// is likely to lack a component of theirs.
	Unexplained []int
	// NotCounts lists the rows that are not whole numbers, such as shares or rates. Their noise cannot
	// be estimated, so all that the whole catalogue leaves of such a row is taken for noise. Its Misfit
	// then says little, and it is Unexplained if its Cosine is below 0.9.
	NotCounts []int
	// Twins lists the pairs of components that have one shape, which no data can tell apart.
	// The first of each pair gets the amounts of both.
	Twins [][2]int

	// Lower and Upper bound a 95% interval for each entry of W, and Chosen is the share of the
	// draws in which it was positive. They are nil without AttributeOptions.Draws.
	Lower, Upper, Chosen *mat.Dense[T]
}

// Attribute finds which components of the catalogue, its rows, are present in each row of the
// counts x, and how much of each. A plain fit would spread every row over most of them. Only
// the shape of a component matters, not its scale. One of zeros is not offered.
//
// The rows inform each other: they share one dispersion, and a component that many of them have
// needs less evidence. So pass the rows of one cohort together. On real data, fewer than 20 rows
// often get components that are absent: see [Attribution.Weak]. A sparse row costs as much as a
// dense one. A count in a column that no component reaches is an [*EntryError].
//
// If ctx ends, Attribute returns nil and the context's error.
func Attribute[T mat.Float](ctx context.Context, x mat.Matrix[T], catalogue *mat.Dense[T], opts AttributeOptions) (*Attribution[T], error) {
	return engineOf[T]().attribute(ctx, x, catalogue, opts)
}

func (compiled[T]) attribute(ctx context.Context, x mat.Matrix[T], catalogue *mat.Dense[T], opts AttributeOptions) (*Attribution[T], error) {
	shares, err := checkAttribution(x, catalogue, &opts)
	if err != nil {
		return nil, err
	}
	twins := attribute.EmptyTwins(shares)
	rows, cols := x.Dims()
	workers := team.New(min(team.Limit(opts.Threads), max(1, rows)))
	defer workers.Close()
	task := attribute.Task{Context: team.Yielding(ctx), Rows: rows, Catalogue: shares, Draws: opts.Draws, Seed: opts.Seed, Team: workers}
	task.Counts = func(i int) []float64 {
		counts := make([]float64, cols)
		if opts.Missing == MissingAbsent {
			counts = slices.Repeat([]float64{math.NaN()}, cols)
		}
		index, values := entry.Row(x, i)
		for k, v := range values {
			counts[entry.Column(index, k)] = float64(v)
		}
		return counts
	}
	task.Progress = opts.Progress
	result := task.Run()
	found := result.Rows
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	overflow := false
	table := func(values func(attribute.Row) []float64) *mat.Dense[T] {
		m := mat.NewDense[T](rows, len(shares), nil)
		for i, r := range found {
			for k, v := range values(r) {
				m.Set(i, k, T(v))
				overflow = overflow || !finite(float64(T(v))+r.Cosine+r.Misfit)
			}
		}
		return m
	}
	res := &Attribution[T]{W: table(func(r attribute.Row) []float64 { return r.Amounts }), Dispersion: result.Dispersion, Adapted: result.Adapted, Weak: result.Weak, Twins: twins}
	if opts.Draws > 0 {
		res.Lower = table(func(r attribute.Row) []float64 { return r.Lower })
		res.Upper = table(func(r attribute.Row) []float64 { return r.Upper })
		res.Chosen = table(func(r attribute.Row) []float64 { return r.Chosen })
	}
	if overflow {
		return nil, errorf(ErrRange, "the amounts overflow; X must be counts")
	}
	for i, r := range found {
		res.Cosine, res.Misfit = append(res.Cosine, r.Cosine), append(res.Misfit, r.Misfit)
		if r.Unexplained {
			res.Unexplained = append(res.Unexplained, i)
		}
		if r.NotCounts {
			res.NotCounts = append(res.NotCounts, i)
		}
	}
	return res, nil
}

// checkAttribution returns the components, each as shares of its sum.
func checkAttribution[T mat.Float](x mat.Matrix[T], catalogue *mat.Dense[T], opts *AttributeOptions) (shares [][]float64, err error) {
	if err := cmp.Or(checkType(x), firstBroken(
		missingKinds.known("Missing", opts.Missing),
		nonnegative([]string{"Threads", "Draws"}, float64(opts.Threads), float64(opts.Draws)),
		rule{opts.Seed != 0 && opts.Draws == 0, "Seed", "means nothing without draws"},
	)); err != nil {
		return nil, err
	}
	if catalogue == nil {
		return nil, errorf(ErrShape, "the catalogue is nil")
	}
	rows, cols := x.Dims()
	rank, _ := catalogue.Dims()
	if err := checkMemory(rows, cols, rank, footprint.OfAttribution(x, rank, opts.Threads)); err != nil {
		return nil, err
	}
	model, err := NewModel(nil, catalogue, ModelOptions{Missing: opts.Missing})
	if err != nil {
		return nil, err
	}
	if err := checkRows(model, x); err != nil {
		return nil, err
	}

	reached := make([]bool, cols)
	for k, sum := range model.ht.ColSums() {
		shares = append(shares, make([]float64, cols))
		for j, v := range catalogue.Row(k) {
			if share := float64(v) / sum; share > leastShare {
				shares[k][j], reached[j] = share, true
			}
		}
	}
	for i := range rows {
		index, values := entry.Row(x, i)
		for k, v := range values {
			if j := entry.Column(index, k); v > 0 && !reached[j] {
				return nil, &EntryError{"X", i, j, float64(v), ErrUnreachable}
			}
		}
	}
	return shares, nil
}

// leastShare is the part of a component below which it counts as zero, so that squares stay normal.
const leastShare = 1e-100
