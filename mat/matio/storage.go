package matio

import (
	"math"
	"slices"
	"strings"

	"github.com/go-nmf/nmf/mat"
)

// table finishes the reading.
func (b *builder[T]) table() (*Table[T], error) {
	if b.rows == 0 || b.cols == 0 {
		return nil, errorf(ErrMalformed, "the file holds no data")
	}
	// Even empty rows take memory, which a few bytes must not be able to claim.
	if b.opts.MaxDim == 0 && (max(b.rows, b.cols)-1e6)/100 > len(b.values) {
		return nil, errorf(ErrTooLarge, "a %d×%d matrix is implausibly large for %s",
			b.rows, b.cols, count(len(b.values), "value")).see("MaxDim")
	}
	b.warnOfTotals()
	if b.opts.Transpose {
		b.rows, b.cols = b.cols, b.rows
		b.i, b.j = b.j, b.i
		b.rowLabels, b.colLabels = b.colLabels, b.rowLabels
	}
	m, err := b.matrix()
	if err != nil {
		return nil, err
	}
	return &Table[T]{m, b.rowLabels, b.colLabels, b.source}, nil
}

// warnOfTotals points out a spreadsheet's sums, which would dominate a fit.
func (b *builder[T]) warnOfTotals() {
	for _, label := range slices.Concat(b.rowLabels, b.colLabels) {
		if strings.EqualFold(label, "total") || strings.EqualFold(label, "grand total") {
			warning := errorf(ErrAmbiguous, "a row or column was read as data, but may hold sums")
			b.source.Warnings = append(b.source.Warnings, warning.quoting([]byte(label)))
			return
		}
	}
}

func (b *builder[T]) matrix() (mat.Matrix[T], error) {
	if b.distinct && b.suitsDense(len(b.values)) {
		d := mat.NewDense[T](b.rows, b.cols, nil)
		for k, v := range b.values {
			d.Data()[int(b.i[k])*b.cols+int(b.j[k])] = v
		}
		b.source.Nonzeros = countNonzeros(b.values)
		return d, nil
	}
	s, err := mat.FromTriplets(b.rows, b.cols, b.i, b.j, b.values)
	if err != nil {
		return nil, err
	}
	b.source.Repeats = len(b.values) - s.NNZ()
	sumsMayOverflow := b.source.Repeats > 0 && !slices.ContainsFunc(b.values, isInf)
	for i := range b.rows {
		_, values := s.Row(i)
		if sumsMayOverflow && slices.ContainsFunc(values, isInf) {
			return nil, errorf(ErrValue, "a repeated pair adds up to more than float%d holds", bitSize[T]())
		}
		b.source.Nonzeros += countNonzeros(values)
	}
	if b.suitsDense(s.NNZ()) {
		return s.Dense(), nil
	}
	return s, nil
}

// suitsDense reports whether the dense kernels would be the faster ones: they
// spend on five or six cells what the sparse ones spend on one stored entry.
func (b *builder[T]) suitsDense(stored int) bool {
	return b.opts.Missing != MissingAbsent && 5*int64(stored) >= int64(b.rows)*int64(b.cols)
}

func isInf[T mat.Float](v T) bool { return math.IsInf(float64(v), 0) }

func countNonzeros[T mat.Float](values []T) (n int) {
	for _, v := range values {
		if v != 0 && v == v {
			n++
		}
	}
	return n
}
