package klnmf

import (
	"math"
	"slices"

	"github.com/go-nmf/nmf/internal/entry"
	"github.com/go-nmf/nmf/mat"
)

// Evidence is how much data a model stands for. A [Learner] that goes on from the model gives
// it that weight against new rows.
type Evidence struct {
	// Rows is the number of rows. With 0 the model is only a start, as H0 is.
	Rows float64
	// Components holds each component's counts in the average row, unobserved entries included.
	Components []float64
	// Columns holds how many of the rows observed each column. It is nil if nothing was
	// missing, or if that is not known.
	Columns []float64
}

// Evidence returns what the fit or the Learner that made the model had seen. For a model from
// [NewModel] it is the rows of W. If that has one row, it is taken as the average of 1,024.
// A Learner counts the rows of a model that it went on from too. It counts a repeated row once if
// LearnerOptions.Rows is set, and discounts old ones under a HalfLife.
func (m *Model[T]) Evidence() Evidence {
	return engineOf[T]().evidence(m)
}

func (compiled[T]) evidence(m *Model[T]) Evidence { return evidenceOf(m).clone() }

// evidenceOf returns the model's own, which must not be changed.
func evidenceOf[T mat.Float](m *Model[T]) *Evidence {
	switch {
	case m.evidence != nil:
		return m.evidence
	case m.derived == nil:
		return &Evidence{}
	}
	return derivedOf(m).evidenceOfW()
}

// evidenceOfW returns that of a model which states none.
func evidenceOfW[T mat.Float](m *Model[T]) *Evidence {
	rows, _, _ := m.Dims()
	if rows == 1 {
		rows = givenRows
	}
	return &Evidence{Rows: float64(rows), Components: averageCounts(m)}
}

// averageCounts returns each component's counts in the average row of W.
func averageCounts[T mat.Float](m *Model[T]) []float64 {
	rows, _, _ := m.Dims()
	counts := m.w.ColSums()
	for l, size := range m.ht.ColSums() {
		counts[l] = min(math.MaxFloat64, counts[l]/float64(max(1, rows))*size)
	}
	return counts
}

// WithEvidence returns the same model with other evidence. Lower its Rows to let new rows
// count for more.
func (m *Model[T]) WithEvidence(e Evidence) (*Model[T], error) {
	return engineOf[T]().withEvidence(m, e)
}

func (compiled[T]) withEvidence(m *Model[T], e Evidence) (*Model[T], error) {
	if err := checkMade(m); err != nil {
		return nil, err
	}
	_, cols, rank := m.Dims()
	if len(e.Components) != rank || e.Columns != nil && len(e.Columns) != cols {
		return nil, errorf(ErrShape, "the evidence has %d columns and %d components, want %d and %d", len(e.Columns), len(e.Components), cols, rank)
	}
	for _, v := range slices.Concat([]float64{e.Rows}, e.Components, e.Columns) {
		if !(v >= 0 && finite(v)) {
			return nil, optionErrorf("Evidence", "%v is not a finite, nonnegative number", v)
		}
	}
	with, own := *m, e.clone()
	with.evidence = &own
	return &with, nil
}

func (e *Evidence) clone() Evidence {
	return Evidence{e.Rows, slices.Clone(e.Components), slices.Clone(e.Columns)}
}

// observers returns how many rows observe each column of x, or nil if nothing can be missing.
func observers[T mat.Float](x mat.Matrix[T], missing Missing) []float64 {
	if missing == MissingNone {
		return nil
	}
	rows, cols := x.Dims()
	counts := make([]float64, cols)
	for j := 0; j < cols && missing == MissingNaN; j++ {
		counts[j] = float64(rows)
	}
	for i := range rows {
		index, values := entry.Row(x, i)
		for k, v := range values {
			if missing == MissingAbsent {
				counts[entry.Column(index, k)]++
			} else if math.IsNaN(float64(v)) {
				counts[entry.Column(index, k)]--
			}
		}
	}
	return counts
}
